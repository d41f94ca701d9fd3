use lacuna_rules::{Edit, Op, Rule};

pub fn rule(expression: &str) -> Rule {
    Rule::parse(expression).unwrap()
}

pub fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

/// Edits as `+0:a|b`, `-1` and `=2:c`.
pub fn show(rule: &Rule, edits: &[Edit]) -> String {
    let each = edits.iter().map(|edit| match edit.op {
        Op::Insert => format!("+{}:{}", edit.at, rule.spell(&edit.one_of).join("|")),
        Op::Delete => format!("-{}", edit.at),
        _ => format!("={}:{}", edit.at, rule.spell(&edit.one_of).join("|")),
    });
    each.collect::<Vec<_>>().join(" ")
}
