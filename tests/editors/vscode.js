// node tests/editors/vscode.js VSIX: a first hour in VS Code, with the binary that is inside the package.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const http = require("node:http");
const path = require("node:path");
const { after, afterEach, before, test } = require("node:test");
const { Workbench } = require("./workbench.js");

const DTD = `<!ELEMENT concept (title, conbody)><!ATTLIST concept id ID #REQUIRED><!ELEMENT title (#PCDATA)>
<!ELEMENT conbody (p*)><!ELEMENT p (#PCDATA | b | term | xref)*><!ELEMENT b (#PCDATA)><!ELEMENT term (#PCDATA)>
<!ELEMENT xref (#PCDATA)><!ATTLIST xref href CDATA #IMPLIED to IDREF #IMPLIED>`;
const topic = (body) =>
  `<!DOCTYPE concept SYSTEM "own.dtd">\n<concept id="top"><title/><conbody>\n${body}\n</conbody></concept>\n`;
const STATUS = '[id="lacuna.lacuna.lacuna.status"]';
const MENU = ".suggest-widget.visible .monaco-list-row";
const ACTION = ".action-widget .monaco-list-row";
const NOTICE = ".notification-toast";

const editor = new Workbench();
const mirror = http.createServer((request, response) => {
  response.statusCode = request.url.endsWith("/concept.dtd") ? 200 : 404;
  response.end(DTD);
});

before(async () => {
  await once(mirror.listen(0, "127.0.0.1"), "listening");
  // A writer may have these on for other languages.
  const settings = { "editor.linkedEditing": true, "editor.formatOnType": true };
  await editor.start({
    vsix: path.resolve(process.argv[2]),
    mirror: `http://127.0.0.1:${mirror.address().port}`,
    settings,
  });
});

afterEach(async () => {
  await editor.press("Escape", "Escape");
  assert.deepEqual(await editor.page.locator(`${NOTICE}:has(.codicon-error)`).allInnerTexts(), []);
});

after(async () => {
  await editor.stop();
  mirror.close();
});

async function openChecked(name, marked, status = "own.dtd") {
  editor.write("own.dtd", DTD);
  await editor.open(name, marked);
  await editor.sees(STATUS, status);
}

test("an empty folder gets a document from a template, and its schema by a click", async () => {
  await editor.run("Lacuna: New Document from a Template");
  await editor.sees(".quick-input-list .monaco-list-row", "DITA topic");
  await editor.choose("DITA concept");
  await editor.sees(".quick-input-message", "The name of the new file");
  await editor.type("kettle\n");
  await editor.shows('<concept id="">');
  await editor.type("kettle");
  await editor.press("Tab");
  await editor.type("Kettles");
  await editor.shows("<title>Kettles</title>");
  await (await editor.sees(STATUS, "not checked: schema not downloaded")).click();
  await editor.sees(".quick-input-list .monaco-list-row", "Download only `concept.dtd`");
  await editor.choose("Download the schemas");
  await editor.sees(STATUS, "concept.dtd");
  assert.match(editor.read(".lacuna/fetch.lock"), /concept\.dtd/);
});

test("a schema is chosen from the project's", async () => {
  await openChecked("bare.xml", "<p>$0</p>\n", "not checked: no schema");
  await editor.run("Lacuna: Choose a Schema");
  await editor.sees(".quick-input-list .monaco-list-row", "Use `own.dtd`");
  await editor.choose("Use `own.dtd` for this file");
  await editor.sees(STATUS, "own.dtd");
});

test("each end tag is written once, however fast and whole the writer types it", async () => {
  await openChecked("tags.dita", topic("$0"));
  await editor.type("<p>Quick", 0);
  await editor.shows("<p>Quick</p>");
  await editor.type(" <b>");
  await editor.shows("<b></b>");
  await editor.type("one</");
  await editor.shows("<b>one</b></p>");
  await editor.type("b>");
  await editor.shows("<p>Quick <b>one</b></p>");
  await editor.type(".");
  await editor.shows("<p>Quick <b>one</b>.</p>");
});

test("an end tag that is typed out of habit stands once, also if the writer goes straight on", async () => {
  // Which of the keys and the server's answers come first depends on the pace.
  for (const delay of [0, 5, 15, 40]) {
    await openChecked(`habit-${delay}.dita`, topic("$0"));
    await editor.type("<p>");
    await editor.shows("<p></p>");
    await editor.type("One <b>two</b> three</p>\n<p>Four</", delay);
    await editor.type("p>\nEnd", delay);
    await editor.shows("<p>One <b>two</b> three</p>\n<p>Four</p>\nEnd\n</conbody>");
  }
});

test("a change on disk brings no edit with it", async () => {
  await openChecked("disk.dita", topic("<p><b$0>x</b></p>"));
  editor.write("disk.dita", topic("<p><>x</b></p>"));
  await editor.shows("<p><>x</b></p>");
  editor.write("disk.dita", topic("<p>y</p>"));
  await editor.shows("<p>y</p>");
});

test("accepting `href` opens the menu of files", async () => {
  editor.write("images/cup.png", "");
  await openChecked("link.dita", topic("<p><xref$0/></p>"));
  await editor.type(" hr");
  await editor.sees(`${MENU}.focused`, "href");
  await editor.press("Enter");
  await editor.sees(MENU, "images/");
  await editor.type("im");
  await editor.sees(`${MENU}.focused`, "images/");
  await editor.press("Enter");
  await editor.sees(`${MENU}.focused`, "cup.png");
  await editor.press("Enter");
  await editor.shows('<xref href="images/cup.png"/>');
});

test("a word is wrapped from a list", async () => {
  await openChecked("wrap.dita", topic("<p>A ket$0tle boils</p>"));
  await editor.run("Lacuna: Wrap in an Element");
  await editor.sees(".quick-input-list .monaco-list-row", "xref");
  await editor.choose("ter", "term");
  await editor.shows("<p>A <term>kettle</term> boils</p>");
});

test("fixing the whole document takes the sure repairs, and a guess is offered with its rivals", async () => {
  editor.write("pick.dtd", "<!ELEMENT r (a | b)*><!ELEMENT a (#PCDATA)><!ELEMENT b (#PCDATA)>");
  await openChecked("guess.xml", '<!DOCTYPE r SYSTEM "pick.dtd">\n<r>lo$0ose<a>R&D</a><b/></r>\n', "pick.dtd");
  for (const [action, result] of [
    ["Fix the whole document", "<r>loose<a>R&amp;D</a><b/></r>"],
    ["Wrap this text in `b`", "<r><b>loose</b><a>"],
  ]) {
    await editor.seesQuickFix(/Wrap this text in .?a/);
    await editor.pick(ACTION, new RegExp(action.replaceAll("`", ".?")));
    await editor.shows(result);
  }
});

test("Format Document breaks up a document on one line, and leaves its prose alone", async () => {
  await openChecked("line.xml", "<list><item>One <b>bold</b> word</item>$0<item/></list>\n", "not checked");
  await editor.run("Format Document");
  await editor.shows("<list>\n    <item>One <b>bold</b> word</item>\n    <item/>\n</list>");
});

test("renaming an ID reaches a pointer in a buffer that is not saved", async () => {
  const include = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="named.dita" xpointer="$0"/>';
  await openChecked("user.xml", `<list>\n${include}\n</list>\n`, "not checked");
  await editor.type("top");
  await openChecked("named.dita", topic('<p><xref to="to$0p"/></p>'));
  await editor.press("F2");
  await editor.sees(".rename-box input:focus");
  await editor.type("summit\n");
  await editor.shows('<concept id="summit">');
  await (await editor.sees(".tab", "user.xml")).click();
  await editor.shows('xpointer="summit"');
});

test("each of Lacuna's extensions gets a status and end tags", async () => {
  for (const extension of ["xsl", "xhtml", "dbk", "docbook", "ditaval", "fo", "kml"]) {
    await openChecked(`kind.${extension}`, "<top>\n$0\n</top>\n", "not checked");
    await editor.type("<a>");
    await editor.shows("<a></a>\n");
  }
});

test("a rule set gets end tags, and a fault in its XPath is shown", async () => {
  const rule = '<rule context="a"><assert test="cuont(b)"/></rule>';
  const start = '<schema xmlns="http://purl.oclc.org/dsdl/schematron">';
  await editor.open("own.sch", `${start}\n<pattern>${rule}</pattern>\n$0\n</schema>\n`);
  await editor.page.waitForSelector(".squiggly-error");
  await editor.type("<p>");
  await editor.shows("<p></p>\n");
});

test("an XML Schema gets a menu of its own elements", async () => {
  const schema = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">\n<xs:complexType name="t">\n$0\n';
  await editor.open("own.xsd", `${schema}</xs:complexType>\n<xs:element name="e" type="gone"/></xs:schema>\n`);
  await editor.page.waitForSelector(".squiggly-error");
  await editor.type("<xs:seq");
  await editor.sees(`${MENU}.focused`, "xs:sequence");
  await editor.press("Tab");
  await editor.shows("<xs:sequence");
});

test("a rule's own quick fix is offered, and a change to the rule counts at once", async () => {
  const rules = (word) => `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2"
    xmlns:sqf="http://www.schematron-quickfix.com/validator/process"><pattern><rule context="p">
    <report test="contains(., '${word}')" sqf:fix="plain">Write plainly</report>
    <sqf:fix id="plain"><sqf:description><sqf:title>Say use</sqf:title></sqf:description>
    <sqf:stringReplace match="text()" regex="${word}">use</sqf:stringReplace></sqf:fix></rule></pattern></schema>`;
  editor.write(".lacuna/plain.sch", rules("leverage"));
  await openChecked("plain.xml", '<?xml-model href=".lacuna/plain.sch"?>\n<$0p>R&amp;D utilize tea</p>\n', "plain.sch");
  editor.write(".lacuna/plain.sch", rules("utilize"));
  await editor.page.waitForSelector(".squiggly-error");
  await editor.seesQuickFix("Say use");
  await editor.pick(ACTION, "Say use");
  await editor.shows("<p>R&amp;D use tea</p>");
});

test("an XPath is evaluated, leads to its node, and is copied from there", async () => {
  await openChecked("paths.dita", topic("<p>$0One</p>\n<p>Two <b>bold</b></p>"));
  await editor.run("Lacuna: Evaluate XPath");
  await editor.sees(".quick-input-message", "An XPath expression");
  await editor.type("../p/b\n");
  await editor.sees(".quick-input-list .monaco-list-row.focused", "<b>bold</b>");
  await editor.press("Enter");
  await editor.sees(".statusbar-item", "Ln 4, Col 8");
  await editor.run("Lacuna: Copy the XPath Here");
  await editor.sees(".statusbar-item", "Copied /concept[1]/conbody[1]/p[2]/b[1]");
});

test("the whole project is checked into the Problems panel, also after a restart", async () => {
  editor.write("never/opened.dita", topic("<b/>"));
  await openChecked("restart.dita", topic("$0"));
  await editor.run("Lacuna: Restart");
  await editor.run("Lacuna: Check the Whole Project");
  await editor.sees(NOTICE, "Lacuna has found errors in");
  await editor.page.locator(".panel .viewpane-filter input").fill("opened.dita");
  await editor.sees(".markers-panel .monaco-list-row", "`b` is not allowed");
  await editor.sees(STATUS, "own.dtd");
});
