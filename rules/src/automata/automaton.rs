//! A compiled expression, in whichever form its size allows.

use super::Machine;
use super::alphabet::Alphabet;
use super::compile::{Compiler, Options};
use super::dfa::Table;
use super::on_demand::{OnDemand, Seed};
use super::parts::{Parts, Product};
use super::term::Lowered;
use crate::budget::{Budget, Interrupt};
use crate::expr::Expr;
use crate::limits;
use std::sync::OnceLock;

#[derive(Debug)]
pub struct Automaton {
    pub lowered: Lowered,
    pub form: Form,
    /// Any form can fall back on this, since a long input on a large table would need too many costs.
    seed: OnceLock<Box<Seed>>,
}

#[derive(Debug)]
pub enum Form {
    Table(Table),
    Parts(Parts),
    OnDemand,
}

impl Automaton {
    pub fn new(expr: &Expr, options: Options) -> Self {
        let lowered = Lowered::new(expr);
        let budget = Budget::new(limits::COMPILE_STEPS, &Interrupt::default());
        let form = match Parts::new(&lowered, &budget) {
            Some(parts) if parts.product_size() > options.max_states => Form::Parts(parts),
            parts => match Compiler::new(&lowered, options, &budget).minimal_dfa(&lowered.term) {
                Ok(dfa) => Form::Table(Table::new(&dfa)),
                Err(_) => parts.map_or(Form::OnDemand, Form::Parts),
            },
        };
        Self { lowered, form, seed: OnceLock::new() }
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.lowered.alphabet
    }

    pub fn table(&self) -> Option<&Table> {
        if let Form::Table(table) = &self.form { Some(table) } else { None }
    }

    pub fn on_demand<'r>(&'r self, budget: &'r Budget) -> OnDemand<'r> {
        OnDemand::new(self.seed.get_or_init(|| Box::new(Seed::new(&self.lowered))), &self.lowered, budget)
    }

    pub fn machine<'r>(&'r self, budget: &'r Budget) -> Box<dyn Machine + 'r> {
        match &self.form {
            Form::Table(table) => Box::new(table),
            Form::Parts(parts) => Box::new(Product::new(parts, budget)),
            Form::OnDemand => Box::new(self.on_demand(budget)),
        }
    }
}
