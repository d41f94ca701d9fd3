//! For people who write rules: stages, differences and examples.

use super::findings::Finding;
use super::queries::{Edit, Input, Rule};
use std::path::PathBuf;

choice! {
    /// How an NFA is built.
    #[derive(Copy, Default)]
    Construction {
        /// Queue-based flattening, which the daemon uses.
        #[default]
        Flattening,
        /// Thompson's construction.
        Thompson,
    }
}

choice! {
    /// How a DFA is minimized.
    #[derive(Copy, Default)]
    Minimizer {
        /// Hopcroft's method, which the daemon uses.
        #[default]
        Hopcroft,
        /// Brzozowski's method.
        Brzozowski,
    }
}

record! {
    /// A step from one state to another.
    Transition {
        /// The state before.
        from: u32,
        /// On any of these symbols; `None` for an empty transition.
        on: Option<Vec<String>>,
        /// The state after.
        to: u32,
    }
}

record! {
    /// An automaton without its dead state. States are numbered from 0.
    Automaton {
        /// How many states it has.
        states: u32,
        /// Those it starts in.
        starts: Vec<u32>,
        /// Those that accept.
        finals: Vec<u32>,
        /// Its transitions.
        transitions: Vec<Transition>,
    }
}

record! {
    /// The automata on the way to a rule's table.
    Stages {
        /// If the rule is an intersection or a difference, its operands stand side by side here.
        nfa: Automaton,
        /// After the subset construction and trimming.
        dfa: Automaton,
        /// After minimization.
        minimal: Automaton,
    }
}

record! {
    /// What a rule means, and how it is compiled.
    Inspection {
        /// The rule with its macros expanded.
        expression: String,
        /// The names that it mentions, in order; `None` for a text rule.
        names: Option<Vec<String>>,
        /// The columns of its table.
        classes: usize,
        /// `None` if the rule is too large for a table.
        stages: Option<Stages>,
        /// Its shortest matches, with the choices at each position.
        shortest: Vec<Vec<Vec<String>>>,
        /// The rule's text is broken, and this is its last good version.
        stale: bool,
    }
}

choice! {
    /// One side of a comparison.
    Version {
        /// One rule.
        Rule(Rule),
        /// All the rules of a file, which need not be in the rules directory.
        File(PathBuf),
    }
}

choice! {
    /// How the new version of a rule relates to the old.
    #[derive(Copy)]
    Relation {
        /// They match the same.
        Equal,
        /// The new one matches more.
        Wider,
        /// The new one matches less.
        Narrower,
        /// Each matches something that the other does not.
        Neither,
        /// There is no old one.
        Added,
        /// There is no new one.
        Removed,
        /// They are too large to compare.
        Unknown,
    }
}

record! {
    /// How one rule has changed.
    Change {
        /// Its name.
        rule: String,
        /// The verdict.
        relation: Relation,
        /// A shortest sequence that was valid and no longer is.
        lost: Option<Input>,
        /// A shortest sequence that is valid now and was not.
        gained: Option<Input>,
    }
}

record! {
    /// An example that its rule does not treat as it says.
    Failure {
        /// The rule's name.
        rule: String,
        /// The example, and what is wrong with it.
        finding: Finding,
        /// Its sequence.
        input: Input,
        /// For one that should be valid, the edits of its cheapest repair.
        repair: Vec<Edit>,
    }
}

record! {
    /// The outcome of running the examples that are written beside rules.
    TestReport {
        /// How many hold.
        passed: usize,
        /// Those that do not.
        failures: Vec<Failure>,
        /// Faults in the files, which keep their rules from being tested.
        problems: Vec<Finding>,
    }
}
