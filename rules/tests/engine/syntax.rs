//! The rule language, and what it says about faults.

use lacuna_rules::syntax::{parse_file, reference_at};

/// Each rule as `name = expression`, or `name broken`.
fn rules(text: &str) -> Vec<String> {
    let show = |rule: &lacuna_rules::definition::Definition| match &rule.expr {
        Some(expr) => format!("{} = {expr}", rule.name),
        None => format!("{} broken", rule.name),
    };
    parse_file(text).rules.iter().map(show).collect()
}

/// Each fault as the text under its caret and its message.
fn faults(text: &str) -> Vec<String> {
    parse_file(text)
        .problems
        .iter()
        .map(|problem| format!("[{}] {}", &text[problem.span.clone()], problem.message))
        .collect()
}

#[test]
fn operators_bind_as_documented() {
    assert_eq!(rules("r = a b* % c | d - e & f"), ["r = (a, b* % c) | d - e & f"]);
    assert_eq!(rules("r = a-b - c - d"), ["r = a-b - c | d"]);
    assert_eq!(rules("r = ~a* b"), ["r = (.* - a*), b"]);
    assert_eq!(rules(r#"r = "any name"{2,} #text{3} (){0,1}"#), [r#"r = "any name"{2,}, #text{3}, ()?"#]);
}

#[test]
fn macros_expand_in_any_order_and_indented_lines_continue() {
    assert_eq!(rules("r = $x+ // note\r\n\t| c\r$x = $y b\n$y = a"), ["r = (a, b)+ | c"]);
}

#[test]
fn every_fault_is_reported_and_spares_the_other_rules() {
    let text = "$block = p\none = $blok | (a\ntwo = ok\nthree = a | | b{3,1}\nfour = /a(/\n";
    assert_eq!(rules(text), ["one broken", "two = ok", "three broken", "four broken"]);
    assert_eq!(
        faults(text),
        [
            "[$blok] unknown macro `$blok`; did you mean `$block`?",
            "[] expected `)`, found the end of the rule",
            "[|] expected a name, `(`, `.`, a `$macro` or a `/regex/`, found `|`",
            "[(] unclosed group",
        ]
    );
    assert_eq!(faults("r = b{3,1}"), ["[{3,1}] expected the smaller count first"]);
}

#[test]
fn a_broken_macro_breaks_its_users_with_one_message() {
    let text = "$x = (\nr = $x\ns = $x";
    assert_eq!(rules(text), ["r broken", "s broken"]);
    assert_eq!(faults(text).len(), 1);
}

#[test]
fn a_continuation_at_the_margin_breaks_the_rule_above() {
    assert_eq!(rules("r = a\n| b\ns = c"), ["r broken", "s = c"]);
}

#[test]
fn names_and_characters_do_not_mix() {
    assert_eq!(faults("r = a /b/"), ["[a /b/] a rule is over names or over characters, never both"]);
    assert_eq!(faults(r"r = /[/]\/ \bx/").len(), 1);
}

#[test]
fn a_name_is_defined_once() {
    assert_eq!(faults("r = a\nr = b"), ["[r] `r` is defined twice"]);
    assert_eq!(rules("r = a\nr = b"), ["r broken"]);
}

#[test]
fn a_quoted_name_with_a_dollar_is_no_macro() {
    let alone = "\"$ref\" = a\n$x = $ref\nr = $ref";
    assert_eq!(rules(alone), ["$ref = a", "r broken"]);
    assert_eq!(faults(alone), ["[$ref] unknown macro `$ref`"; 2]);

    let both = "\"$ref\" = a\n$ref = b\nr = $ref";
    assert_eq!(rules(both), ["$ref = a", "r = b"]);
    assert!(faults(both).is_empty());
    assert_eq!(reference_at(both, both.len()).unwrap().expr.unwrap().to_string(), "b");
}

#[test]
fn examples_belong_to_the_rule_above() {
    let file = parse_file("r = a\n    | b\n    @valid a\n@invalid a, \"x y\"\n  @invalid ()\ns = c");
    let examples: Vec<_> =
        file.rules[0].examples.iter().map(|example| (example.is_valid, example.items.join("+"))).collect();
    assert_eq!(examples, [(true, "a".into()), (false, "a+x y".into()), (false, String::new())]);
    assert!(file.problems.is_empty());
}

#[test]
fn runaway_input_is_refused_by_the_name_of_its_limit() {
    assert_eq!(faults("$a = $b\n$b = x $a\nr = $a"), ["[$a] circular macro: `$a` uses itself, through `$b`"]);
    let doubling: String = (0..60).map(|n| format!("$m{} = $m{n} $m{n}\n", n + 1)).collect();
    let found = faults(&format!("$m0 = a\n{doubling}r = $m60"));
    assert!(found.len() == 1 && found[0].contains("limit of 200000"), "{found:?}");
    let chain: String = (0..50_000).map(|n| format!("$m{n} = $m{}?\n", n + 1)).collect();
    for text in [
        format!("r = {}a", "(".repeat(200_000)),
        format!("r = {}a", "~".repeat(200_000)),
        format!("{chain}$m50000 = a"),
    ] {
        assert!(faults(&text)[0].contains("limit of 200 levels"));
    }
}
