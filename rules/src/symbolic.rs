//! A rule in terms of its own symbols, for a caller that looks each name up once and asks many times.

use crate::budget::Interrupt;
use crate::error::Result;
use crate::limits;
use crate::query::shortest;
use crate::rule::Rule;

pub use crate::automata::alphabet::Alphabet;
pub use crate::automata::{Class, DEAD, Machine, State};
pub use crate::budget::Budget;
pub use crate::query::Letter;
pub use crate::query::repair::Measure;
pub use crate::symbols::Symbol;

#[doc(hidden)]
impl Rule {
    pub fn alphabet(&self) -> &Alphabet {
        self.automaton.alphabet()
    }

    /// The rule's automaton, to be stepped through.
    pub fn machine<'r>(&'r self, budget: &'r Budget) -> Box<dyn Machine + 'r> {
        self.automaton.machine(budget)
    }

    pub fn letter(&self, symbol: Symbol) -> Letter {
        Letter { symbol, class: self.alphabet().class_of(symbol) }
    }

    /// Whether some part of the rule matches this symbol.
    pub fn uses(&self, symbol: Symbol) -> bool {
        let class = self.alphabet().class_of(symbol);
        self.automaton.lowered.sets.iter().any(|set| set.binary_search(&class).is_ok())
    }

    /// Whether the letters are a match, without the cost of saying why not.
    #[inline]
    pub fn accepts(&self, letters: &[Letter]) -> Result<bool> {
        let Some(table) = self.automaton.table() else {
            return Ok(self.symbols(letters.iter().map(|letter| letter.symbol)).validate()?.is_none());
        };
        let (read, state) = table.run(letters.iter().map(|letter| letter.class));
        Ok(read == letters.len() && table.accepts(state))
    }

    /// At each position, the first of the candidates that can follow those chosen before; else the very first.
    pub fn choose(&self, candidates: &[Vec<Symbol>]) -> Vec<Option<Symbol>> {
        let budget = Budget::new(u64::MAX, &Interrupt::default());
        let mut machine = self.automaton.machine(&budget);
        let mut state = machine.start();
        let mut chosen = Vec::with_capacity(candidates.len());
        for options in candidates {
            let mut steps =
                options.iter().map(|&symbol| (symbol, machine.step(state, self.alphabet().class_of(symbol))));
            match steps.find(|&(_, next)| next != DEAD) {
                Some((symbol, next)) => {
                    state = machine.keep_only(next);
                    chosen.push(Some(symbol));
                }
                None => chosen.push(options.first().copied()),
            }
        }
        chosen
    }

    /// The match of least total weight. A symbol without a weight is not used.
    pub fn lightest(&self, weight: impl Fn(Symbol) -> Option<u64>) -> Result<Option<Vec<Symbol>>> {
        shortest::lightest(&self.automaton, weight, &Budget::new(limits::query_steps(0), &Interrupt::default()))
    }
}
