//! From a drawing, whose nodes go by their indices, to a net with the names of a model.

use std::sync::Arc;

use rewnet_model::{
    ArcKind, Arcs, Bag, Count, Expr, Fairness, Name, Net, Node, NodeSet, Place, Placement, Sort,
    StepSet, Symbols, Tran,
};
use rustc_hash::FxHashSet;

use crate::ColouredNode;
use crate::drawing::{Drawing, DrawnFairness, DrawnNode, Family};
use crate::error::Result;
use crate::sketch::NodeIndex;

/// A drawing in the terms of a model.
pub struct Built {
    pub net: Net,
    pub marking: Bag,
    pub aliases: Vec<(String, Name)>,
    pub idle_places: Vec<Place>,
    pub units: Vec<Vec<Place>>,
    pub pages: Vec<Placement>,
    pub rates: Vec<(Tran, Result<Expr>)>,
    pub fairness: Vec<Fairness>,
    pub coloured: Vec<ColouredNode>,
    pub constant_places: Vec<Place>,
}

impl Drawing {
    pub fn build(&self, symbols: &mut Symbols) -> Built {
        let mut name_of = |node: &DrawnNode| {
            let indices: Vec<_> = node.indices.iter().copied().map(i64::from).collect();
            Name::indexed(symbols.intern(&node.name), &indices).expect("its indices fit")
        };
        let places: Vec<_> = self.places.iter().map(&mut name_of).collect();
        let transitions: Vec<_> = self.transitions.iter().map(name_of).collect();
        let bag = |entries: &mut dyn Iterator<Item = (usize, Count)>| {
            Bag::sum(entries.map(|(place, count)| (Place(places[place]), count)))
                .expect("no place comes twice, so nothing is added up")
        };
        let entries = transitions.iter().enumerate().map(|(at, &name)| {
            let bags = ArcKind::ALL.map(|kind| bag(&mut self.arcs_of(at, kind)));
            let priority = self.priorities.get(at).copied().unwrap_or(0);
            (Tran(name), Arc::new(Arcs::new(bags)).with_priority(priority))
        });
        let net = Net::new(entries, bag(&mut self.capacities.iter().copied().enumerate()));
        let marking = bag(&mut self.tokens.iter().copied().enumerate());

        let nodes =
            self.places.iter().zip(&places).chain(self.transitions.iter().zip(&transitions));
        let aliases = nodes.filter(|(node, _)| node.has_alias);
        let aliases = aliases.map(|(node, &name)| (node.id.clone(), name)).collect();
        let joined: FxHashSet<_> = self.arcs.keys().map(|arc| arc.place).collect();
        let idle = (0..places.len()).filter(|at| self.tokens[*at] == 0 && !joined.contains(at));
        let place = |at: usize| Place(places[at]);
        let units = self.units.iter().map(|unit| unit.iter().copied().map(place).collect());
        let rates = transitions.iter().zip(&self.rates).filter_map(|(&name, rate)| {
            let term = rate.as_ref().map(Option::as_ref).transpose()?;
            Some((Tran(name), term.map(|term| term.build(&places)).map_err(Clone::clone)))
        });
        let fairness = self.fairness.iter().map(|&DrawnFairness { transition, is_strong }| {
            let name = transitions[transition];
            let transitions = vec![NodeSet::of(Node::Tran(Tran(name)))];
            Fairness {
                is_strong,
                steps: StepSet { transitions, rules: Vec::new() },
                text: symbols.show(name),
            }
        });
        let fairness = fairness.collect();
        self.add_captions(symbols);
        Built {
            pages: self.build_pages(&places, &transitions),
            fairness,
            rates: rates.collect(),
            coloured: self.build_families(symbols, &places, &transitions),
            constant_places: self.constant_places.iter().copied().map(place).collect(),
            net,
            marking,
            aliases,
            idle_places: idle.map(place).collect(),
            units: units.collect(),
        }
    }

    fn add_captions(&self, symbols: &mut Symbols) {
        let families = self.families.iter().map(|family| (family.sort, &family.node));
        for (sort, node) in self.nodes().chain(families) {
            let Some(shared_name) = &node.shared_name else { continue };
            match sort {
                Sort::Place => symbols.place_captions.add(&node.name, shared_name),
                _ => symbols.transition_captions.add(&node.name, shared_name),
            }
        }
    }

    fn build_pages(&self, places: &[Name], transitions: &[Name]) -> Vec<Placement> {
        let (of_places, of_transitions): (Vec<_>, Vec<_>) =
            self.families.iter().partition(|family| family.sort == Sort::Place);
        let range = |families: &[&Family], at: usize| {
            families.get(at).map_or(at..at + 1, |family| family.members.clone())
        };
        let members = |node| match node {
            NodeIndex::Place(at) => {
                places[range(&of_places, at)].iter().map(|&name| Node::Place(Place(name))).collect()
            }
            NodeIndex::Transition(at) => {
                let names = &transitions[range(&of_transitions, at)];
                names.iter().map(|&name| Node::Tran(Tran(name))).collect()
            }
        };
        self.pages.iter().map(|page| page.placement(members)).collect()
    }

    /// Also tells the symbols how to show the indices of each family.
    fn build_families(
        &self,
        symbols: &mut Symbols,
        places: &[Name],
        transitions: &[Name],
    ) -> Vec<ColouredNode> {
        let earlier = symbols.enumerations.len();
        symbols.enumerations.extend_from_slice(&self.enumerations);
        let build = |Family { sort, node, index_enumerations, members }: &Family| {
            let stem = symbols.intern(&node.name);
            let positions = index_enumerations.iter().map(|own| own.map(|at| earlier + at));
            symbols.enumerate_indices(stem, positions.collect());
            let names = if *sort == Sort::Place { places } else { transitions };
            let (name, id) = (node.name.clone(), node.has_alias.then(|| node.id.clone()));
            ColouredNode { sort: *sort, name, id, members: names[members.clone()].to_vec() }
        };
        self.families.iter().map(build).collect()
    }
}
