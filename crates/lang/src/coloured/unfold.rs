//! Unfolds a coloured net: a place for each colour, and a transition for each binding.

use std::collections::BTreeSet;

use rewnet_model::{Count, MAX_INDICES, Name, Sort};
use rustc_hash::FxHashSet;

use super::bindings::{Search, Solutions};
use super::colour::{components, product};
use super::limits::{MAX_STEPS, MAX_TRANSITIONS, Totals, check_places, stuck_at};
use super::tables::Tables;
use super::terms::{Binding, Multiset, Stuck, Tokens};
use super::{ColourId, ColouredNet, ColouredTransition};
use crate::drawing::{ArcKey, Choice, Drawing, DrawnNode, Family, settle};
use crate::error::Result;
use crate::source::{Sources, Span};

/// The bindings of one transition.
struct Bindings {
    /// The variables that its guard confines, and their values.
    confined: Vec<(usize, u32)>,
    solutions: Solutions,
    /// Its other variables, which take every value.
    free: Vec<(usize, u32)>,
}

struct Unfolder<'a> {
    net: &'a ColouredNet,
    sources: &'a Sources,
    binding: Binding,
    drawing: Drawing,
    /// By colour, its position in the drawing's enumerations, if it has names.
    enumerations: Vec<Option<usize>>,
    /// By coloured place, its first place in the drawing.
    first_places: Vec<usize>,
    tables: Tables,
    totals: Totals,
    has_noted_truncation: bool,
}

/// Settles the names of the net's nodes, and unfolds it.
pub fn unfold(mut net: ColouredNet, sources: &Sources, choice: Choice) -> Result<Drawing> {
    let by_id = choice.options.by_id;
    let take = |node: &mut DrawnNode| {
        std::mem::replace(node, DrawnNode::new(String::new(), String::new()))
    };
    let mut places: Vec<_> = net.places.iter_mut().map(|place| take(&mut place.node)).collect();
    let mut transitions: Vec<_> =
        net.transitions.iter_mut().map(|own| take(&mut own.node)).collect();
    settle(&mut places, by_id);
    settle(&mut transitions, by_id);
    // The indices of a place and of a transition are shown by their stem alone.
    let mut taken: FxHashSet<_> =
        places.iter().chain(&transitions).map(|node| node.name.clone()).collect();
    let of_places: FxHashSet<_> = places.iter().map(|place| &place.name).collect();
    for node in transitions.iter_mut().filter(|node| of_places.contains(&node.name)) {
        while !taken.insert(node.name.clone()) {
            node.name.push('\'');
        }
        node.has_alias |= by_id;
    }

    let mut unfolder = Unfolder::new(&net, sources);
    check_places(&net, &places)?;
    for (index, node) in places.into_iter().enumerate() {
        unfolder.add_place(index, node)?;
    }
    if !choice.is_imported {
        unfolder.tables = Tables::find(&net, &unfolder.drawing);
    }
    // All are counted first, so that a net that is too large is refused before it takes memory.
    let named = net.transitions.iter().zip(&transitions);
    let all_bindings: Vec<_> = named
        .map(|(transition, node)| unfolder.bindings(transition, &node.called()))
        .collect::<Result<_>>()?;
    for ((transition, node), bindings) in net.transitions.iter().zip(transitions).zip(all_bindings)
    {
        unfolder.add_transition(transition, node, &bindings)?;
    }
    Ok(unfolder.finish())
}

impl<'a> Unfolder<'a> {
    fn new(net: &'a ColouredNet, sources: &'a Sources) -> Self {
        let mut drawing = Drawing::default();
        let mut add = |enumeration| {
            drawing.enumerations.push(enumeration);
            drawing.enumerations.len() - 1
        };
        let enumerations =
            net.colours.iter().map(|colour| colour.as_enumeration().map(&mut add)).collect();
        Self {
            net,
            sources,
            binding: Binding::new(net.variables.len(), MAX_STEPS),
            drawing,
            enumerations,
            first_places: Vec::new(),
            tables: Tables::default(),
            totals: Totals::default(),
            has_noted_truncation: false,
        }
    }

    /// Adds a family, with a member for each list of positions in these colours.
    fn add_family(
        &mut self,
        sort: Sort,
        node: DrawnNode,
        span: Span,
        domain: &[ColourId],
        members: &[Vec<u32>],
    ) -> Result<()> {
        let colours: Vec<_> = domain.iter().map(|&colour| &self.net.colours[colour]).collect();
        let fits = domain.len() <= MAX_INDICES
            && colours
                .iter()
                .all(|colour| colour.greatest_index() <= Name::greatest_index(domain.len()));
        let nodes = if sort == Sort::Place {
            &mut self.drawing.places
        } else {
            &mut self.drawing.transitions
        };
        let start = nodes.len();
        for positions in members {
            let values = colours.iter().zip(positions);
            let mut member = DrawnNode::new(String::new(), node.name.clone());
            if fits {
                member.indices = values.map(|(colour, &at)| colour.index(at)).collect();
            } else {
                // Its colours become part of a plain name, which looks the same.
                let texts: Vec<_> = values.map(|(colour, &at)| colour.text(at)).collect();
                member.name += &format!("[{}]", texts.join(", "));
            }
            self.totals.add_name(&member.name, span)?;
            nodes.push(member);
        }
        let index_enumerations =
            domain.iter().map(|&colour| self.enumerations[colour]).filter(|_| fits).collect();
        let members = start..nodes.len();
        self.drawing.families.push(Family { sort, node, index_enumerations, members });
        Ok(())
    }

    /// The counts of a term under the present binding.
    fn counts(
        &mut self,
        term: &Multiset,
        span: Span,
        what: impl Fn() -> String,
    ) -> Result<Vec<(usize, Count)>> {
        let narrow = |tokens: Tokens| {
            let entry = |(value, count)| {
                Ok((value as usize, Count::try_from(count).map_err(|_| Stuck::Overflow)?))
            };
            tokens.into_iter().map(entry).collect()
        };
        let counts = self
            .binding
            .tokens(term)
            .and_then(narrow)
            .map_err(|stuck| stuck_at(span, &what(), stuck))?;
        if self.binding.has_truncated.get()
            && !std::mem::replace(&mut self.has_noted_truncation, true)
        {
            self.drawing.notes.push(format!(
                "{}: a subtraction takes tokens that are not there, which the standard leaves undefined; such a count is taken as 0",
                self.sources.position(span)
            ));
        }
        Ok(counts)
    }

    fn add_place(&mut self, index: usize, node: DrawnNode) -> Result<()> {
        let (place, first) = (&self.net.places[index], self.drawing.places.len());
        let marking = self
            .counts(&place.marking, place.span, || format!("the marking of `{}`", node.called()))?;
        let sizes = self.net.sizes(&place.domain);
        let values = 0..product(sizes.iter().copied()) as u64;
        let members: Vec<_> = values.map(|value| components(value, &sizes)).collect();
        self.add_family(Sort::Place, node, place.span, &place.domain, &members)?;
        self.first_places.push(first);
        self.drawing.tokens.resize(self.drawing.places.len(), 0);
        self.drawing.capacities.resize(self.drawing.places.len(), 0);
        for (value, count) in marking {
            self.drawing.tokens[first + value] = count;
        }
        Ok(())
    }

    /// The bindings of a transition, unless they make the net too large.
    fn bindings(&mut self, transition: &ColouredTransition, name: &str) -> Result<Bindings> {
        let guard = self.tables.guard(transition);
        let (mut in_guard, mut in_arcs) = (BTreeSet::new(), BTreeSet::new());
        guard.for_each_variable(&mut |variable| _ = in_guard.insert(variable));
        for arc in &transition.arcs {
            arc.tokens.for_each_variable(&mut |variable| _ = in_arcs.insert(variable));
        }
        let sized =
            |&variable: &usize| (variable, self.net.colours[self.net.variables[variable]].size);
        let confined: Vec<_> = in_guard.iter().map(sized).collect();
        let free: Vec<_> = in_arcs.difference(&in_guard).map(sized).collect();
        let mut solutions = Solutions::default();
        Search { guard: &guard, variables: &confined, most: MAX_TRANSITIONS }
            .extend(&mut self.binding, &mut solutions)
            .map_err(|stuck| stuck_at(transition.span, &format!("the guard of `{name}`"), stuck))?;
        let choices = product(free.iter().map(|&(_, size)| size));
        self.totals.add_transition(transition, name, solutions.count, choices)?;
        Ok(Bindings { confined, solutions, free })
    }

    fn add_transition(
        &mut self,
        transition: &ColouredTransition,
        node: DrawnNode,
        bindings: &Bindings,
    ) -> Result<()> {
        let Bindings { confined, solutions, free } = bindings;
        let mut variables: Vec<_> =
            confined.iter().chain(free).map(|&(variable, _)| variable).collect();
        variables.sort_unstable();
        let free_sizes: Vec<_> = free.iter().map(|&(_, size)| size).collect();
        let (mut members, name) = (Vec::new(), node.called());
        for solution in 0..solutions.count as usize {
            let values = &solutions.values[solution * confined.len()..][..confined.len()];
            for choice in 0..product(free_sizes.iter().copied()) as u64 {
                let values = values.iter().copied().chain(components(choice, &free_sizes));
                for (&(variable, _), value) in confined.iter().chain(free).zip(values) {
                    self.binding.values[variable] = Some(value);
                }
                self.add_arcs(transition, &name, self.drawing.transitions.len() + members.len())?;
                members.push(
                    variables
                        .iter()
                        .filter_map(|&variable| self.binding.values[variable])
                        .collect(),
                );
            }
        }
        for &variable in &variables {
            self.binding.values[variable] = None;
        }
        let domain: Vec<_> =
            variables.iter().map(|&variable| self.net.variables[variable]).collect();
        self.add_family(Sort::Tran, node, transition.span, &domain, &members)?;
        self.drawing.priorities.resize(self.drawing.transitions.len(), transition.priority);
        Ok(())
    }

    /// Adds the arcs of the present binding, which is the transition with this index.
    fn add_arcs(
        &mut self,
        coloured: &ColouredTransition,
        name: &str,
        transition: usize,
    ) -> Result<()> {
        let what = || format!("an arc of `{name}`");
        for arc in &coloured.arcs {
            for (value, weight) in self.counts(&arc.tokens, arc.span, what)? {
                let key = ArcKey {
                    transition,
                    kind: arc.kind,
                    place: self.first_places[arc.place] + value,
                };
                self.drawing
                    .join(key, weight)
                    .ok_or_else(|| stuck_at(arc.span, &what(), Stuck::Overflow))?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Drawing {
        if self.drawing.priorities.iter().all(|&priority| priority == 0) {
            self.drawing.priorities.clear();
        }
        self.drawing.constant_places = self.tables.empty_places(&self.drawing);
        self.drawing
    }
}
