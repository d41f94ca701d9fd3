//! Carries the cheapest readings along the row. `changes` has the ways in which they branch near a fault.

use super::RepairSearch;
use super::models::{ModelId, Models};
use super::reading::{Change, Cost, Event, Frame, INVENTED, NONE, PendingMove, Reading, sweep};
use super::rivals;
use super::row::Row;
use super::token::{self, INLINE, Tag, Token};
use crate::Result;
use crate::document::view::View;
use crate::habits::{EDGE, Word};
use crate::plan::{Doubt, costs, fit};
use crate::schema::{Content, TypeId};
use crate::syntax::tree::{DOCUMENT, NodeId};
use foldhash::HashMap;
use indexmap::IndexSet;
use lacuna_rules::symbolic::State;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

/// Readings that go on near a fault, and elsewhere.
const NEAR: usize = 64;
const FAR: usize = 12;
/// For how many tokens after a hot one a fault counts as near.
const WARM_TOKENS: usize = 6;
/// Readings that may branch at one token.
const BRANCHING: usize = 6;
/// How much dearer than the best settled reading another may be.
const WIDTH: u32 = 24;
/// How many events are made before those of abandoned readings are dropped.
const SWEEP: usize = 20_000;
/// The surprise of a line that is not indented as its place suggests.
const OUT_OF_LINE: i32 = 50;
/// That of a child which is indented no further than its parent.
const TOO_SHALLOW: i32 = 100;
/// Added to a plan among siblings, so that the search's own repair wins a tie.
const RELUCTANCE: i32 = 2_000;
/// The steps at each token that are not charged, since carrying one reading along is no more than validating was.
const FREE_STEPS: usize = 2;
/// The steps that it takes to record an event, and to try an element under another type.
const EVENT_STEPS: usize = 2;
const FIT_STEPS: usize = 4;

/// The reading that the search has chosen.
pub struct Best {
    pub events: Vec<Event>,
    /// The token at which it ends.
    pub end: usize,
}

/// A settled reading at some token, where the search could stop.
struct Checkpoint {
    trail: u32,
    at: usize,
}

pub struct Beam<'b> {
    pub(super) question: &'b RepairSearch<'b>,
    pub(super) view: View<'b>,
    pub(super) row: &'b Row<'b>,
    pub(super) models: Models<'b>,
    /// The frames below the top ones, each kept once so that equal stacks have equal numbers.
    frames: IndexSet<Frame, foldhash::fast::RandomState>,
    events: Vec<Event>,
    /// The readings that have reached each later token.
    ahead: BTreeMap<usize, Vec<Reading>>,
    surprises: HashMap<(Word, Word, Word), i32>,
    fits: HashMap<(NodeId, Option<TypeId>), bool>,
    pub(super) spent: usize,
}

impl<'b> Beam<'b> {
    pub fn new(question: &'b RepairSearch<'b>, row: &'b Row<'b>, models: Models<'b>) -> Self {
        Self {
            question,
            view: question.planner.view,
            row,
            models,
            frames: IndexSet::default(),
            events: Vec::new(),
            ahead: BTreeMap::new(),
            surprises: HashMap::default(),
            fits: HashMap::default(),
            spent: 0,
        }
    }

    /// The best reading. It ends early if the budget ran out.
    pub fn run(&mut self) -> Result<Option<Best>> {
        self.start();
        let mut last_hot = None;
        let mut last_settled = None;
        let mut next_sweep = SWEEP;
        while let Some((at, readings)) = self.ahead.pop_first() {
            self.question.planner.interrupt.check()?;
            let is_near = last_hot.is_some_and(|hot| at < hot + WARM_TOKENS);
            let mut readings = self.cheapest(readings, if is_near { NEAR } else { FAR });
            let settled = readings.iter().position(Reading::is_settled);
            if let Some(rank) = settled {
                last_settled = Some(Checkpoint { trail: readings[rank].trail, at });
            }
            let must_give_up = self.spent > self.question.steps && settled.is_some();
            if at == self.row.tokens.len() || must_give_up {
                break;
            }
            if self.events.len() > next_sweep {
                self.drop_abandoned_events(&mut readings, last_settled.as_mut());
                next_sweep = 2 * self.events.len() + SWEEP;
            }
            let is_hot = self.advance(&readings, settled, at);
            if is_hot {
                last_hot = Some(at);
            }
            self.spent = self.spent.saturating_sub(FREE_STEPS);
        }
        Ok(last_settled.map(|last| Best { events: self.events_of(last.trail), end: last.at }))
    }

    fn start(&mut self) {
        let model = self.models.of(None, "", EDGE);
        let top = self.frame(DOCUMENT as u32, model, INLINE, NONE);
        let reading =
            Reading { top, pending_move: PendingMove::None, wrappers: 0, cost: Cost::default(), shape: 0, trail: NONE };
        self.ahead.insert(0, vec![reading]);
    }

    /// Takes the readings past a token, and returns whether it proved hot. `settled` is the best settled one's rank.
    #[inline]
    fn advance(&mut self, readings: &[Reading], settled: Option<usize>, at: usize) -> bool {
        let mut is_stuck = true;
        let mut is_wrapping_well = false;
        for (rank, &reading) in readings.iter().enumerate() {
            let fits = self.follow(reading, at);
            is_stuck &= !(fits && Some(rank) == settled);
            is_wrapping_well |= fits && rank == 0 && reading.top.node == INVENTED;
        }
        // A reading may stumble where no plan has looked.
        let is_hot = self.row.tokens[at].is_hot || is_stuck;
        // Nothing will beat a wrapper that takes in a sentence word by word.
        let is_unbeatable = is_wrapping_well && self.row.is_amid_loose_text(self.view, at);
        if is_hot && !is_unbeatable {
            for (rank, &reading) in readings.iter().enumerate() {
                if rank < BRANCHING || Some(rank) == settled {
                    self.branch(reading, at);
                }
            }
        }
        is_hot
    }

    fn drop_abandoned_events(&mut self, current: &mut [Reading], last_settled: Option<&mut Checkpoint>) {
        let readings = current.iter_mut().chain(self.ahead.values_mut().flatten());
        let mut trails: Vec<_> = readings.map(|reading| &mut reading.trail).collect();
        if let Some(last) = last_settled {
            trails.push(&mut last.trail);
        }
        sweep(&mut self.events, trails);
    }

    /// Earliest first.
    fn events_of(&self, trail: u32) -> Vec<Event> {
        let event = |number: u32| self.events.get(number as usize);
        let mut events: Vec<_> = std::iter::successors(event(trail), |later| event(later.earlier)).cloned().collect();
        events.reverse();
        events
    }

    /// Goes past a token with no new change but those that are owed. True if the token fitted as it is.
    pub(super) fn follow(&mut self, reading: Reading, at: usize) -> bool {
        if let PendingMove::Skipping(start, end) = reading.pending_move
            && start as usize == at
        {
            let inner_cost = self.row.inner_cost((at, end as usize));
            self.arrive(Reading { pending_move: PendingMove::None, ..reading }.charged(inner_cost, 0), end as usize);
            return true;
        }
        self.go_on_with_move(reading, at);
        if reading.top.node == INVENTED {
            if let Some(closed) = self.close_wrapper(reading, at) {
                self.follow(closed, at);
            }
        } else if self.row.may_lack_end.contains(&(reading.top.node as NodeId)) && reading.top.unwrapped == 0 {
            if let Some(closed) = self.add_end_tag(reading, at) {
                self.follow(closed, at);
            }
        } else if let PendingMove::None = reading.pending_move {
            self.fetch_strays(reading, at, false);
        }
        self.take(reading, at)
    }

    /// Takes a token as it is written.
    pub(super) fn take(&mut self, reading: Reading, at: usize) -> bool {
        self.spent += 1;
        let token = &self.row.tokens[at];
        match token.tag {
            Tag::End => {
                let is_done = reading.top.node == DOCUMENT as u32 && reading.is_settled();
                if is_done {
                    self.arrive(reading, at + 1);
                }
                is_done
            }
            Tag::Close => self.take_end_tag(reading, at),
            Tag::Leaf | Tag::Open => self.take_child(reading, at),
        }
    }

    #[inline]
    fn take_child(&mut self, mut reading: Reading, at: usize) -> bool {
        let token = &self.row.tokens[at];
        let state = match self.step(reading.top, token.node) {
            Some(state) => state,
            None if self.is_unchecked(reading.top) => {
                reading = reading.charged(costs::TOLERATE, 0);
                reading.top.state
            }
            None => return false,
        };
        if reading.top.node == INVENTED && token.is_sound_text {
            reading = reading.charged(costs::ENGULF, 0);
        }
        // A wrapper that hides one thing is paid for when it is opened. It must not take in others for nothing.
        if reading.top.node == INVENTED
            && reading.top.previous != EDGE
            && self.models.hides(reading.top.model, token.node)
        {
            reading = reading.charged(costs::HIDE, 0);
        }
        let is_second_root = reading.top.node == DOCUMENT as u32 && reading.top.previous != EDGE;
        if is_second_root || !self.suits_value(reading, token.node) {
            return false;
        }
        let ty = self.type_in(reading.top, token.node);
        let stepped = self.stepped(reading, state, token.word, token.indent);
        if token.tag == Tag::Open {
            let is_unknown = self.view.tree.is_incomplete(token.node);
            let model = if is_unknown {
                self.models.of(None, "", token.word)
            } else {
                self.models.of(ty, self.view.key(token.node), token.word)
            };
            let entered = self.pushed(stepped, token.node as u32, model, token.indent);
            self.arrive(entered, at + 1);
        }
        let has_own_plans = token.holds_faults && token.inner_cost > 0;
        if token.tag == Tag::Leaf || (has_own_plans && self.may_pass(reading, at)) {
            let reluctance = if token.holds_faults { RELUCTANCE } else { 0 };
            let passed = self.passed(stepped, at, ty);
            self.arrive(passed.charged(0, reluctance), token.end);
        }
        true
    }

    /// The state after a child. An unknown element is no better off in a new place.
    pub(super) fn step(&mut self, frame: Frame, node: NodeId) -> Option<State> {
        let state = self.models.step(frame.model, frame.state, node)?;
        let is_at_home = frame.node as NodeId == self.view.tree.parent(node);
        (is_at_home || !self.models.is_undeclared_in(frame.model, node)).then_some(state)
    }

    /// Whether no plan has looked at the content, or at what it will be once its end tags are right.
    fn is_unchecked(&self, frame: Frame) -> bool {
        let node = frame.node as NodeId;
        !self.row.broken.is_empty()
            && (self.row.broken.contains(&node) || self.row.may_lack_end.contains(&node))
            && self.question.faults.binary_search_by_key(&node, |fault| fault.node).is_err()
    }

    fn take_end_tag(&mut self, mut reading: Reading, at: usize) -> bool {
        let token = &self.row.tokens[at];
        let tree = self.view.tree;
        if reading.top.unwrapped > 0 {
            reading.top.unwrapped -= 1;
            self.arrive(reading, at + 1);
            return true;
        }
        let is_own =
            tree.get(reading.top.node as usize).is_some_and(|open| open.name_id() == tree.node(token.node).name_id());
        // What is carried must be put down before it has left its grandparent.
        let is_too_far = matches!(reading.pending_move, PendingMove::Carrying(start, _)
            if self.view.tree.lineage(self.row.tokens[start as usize].node).nth(3) == Some(token.node));
        let is_out_of_line =
            token.indent != INLINE && reading.top.indent != INLINE && token.indent != reading.top.indent;
        if !is_own || is_too_far {
            return false;
        }
        let closed = if self.is_unchecked(reading.top) { self.popped_anyway(reading) } else { self.popped(reading) };
        let Some(closed) = closed else { return false };
        self.arrive(closed.charged(0, if is_out_of_line { OUT_OF_LINE } else { 0 }), at + 1);
        true
    }

    /// Whether the token's element can be passed as a whole, with no look inside.
    pub(super) fn may_pass(&self, reading: Reading, at: usize) -> bool {
        let Token { end, is_broken, .. } = self.row.tokens[at];
        !is_broken
            && !matches!(reading.pending_move, PendingMove::Skipping(start, _) if (at..end).contains(&(start as usize)))
    }

    /// Charges for all inside a token's element, as an element of this type.
    pub(super) fn passed(&mut self, reading: Reading, at: usize, ty: Option<TypeId>) -> Reading {
        let token = &self.row.tokens[at];
        let is_retyped = self.view.tree.is_element(token.node) && ty != self.question.records[token.node].binding().ty;
        let misfit = if is_retyped && !self.fits(token.node, ty) { costs::MISFIT } else { 0 };
        let passed =
            reading.charged(token.inner_cost.saturating_add(misfit), token.inner_surprise).shaped(token.inner_shape);
        if token.holds_faults { self.recorded(passed, at, Change::Leave) } else { passed }
    }

    pub(super) fn fits(&mut self, node: NodeId, ty: Option<TypeId>) -> bool {
        *self.fits.entry((node, ty)).or_insert_with(|| {
            self.spent += FIT_STEPS;
            fit::fits(self.view, node, ty)
        })
    }

    /// The type that a child has in this frame: the one that validation gave it, if it is in its own place.
    pub(super) fn type_in(&mut self, frame: Frame, node: NodeId) -> Option<TypeId> {
        let parent = self.view.tree.parent(node);
        let is_in_place =
            frame.node as NodeId == parent && self.models.ty(frame.model) == self.question.records[parent].binding().ty;
        if is_in_place || parent == DOCUMENT {
            self.question.records[node].binding().ty
        } else {
            self.models.type_of_child(frame.model, node)
        }
    }

    /// Text that is to be the value of a new or renamed element must be one.
    fn suits_value(&self, reading: Reading, node: NodeId) -> bool {
        let is_new = reading.top.node == INVENTED || reading.top.is_renamed;
        match self.models.ty(reading.top.model).map(|ty| &self.view.grammar.schema.ty(ty).content) {
            Some(Content::Value(value)) if is_new => {
                let written = &self.view.text[self.view.tree.node(node).span()];
                written.contains(['&', '<']) || value.accepts(written, self.view.scope(self.view.tree.parent(node)))
            }
            _ => true,
        }
    }

    pub(super) fn arrive(&mut self, reading: Reading, at: usize) {
        self.spent += 1;
        self.ahead.entry(at).or_default().push(reading);
    }

    pub(super) fn recorded(&mut self, reading: Reading, at: usize, change: Change) -> Reading {
        self.spent += EVENT_STEPS;
        self.events.push(Event { change, at, frame: reading.top, earlier: reading.trail, margin: None, doubt: None });
        Reading { trail: self.events.len() as u32 - 1, ..reading }
    }

    /// Marks the reading's last change as a guess.
    pub(super) fn doubt_last(&mut self, reading: Reading, doubt: Option<Doubt>) {
        self.events[reading.trail as usize].doubt = doubt;
    }

    fn surprise(&mut self, frame: Frame, next: Word) -> i32 {
        let parent = self.models.word(frame.model);
        let key = (parent, frame.previous, next);
        *self
            .surprises
            .entry(key)
            .or_insert_with(|| token::surprise(self.question.habits, parent, frame.previous, next))
    }

    /// After one more child in the top frame.
    pub(super) fn stepped(&mut self, reading: Reading, state: State, word: Word, indent: u16) -> Reading {
        let top = reading.top;
        let is_too_shallow = top.indent != INLINE && indent <= top.indent;
        let is_uneven = indent != INLINE && top.child_indent != INLINE && indent != top.child_indent;
        let misalignment = if is_too_shallow {
            TOO_SHALLOW
        } else if is_uneven {
            OUT_OF_LINE
        } else {
            0
        };
        let surprise = self.surprise(top, word) + misalignment;
        let child_indent = if top.child_indent == INLINE { indent } else { top.child_indent };
        let shape = token::shape(self.models.word(top.model), top.previous, word);
        Reading { top: Frame { state, previous: word, child_indent, ..top }, ..reading }
            .charged(0, surprise)
            .shaped(shape)
    }

    fn frame(&self, node: u32, model: ModelId, indent: u16, below: u32) -> Frame {
        let state = self.models.start(model);
        Frame {
            node,
            model,
            state,
            previous: EDGE,
            indent,
            child_indent: INLINE,
            unwrapped: 0,
            is_renamed: false,
            below,
        }
    }

    pub(super) fn pushed(&mut self, reading: Reading, node: u32, model: ModelId, indent: u16) -> Reading {
        let below = self.frames.insert_full(reading.top).0 as u32;
        Reading {
            top: self.frame(node, model, indent, below),
            wrappers: reading.wrappers + u8::from(node == INVENTED),
            ..reading
        }
    }

    /// `None` if the top frame's content is not complete.
    pub(super) fn popped(&mut self, reading: Reading) -> Option<Reading> {
        let is_complete = self.models.accepts(reading.top.model, reading.top.state);
        if is_complete { self.popped_anyway(reading) } else { None }
    }

    pub(super) fn popped_anyway(&mut self, reading: Reading) -> Option<Reading> {
        let top = reading.top;
        let below = *self.frames.get_index(top.below as usize)?;
        let cost = if self.models.accepts(top.model, top.state) { 0 } else { costs::TOLERATE };
        let surprise = self.surprise(top, EDGE);
        let wrappers = reading.wrappers - u8::from(top.node == INVENTED);
        let shape = token::shape(self.models.word(top.model), top.previous, EDGE);
        Some(Reading { top: below, wrappers, ..reading }.charged(cost, surprise).shaped(shape))
    }

    /// The cheapest of each stack, best first. The best settled reading is always among them.
    fn cheapest(&mut self, mut readings: Vec<Reading>, most: usize) -> Vec<Reading> {
        if readings.len() == 1 {
            return readings;
        }
        readings.sort_by_key(|reading| reading.cost);
        let settled = readings.iter().find(|reading| reading.is_settled()).copied();
        let dearest = settled.map_or(u32::MAX, |best| best.cost.changes.saturating_add(WIDTH));
        let mut winners = HashMap::with_capacity_and_hasher(most.min(readings.len()), Default::default());
        let mut kept = 0;
        for index in 0..readings.partition_point(|reading| reading.cost.changes <= dearest) {
            let reading = readings[index];
            match winners.entry((reading.top, reading.pending_move)) {
                Entry::Occupied(winner) => {
                    rivals::note(self.view, self.row, &mut self.events, &readings[*winner.get()], &reading);
                }
                Entry::Vacant(place) if kept < most => {
                    place.insert(kept);
                    readings[kept] = reading;
                    kept += 1;
                }
                Entry::Vacant(_) => {}
            }
        }
        readings.truncate(kept);
        if !readings.iter().any(Reading::is_settled) {
            readings.extend(settled);
        }
        readings
    }
}
