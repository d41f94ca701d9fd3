// A real VS Code in a browser, with the extension installed and a folder open, for tests to type in.
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const readline = require("node:readline");

const shared = process.env.LACUNA_SHARED ?? path.join(__dirname, "../../../shared");
/** Only a failing test waits this long. */
const PATIENCE = 60_000;
/** These keep the editor off the network, and its other features out of the way. */
const QUIET_SETTINGS = {
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "json.schemaDownload.enable": false,
  "remote.autoForwardPorts": false,
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
};

function put(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

class Workbench {
  home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "lacuna-vscode-")));
  folder = path.join(this.home, "project");

  /** `mirror` is the loopback server that stands in for all publishers. */
  async start({ vsix, mirror, settings = {}, viewport = { width: 1280, height: 800 } }) {
    const tools = execFileSync(path.join(shared, "tools/code-server"), { encoding: "utf8" }).trim();
    const data = path.join(this.home, "data");
    put(path.join(data, "User/settings.json"), JSON.stringify({ ...QUIET_SETTINGS, ...settings }));
    put(path.join(data, "Machine/settings.json"), JSON.stringify(QUIET_SETTINGS));
    fs.mkdirSync(this.folder, { recursive: true });
    const env = {
      // With no `lacuna` on it.
      PATH: [path.dirname(process.execPath), "/usr/bin", "/bin"].join(":"),
      HOME: this.home,
      XDG_RUNTIME_DIR: this.home,
      EXTENSIONS_GALLERY: "{}",
      LACUNA_IDLE_TIMEOUT: "3",
      LACUNA_MIRROR: mirror,
      LACUNA_SYSTEM_CATALOG: path.join(this.home, "no-catalog.xml"),
    };
    const entry = path.join(tools, "node_modules/code-server/out/node/entry.js");
    const common = [entry, `--user-data-dir=${data}`, "--disable-telemetry", "--disable-update-check"];
    execFileSync(process.execPath, [...common, `--install-extension=${vsix}`], { env, stdio: "pipe" });
    const serving = ["--bind-addr=127.0.0.1:0", "--auth=none", "--disable-workspace-trust", "--disable-proxy"];
    this.server = spawn(process.execPath, [...common, ...serving], { env, detached: true });

    const { chromium } = require(path.join(tools, "node_modules/playwright-core"));
    const args = [
      "--no-proxy-server",
      "--disable-background-networking",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];
    const [address, browser] = await Promise.all([
      this.#address(),
      chromium.launch({ executablePath: "/usr/bin/chromium", args }),
    ]);
    this.browser = browser;
    this.page = await browser.newPage({ viewport });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.goto(`${address}/?folder=${this.folder}`);
    await this.page.locator(".explorer-folders-view").waitFor();
    // The palette lists the commands that are known when it opens, and extensions are read after the start.
    await this.#until("the extension has been read", async () => {
      await this.press("Escape", "F1");
      await this.page.locator(".quick-input-widget input:visible").first().fill(">Lacuna: Restart");
      await this.sees(".quick-input-list .monaco-list-row");
      return (await this.page.locator(".quick-input-list").innerText()).includes("Lacuna: Restart");
    });
    await this.press("Escape");
  }

  async #address() {
    for await (const line of readline.createInterface({ input: this.server.stdout })) {
      const [address] = line.match(/http:\/\/127\.0\.0\.1:\d+/) ?? [];
      if (address) {
        return address;
      }
    }
    throw new Error("code-server has ended without an address");
  }

  async stop() {
    await this.browser?.close();
    if (this.server) {
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  write(name, text) {
    put(path.join(this.folder, name), text);
  }

  read(name) {
    return fs.readFileSync(path.join(this.folder, name), "utf8");
  }

  /** Waits until something that matches `selector` shows `text`. */
  async sees(selector, text) {
    const found = this.page.locator(`${selector}:visible`, { hasText: text }).first();
    await found.waitFor();
    return found;
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
    }
  }

  type(text, delay = 60) {
    return this.page.keyboard.type(text, { delay });
  }

  /** Narrows the list that is open to an entry, and takes it. */
  async choose(filter, entry = filter) {
    await this.page.locator(".quick-input-widget input:visible").first().fill(filter);
    await this.sees(".quick-input-list .monaco-list-row.focused", entry);
    await this.press("Enter");
  }

  /** Takes an entry of a menu that has no filter. */
  async pick(selector, entry) {
    await this.sees(selector, entry);
    while (!(await this.page.locator(`${selector}.focused`, { hasText: entry }).count())) {
      await this.press("ArrowDown");
    }
    await this.press("Enter");
  }

  async run(command) {
    await this.press("F1");
    await this.choose(`>${command}`, command);
  }

  /** Opens the quick fixes until `entry` is among them, since a menu that opens before the findings is not renewed. */
  async seesQuickFix(entry) {
    const row = this.page.locator(".action-widget .monaco-list-row:visible", { hasText: entry }).first();
    await this.#until(`the quick fix ${entry} is offered`, async () => {
      await this.press("Escape");
      await this.run("Quick Fix...");
      return row.waitFor({ timeout: PATIENCE / 10 }).then(
        () => true,
        () => false,
      );
    });
  }

  /** Writes a file and opens it, with the cursor in place of the `$0`. */
  async open(name, marked) {
    this.write(name, marked.replace("$0", ""));
    const above = marked.slice(0, marked.indexOf("$0")).split("\n");
    await this.press("Control+p");
    await this.choose(
      `${path.join(this.folder, name)}:${above.length}:${above.at(-1).length + 1}`,
      path.basename(name),
    );
    await this.sees(".tab.active", path.basename(name));
    await this.sees(".statusbar-item", `Ln ${above.length}, Col ${above.at(-1).length + 1}`);
  }

  /** The lines of the active editor that are in sight. */
  shownText() {
    return this.page
      .locator(".editor-instance .view-lines")
      .first()
      .evaluate((view) => {
        const lines = [...view.children].sort((a, b) => a.offsetTop - b.offsetTop);
        return lines.map((line) => line.textContent.replaceAll("\u00a0", " ")).join("\n");
      });
  }

  /** Waits until the active editor shows `text`. */
  async shows(text) {
    await this.#until(`the editor shows ${JSON.stringify(text)}`, async () =>
      (await this.shownText()).includes(text),
    ).catch(async (error) => Promise.reject(new Error(`${error.message}, but:\n${await this.shownText()}`)));
  }

  async #until(what, holds) {
    const deadline = Date.now() + PATIENCE;
    while (!(await holds())) {
      if (Date.now() > deadline) {
        throw new Error(`it never came about that ${what}`);
      }
      await this.page.evaluate(() => new Promise(requestAnimationFrame));
    }
  }
}

module.exports = { Workbench };
