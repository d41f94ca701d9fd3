//! XPath's operators and functions.

use crate::support::project;
use lacuna_rules::Interrupt;
use lacuna_xpath::context::{Arena, Isolated};
use lacuna_xpath::value::Item;
use lacuna_xpath::{Compiler, Error, ErrorKind, Focus, Program, Session};
use std::sync::Arc;

const DOCUMENT: &str = "<r xmlns:n='urn:n' xml:lang='en-GB'><a id='1' xml:id='x'>one<b>2</b></a><!--c--><?p d?>\
    <a id='2'><b>3.5</b><n:b>4</n:b></a><c to='2'/></r>";

/// The items with `|` between them, and the steps taken.
fn run(text: &str, expression: &str, is_version_1: bool, interrupt: &Interrupt) -> Result<(String, u64), Box<Error>> {
    let mut project = project(&[]);
    project.settings.keeps_details = true;
    let analysis = project.analyze(text);
    let infoset = analysis.infoset(text).unwrap();
    let mut compiler = Compiler::new(Program::new("file:///rules/r.sch".into(), is_version_1));
    compiler.scope.bind("n", "urn:n");
    let expr = compiler.expression(expression)?;
    let (arena, root) = (Arena::default(), Item::Node(infoset.document()));
    let mut session = Session::new(&compiler.program, infoset.document(), &Isolated, &arena, interrupt);
    let value = session.evaluate(&expr, Focus::on(&root))?;
    let items: Vec<_> = value.iter().map(|item| item.text(session.meter()).to_string()).collect();
    Ok((items.join("|"), session.meter().steps()))
}

#[test]
fn a_value_goes_on_after_an_unknown_entity() {
    let text = "<!DOCTYPE r SYSTEM 'missing.dtd'><r a='x&mdash;y'/>";
    assert_eq!(run(text, "string(/r/@a)", false, &Interrupt::default()).unwrap().0, "xy");
}

#[test]
fn includes_are_followed_without_a_schema() {
    let text = "<r xmlns:xi='http://www.w3.org/2001/XInclude'><xi:include href='no.xml'><xi:fallback><s/></xi:fallback></xi:include></r>";
    assert_eq!(run(text, "count(/r/s)", false, &Interrupt::default()).unwrap().0, "1");
}

/// Each line has an expression, ` => `, and its value or the code of its error.
fn assert_values(is_version_1: bool, table: &str) {
    let is_wrong = |line: &str| {
        let (expression, expected) = line.rsplit_once(" =>").unwrap();
        let found = run(DOCUMENT, expression, is_version_1, &Interrupt::default())
            .map_or_else(|error| error.code.into(), |(value, _)| value);
        (found != expected.trim()).then(|| format!("{}, and not {found}", line.trim()))
    };
    let wrong: Vec<_> = table.lines().filter_map(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn paths_select_in_document_order() {
    assert_values(
        false,
        "//b => 2|3.5
        //*:b[last()] => 2|4
        (//*:b)[last()] => 4
        //n:*/ancestor::*[1]/@id => 2
        //n:b/(ancestor::*)[1]/name() => r
        //c/preceding-sibling::node()[position() > 1] => one2|c|d
        //c/preceding::b[1] => 3.5
        //@id[. = 1]/following::text() => one|2|3.5|4
        //a/(@id | b) => 1|2|2|3.5
        //a except //a[n:b] => one2
        //c/(//a[@id = current()//c/@to]/b) => 3.5
        id('x')/b << //c => true
        //b/lang('en') => true|true
        //processing-instruction('p') ! path() => /Q{}r[1]/processing-instruction(p)[1]
        count(/) (: a (: nested :) comment :) * 2 => 2
        1/a => XPTY0019",
    );
}

#[test]
fn numbers_are_exact() {
    assert_values(
        false,
        "0.1 + 0.2 = 0.3 => true
        1 div 3, 6 div 2, -7 idiv 2, -7 mod 2, 5.5 mod 2 => 0.333333333333333333|3|-3|-1|1.5
        3214282912345698765432161182 mod 97, 9223372036854775807 + 1 => 1|9223372036854775808
        round(2.5), round(-2.5), round-half-to-even(2.5), round(1.005, 2), floor(-0.5e0) => 3|-2|2|1.01|-1
        1e6, 1e-7, 0.5e0, 1e0 div 0, number('x'), xs:float('1.1') => 1.0E6|1.0E-7|0.5|INF|NaN|1.1
        sum(//b), avg((1, 2)), max((1, 2.5)), min(('b', 'a')), sum(()) => 5.5|1.5|2.5|a|0
        format-number(-1234.565, '#,##0.00'), format-number(0.25, '0%') => -1,234.56|25%
        xs:byte(3) instance of xs:short, 3 instance of xs:byte, '300' castable as xs:byte => true|false|false
        1 div 0 and false(), count(//a[xs:integer(.) > 0][@id = 3]) => false|0
        1 div 0 and true() => FOAR0001
        xs:decimal(//a[1]) => FORG0001
        //b + 1 => XPTY0004
        '1' = 1 => XPTY0004",
    );
}

#[test]
fn dates_follow_the_calendar() {
    assert_values(
        false,
        "xs:date('2024-01-31') + xs:yearMonthDuration('P1M') => 2024-02-29
        xs:date('2000-03-01') - xs:date('1999-03-01') => P366D
        xs:time('23:30:00') + xs:dayTimeDuration('PT45M0.5S') => 00:15:00.5
        xs:dateTime('2020-01-01T24:00:00+01:00') = xs:dateTime('2020-01-01T23:00:00Z') => true
        adjust-date-to-timezone(xs:date('2002-03-07-07:00'), xs:dayTimeDuration('-PT10H')) => 2002-03-06-10:00
        xs:duration('-P14MT90M'), xs:gMonthDay(xs:date('-0044-03-15')) => -P1Y2MT1H30M|--03-15
        format-date(xs:date('2021-01-03'), '[FNn,3-3] [D1o] [MNn] [Y], week [W]') => Sun 3rd January 2021, week 53
        xs:date('2023-02-29') => FORG0001",
    );
}

#[test]
fn strings_and_sequences() {
    assert_values(
        false,
        r#"substring('äbcde', 1.5, 2.6), substring('abc', 0), substring-after('a=b', '=') => bcd|abc|b
        translate('abc', 'ab', 'X') || normalize-space(' a  b ') || 'it''s' => Xca bit's
        tokenize(',a,,b', ','), tokenize(' c d ') => |a||b|c|d
        replace('abab', '(a)(b)', '$2\$$1'), replace('AA', 'a+?', '-', 'i') => b$ab$a|--
        matches('aa', '^(a)\1$'), matches('a', '\p{Lu}', 'i'), matches('b', '[a-c-[b]]') => true|false|false
        ('a b' => tokenize() => reverse()) ! upper-case(.) => B|A
        distinct-values((1, 1.0, '1', 1e0)), index-of((5, 6, 5), 5), sort((2, 10, 1)) => 1|1|1|3|1|2|10
        let $x := 1 div 0, $y := 2 return for $i in 1 to $y return $i * $y => 2|4
        every $a in //a, $b in $a/b satisfies $b > $a/@id => true
        deep-equal(//a[1], //a[2]), deep-equal(//b, //b) => false|true
        resolve-uri('../a b.xml'), doc-available('a.xml') => file:///a%20b.xml|false
        tokenize('a', 'b*') => FORX0003
        contains(//b, '2') => XPTY0004"#,
    );
}

#[test]
fn version_1_converts_freely() {
    assert_values(
        true,
        "contains(//b, 2), //b + 1, //none + 1, '10' > '9', '1' = 1, //none = false() => true|3|NaN|true|true|true
        1 = 1 = 1, sum(//a), 1 div 0 => true|NaN|INF",
    );
}

#[test]
fn a_fault_has_its_place_and_kind() {
    for (expression, kind, part, message) in [
        ("count(a) + cuont(b)", ErrorKind::Static, "cuont", "did you mean `count`?"),
        ("a[$x]", ErrorKind::Static, "x", "there is no variable"),
        ("a b", ErrorKind::Static, "b", "expected an operator"),
        ("p:a", ErrorKind::Static, "p:a", "is not declared"),
        ("map { 1: 2 }", ErrorKind::Unsupported, "map", "a map or an array"),
        ("1 + xs:integer('x')", ErrorKind::Dynamic, "xs:integer('x')", "`x` is not an xs:integer"),
        ("count(1 to 99999999999)", ErrorKind::Limit, "1 to 99999999999", "items in a sequence"),
        (&"(".repeat(100_000), ErrorKind::Static, "", "nested more than"),
    ] {
        let error = run(DOCUMENT, expression, false, &Interrupt::default()).unwrap_err();
        assert_eq!((error.kind, &expression[error.span.clone().unwrap()]), (kind, part));
        assert!(error.message.contains(message), "{}", error.message);
    }
    let stopped = Interrupt::when(Arc::new(true.into()));
    assert_eq!(run(DOCUMENT, "1", false, &stopped).unwrap_err().kind, ErrorKind::Interrupted);
}

#[test]
fn references_are_checked_in_linear_work() {
    let document = |count: usize| {
        let pairs: String = (0..count).map(|number| format!("<a id='{number}'/><c to='{number}'/>")).collect();
        format!("<r>{pairs}</r>")
    };
    for test in [
        "@to = //*/@id",
        "@to = ancestor::r//a/@id",
        "let $to := @to return //a[@id = $to]",
        "let $to := @to return ../a[$to eq @id]",
    ] {
        let [small, large] = [200, 2_000].map(|count| {
            let (found, steps) =
                run(&document(count), &format!("count(//c[{test}])"), false, &Interrupt::default()).unwrap();
            assert_eq!(found, count.to_string());
            steps
        });
        assert!(large < 12 * small, "{test}: {small} steps, and then {large}");
    }
}
