//! A group in a checkpoint. The states there stand for its orbits, so a resumed run needs the same.

use rewnet_model::{Formula, Model, Natural, Node, Place, Reader, State, Tran, Writer};

use crate::finder::Restriction;
use crate::group::Group;
use crate::permutations::{Perm, Point, logarithm};
use crate::proof::Symmetry;
use crate::subject::Subject;

impl Restriction {
    /// Writes its kind, and the index of its subject.
    pub fn write(out: &mut Writer, restriction: &Self) {
        let [kind, index] = match *restriction {
            Self::Differs(Subject::Rule(index)) => [0, index],
            Self::Differs(Subject::Predicate(index)) => [1, index],
            Self::Unproved(Subject::Rule(index)) => [2, index],
            Self::Unproved(Subject::Predicate(index)) => [3, index],
            Self::TooLarge => [4, 0],
            Self::Unsettled => [5, 0],
        };
        out.number(kind);
        out.number(index);
    }

    /// Reads a restriction, whose subject must be in this model or question.
    pub fn read(input: &mut Reader, model: &Model, predicates: &[Formula]) -> Option<Self> {
        let kind: u8 = input.number()?;
        let index: usize = input.number()?;
        let rule = (index < model.rules.len()).then_some(Subject::Rule(index));
        let predicate = (index < predicates.len()).then_some(Subject::Predicate(index));
        match kind {
            0 => rule.map(Self::Differs),
            1 => predicate.map(Self::Differs),
            2 => rule.map(Self::Unproved),
            3 => predicate.map(Self::Unproved),
            4 => Some(Self::TooLarge),
            5 => Some(Self::Unsettled),
            _ => None,
        }
    }
}

impl<'a> Symmetry<'a> {
    /// Writes the nodes that its group moves, its generators, and its order.
    pub fn write(out: &mut Writer, symmetry: &Self) {
        let group = &symmetry.group;
        out.list(&group.nodes, |out, node| {
            out.number(matches!(node, Node::Tran(_)));
            out.name(node.name());
        });
        out.list(&group.generators, |out, perm| {
            for point in 0..group.nodes.len() as Point {
                out.number(perm.of(point));
            }
        });
        out.natural(&group.order());
    }

    /// Reads a group, and checks that it keeps labels and the first state. The run proves the rest.
    pub fn read(
        input: &mut Reader,
        model: &'a Model,
        first: &State,
        predicates: &'a [Formula],
    ) -> Option<Self> {
        let nodes = input.list(|input| {
            Some(if input.flag()? {
                Node::Tran(Tran(input.name()?))
            } else {
                Node::Place(Place(input.name()?))
            })
        })?;
        let colour = |node: Node| {
            (
                matches!(node, Node::Place(_)),
                Vec::from_iter(model.labels.iter().map(|label| label.contains(node))),
            )
        };
        let generators = input.list(|input| {
            let image = |&node: &Node| {
                input.number().filter(|&image: &Point| {
                    nodes.get(image as usize).is_some_and(|&image| colour(image) == colour(node))
                })
            };
            let images: Vec<_> = nodes.iter().map(image).collect::<Option<_>>()?;
            are_distinct(&images).then(|| Perm::from_iter(images))
        })?;
        let order =
            input.natural().filter(|order| *order > Natural::ONE && are_distinct(&nodes))?;
        let group = Group::new(&nodes, &generators, logarithm(&order))?;
        let keeps_first = |perm| {
            group.rename_net(perm, &first.net) == first.net
                && group.rename_bag(perm, &first.marking) == first.marking
        };
        (group.order() == order && group.generators.iter().all(keeps_first))
            .then(|| Self::new(group, model, predicates))
    }
}

fn are_distinct<T: Ord>(items: &[T]) -> bool {
    std::collections::BTreeSet::from_iter(items).len() == items.len()
}
