//! Which places some states mark, and which steps they take.

use std::sync::Arc;

use bumpalo::Bump;
use rewnet_engine::{Batch, RegionId, positions};
use rewnet_model::{Fault, Interpreter, Label, Part};
use rewnet_moves::Terms;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, Literal, Lowering, Runner};
use crate::layout::Layout;
use crate::space::NetSpace;

/// Whoever looks for parts of a model. Threads share it.
pub trait Seeker: Sync {
    /// Whether no state has been seen to use the part, and it matters.
    fn seeks(&self, part: Part) -> bool;

    /// Whether it seeks any transition or rule.
    fn seeks_steps(&self) -> bool;

    /// Notes that a state uses the part.
    fn found(&self, part: Part);
}

/// Tells which places of a layout are marked.
struct PlaceTests {
    /// It keeps its address, by which the tests are found.
    _layout: Arc<Layout>,
    code: Code,
    /// Those that were still sought when it was last used.
    tests: Vec<(Part, Literal)>,
}

/// One thread's buffers, for one seeker.
#[derive(Default)]
pub struct UsageScratch {
    runner: Runner,
    selected: Vec<u64>,
    places: FxHashMap<usize, PlaceTests>,
    /// The region that was last looked at, and its actions that may still show something.
    region: Option<RegionId>,
    actions: Vec<(Label, Literal)>,
}

/// The most layouts whose tests a thread keeps.
const MOST_LAYOUTS: usize = 64;

impl NetSpace<'_> {
    /// The places and transitions of the nets of some regions. They are in no order.
    pub fn parts_of(&self, regions: impl Iterator<Item = RegionId>) -> Vec<Part> {
        let mut entries = FxHashSet::<u32>::default();
        let mut parts = FxHashSet::default();
        for key in regions.map(|region| self.nets().key(region)) {
            rewnet_limits::poll();
            entries.extend(key.entries.iter());
            parts.extend(key.capacities.places().map(Part::Place));
        }
        parts
            .extend(entries.into_iter().flat_map(|entry| Part::of_entry(self.nets().entry(entry))));
        Vec::from_iter(parts)
    }

    /// Whether a state of the region could use something that is sought. Its layout and its moves
    /// often show that none can.
    pub fn may_use(
        &self,
        region: RegionId,
        seeker: &impl Seeker,
        scratch: &mut UsageScratch,
    ) -> bool {
        self.narrow_to_sought(region, seeker, scratch);
        let places = &scratch.places[&Arc::as_ptr(self.layout(region)).addr()];
        !places.tests.is_empty()
            || !scratch.actions.is_empty()
            || self.interpreted_guards(region, seeker).next().is_some()
    }

    /// Leaves in the scratch just the tests and actions of a region that are still of use.
    fn narrow_to_sought(&self, region: RegionId, seeker: &impl Seeker, scratch: &mut UsageScratch) {
        let layout = self.layout(region);
        let address = Arc::as_ptr(layout).addr();
        if scratch.places.len() == MOST_LAYOUTS && !scratch.places.contains_key(&address) {
            scratch.places.clear();
        }
        let places = scratch.places.entry(address).or_insert_with(|| place_tests(layout, seeker));
        places.tests.retain(|&(place, _)| seeker.seeks(place));
        if scratch.region.replace(region) != Some(region) {
            scratch.actions.clear();
            if seeker.seeks_steps() {
                let actions = self.program(region).actions.iter();
                let labelled = actions.map(|action| (self.label(action.edge.label), action.guard));
                scratch.actions.extend(labelled);
            }
        }
        scratch.actions.retain(|&(label, _)| self.may_show(label, seeker));
    }

    /// Whether a step with this label could use something that is sought.
    fn may_show(&self, label: Label, seeker: &impl Seeker) -> bool {
        seeker.seeks(Part::Step(label))
            || self.model.block_with(label, |rule| seeker.seeks(rule)).is_some()
    }

    /// Where the interpreter may take a step that is sought.
    fn interpreted_guards(
        &self,
        region: RegionId,
        seeker: &impl Seeker,
    ) -> impl Iterator<Item = Literal> {
        let all = if seeker.seeks_steps() { &self.program(region).interpreted[..] } else { &[] };
        // Where the model controls its rules, one entry stands for all steps.
        let matters = |rule| self.model.controls_rules() || seeker.seeks(Part::rule(rule));
        all.iter().filter(move |&&(rule, _)| matters(rule)).map(|&(_, guard)| guard)
    }

    /// Tells the seeker of each part that it seeks and a state of the batch uses.
    pub fn find_uses(
        &self,
        batch: &Batch,
        seeker: &impl Seeker,
        scratch: &mut UsageScratch,
    ) -> Result<(), Fault> {
        self.narrow_to_sought(batch.region, seeker, scratch);
        let UsageScratch { runner, selected, places, actions, .. } = scratch;
        runner.vectors = self.tuning.vectors;
        let PlaceTests { code, tests, .. } =
            &places[&Arc::as_ptr(self.layout(batch.region)).addr()];
        runner.load(code, batch);
        for &(place, is_marked) in tests {
            if runner.select(code, is_marked, selected) {
                seeker.found(place);
            }
        }
        if !seeker.seeks_steps() {
            return Ok(());
        }

        let (code, interpreter) = (&self.program(batch.region).code, Interpreter::new(self.model));
        let note_step = |label, position| {
            seeker.found(Part::Step(label));
            if let Some(block) = self.model.block_with(label, |rule| seeker.seeks(rule)) {
                let rules = interpreter.rules_within(block, &self.state_at(batch, position))?;
                rules.into_iter().for_each(|rule| seeker.found(Part::rule(rule)));
            }
            Ok::<_, Fault>(())
        };
        runner.load(code, batch);
        for &(label, guard) in actions.iter() {
            if runner.select(code, guard, selected) {
                let mut sources = positions(selected).take_while(|_| self.may_show(label, seeker));
                sources.try_for_each(|position| note_step(label, position))?;
            }
        }
        for guard in self.interpreted_guards(batch.region, seeker) {
            if !runner.select(code, guard, selected) {
                continue;
            }
            for position in positions(selected).take_while(|_| seeker.seeks_steps()) {
                let steps = interpreter.steps(&self.state_at(batch, position))?;
                let mut taken = steps.iter().filter(|step| step.result.is_ok());
                taken.try_for_each(|step| note_step(step.label, position))?;
            }
        }
        Ok(())
    }
}

fn place_tests(layout: &Arc<Layout>, seeker: &impl Seeker) -> PlaceTests {
    let arena = Bump::new();
    let terms = Terms::new(&arena, layout.markings());
    let mut lowering = Lowering::new(&terms, layout);
    let sought = layout.plan.places.iter().filter(|&&place| seeker.seeks(Part::Place(place)));
    let test =
        |&place| (Part::Place(place), lowering.literal(terms.at_least(terms.count(place), 1)));
    let tests = sought.map(test).filter(|&(_, is_marked)| is_marked != Literal::FALSE).collect();
    PlaceTests { _layout: layout.clone(), code: lowering.finish(), tests }
}
