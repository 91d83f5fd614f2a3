//! Places that are only read or taken from. Nets keep tables of data in such places, and a binding
//! that needs a row which a table lacks can never fire.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rewnet_model::ArcKind;

use super::colour::components;
use super::terms::{Multiset, Scalar};
use super::{ColouredNet, ColouredTransition};
use crate::drawing::Drawing;

#[derive(Default)]
pub struct Tables {
    /// By coloured place that never gains a token and lacks some colours: the colours that it has.
    rows: BTreeMap<usize, Arc<[Vec<u32>]>>,
    /// The places whose rows have become part of a guard.
    used: BTreeSet<usize>,
}

impl Tables {
    /// `drawing` has the net's unfolded places.
    pub fn find(net: &ColouredNet, drawing: &Drawing) -> Self {
        let mut may_gain = vec![false; net.places.len()];
        for transition in &net.transitions {
            let mut inputs = BTreeMap::new();
            for arc in transition.arcs.iter().filter(|arc| arc.kind == ArcKind::Input) {
                inputs.insert(arc.place, &arc.tokens);
            }
            for arc in transition.arcs.iter().filter(|arc| arc.kind == ArcKind::Output) {
                may_gain[arc.place] |= inputs.remove(&arc.place) != Some(&arc.tokens);
            }
        }
        let mut tables = Self::default();
        for (index, place) in net.places.iter().enumerate() {
            let tokens = &drawing.tokens[drawing.families[index].members.clone()];
            if !may_gain[index] && !place.domain.is_empty() && tokens.contains(&0) {
                let sizes = net.sizes(&place.domain);
                let marked = (0..).zip(tokens).filter(|&(_, &count)| count > 0);
                let rows = marked.map(|(value, _)| components(value, &sizes));
                tables.rows.insert(index, rows.collect());
            }
        }
        tables
    }

    /// A transition's guard, and the condition that each table has what it takes from there.
    pub fn guard(&mut self, transition: &ColouredTransition) -> Scalar {
        let mut conditions = vec![transition.guard.clone()];
        for arc in &transition.arcs {
            if matches!(arc.kind, ArcKind::Input | ArcKind::Read)
                && let Some(rows) = self.rows.get(&arc.place)
            {
                let mut tuples = Vec::new();
                sure_tuples(&arc.tokens, &mut tuples);
                for tuple in tuples {
                    self.used.insert(arc.place);
                    conditions
                        .push(Scalar::Among(tuple.into_iter().cloned().collect(), rows.clone()));
                }
            }
        }
        Scalar::All(conditions)
    }

    /// The unfolded places that those guards take to stay empty.
    pub fn empty_places(&self, drawing: &Drawing) -> Vec<usize> {
        let places = self.used.iter().flat_map(|&place| drawing.families[place].members.clone());
        places.filter(|&place| drawing.tokens[place] == 0).collect()
    }
}

/// The tuples that a term surely has a token of.
fn sure_tuples<'t>(term: &'t Multiset, tuples: &mut Vec<Vec<&'t Scalar>>) {
    match term {
        Multiset::Tuple(parts) => tuples.push(parts.iter().map(|part| &part.term).collect()),
        Multiset::Sum(parts) => parts.iter().for_each(|part| sure_tuples(part, tuples)),
        Multiset::Scaled(factor, tokens) if matches!(**factor, Scalar::Known(1..)) => {
            sure_tuples(tokens, tuples)
        }
        _ => {}
    }
}
