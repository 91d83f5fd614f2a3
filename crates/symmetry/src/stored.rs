//! A group in a checkpoint. The states there stand for its orbits, so a resumed run needs the same.

use crate::permutations::{Perm, Point};
use rewnet_model::{Formula, Model, Natural, Node, Place, Reader, State, Tran, Writer};

use crate::{Group, Restriction, Subject, Symmetry};

impl Restriction {
    /// Its kind and its index.
    pub fn write(out: &mut Writer, restriction: &Self) {
        let code = match *restriction {
            Self::Differs(Subject::Rule(index)) => [0, index],
            Self::Differs(Subject::Predicate(index)) => [1, index],
            Self::Unproved(Subject::Rule(index)) => [2, index],
            Self::Unproved(Subject::Predicate(index)) => [3, index],
            Self::TooLarge => [4, 0],
            Self::Unsettled => [5, 0],
        };
        code.into_iter().for_each(|number| out.number(number));
    }

    /// One of this model and question.
    pub fn read(input: &mut Reader, model: &Model, predicates: &[Formula]) -> Option<Self> {
        let (kind, index): (u8, usize) = (input.number()?, input.number()?);
        let rule = (index < model.rules.len()).then_some(Subject::Rule(index));
        let predicate = (index < predicates.len()).then_some(Subject::Predicate(index));
        match kind {
            0 | 1 => [rule, predicate][usize::from(kind)].map(Self::Differs),
            2 | 3 => [rule, predicate][usize::from(kind - 2)].map(Self::Unproved),
            4 => Some(Self::TooLarge),
            _ => (kind == 5).then_some(Self::Unsettled),
        }
    }
}

impl<'a> Symmetry<'a> {
    /// The nodes that its group moves, its generators, and its order.
    pub fn write(out: &mut Writer, symmetry: &Self) {
        let group = &symmetry.group;
        out.list(&group.nodes, |out, node| {
            out.number(matches!(node, Node::Tran(_)));
            out.name(node.name());
        });
        out.list(&group.generators, |out, perm| {
            (0..group.nodes.len() as Point).for_each(|point| out.number(perm.of(point)))
        });
        out.natural(&group.order());
    }

    /// A group that keeps the first state. All else is proved again.
    pub fn read(
        input: &mut Reader,
        model: &'a Model,
        first: &State,
        predicates: &'a [Formula],
    ) -> Option<Self> {
        let nodes = input.list(|own| {
            Some(if own.flag()? {
                Node::Tran(Tran(own.name()?))
            } else {
                Node::Place(Place(own.name()?))
            })
        })?;
        let colour = |node: Node| {
            (
                matches!(node, Node::Place(_)),
                Vec::from_iter(model.labels.iter().map(|label| label.contains(node))),
            )
        };
        let generators = input.list(|own| {
            let image = |&node: &Node| {
                own.number().filter(|&image: &Point| {
                    nodes.get(image as usize).is_some_and(|&image| colour(image) == colour(node))
                })
            };
            let images: Vec<_> = nodes.iter().map(image).collect::<Option<_>>()?;
            are_distinct(&images).then(|| Perm::from_iter(images))
        })?;
        let order =
            input.natural().filter(|order| *order > Natural::ONE && are_distinct(&nodes))?;
        let group = Group::new(&nodes, &generators, crate::permutations::logarithm(&order))?;
        let keeps_first = |perm| {
            group.net(perm, &first.net) == first.net
                && group.bag(perm, &first.marking) == first.marking
        };
        (group.order() == order && group.generators.iter().all(keeps_first))
            .then(|| Self::new(group, model, predicates))
    }
}

fn are_distinct<T: Ord>(items: &[T]) -> bool {
    std::collections::BTreeSet::from_iter(items).len() == items.len()
}
