//! A group in a checkpoint. The states there stand for its orbits, so a resumed run needs the same.

use rewnet_model::{Formula, Model, Natural, Node, Reader, State, Writer};

use crate::classes::NodeClass;
use crate::finder::Restriction;
use crate::group::Group;
use crate::permutations::{Perm, Point, Repeated, Shape, logarithm};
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
            // Only a chain has rates for subjects, and no checkpoint holds a chain.
            Self::Differs(_) | Self::Unproved(_) => return,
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

/// The first version of the format that says how a group chooses its representatives.
const FIRST_WITH_METHOD: u8 = 3;
/// Those methods. See `docs/checkpoints.md`.
const SEARCHED: u8 = 0;
const NESTED: u8 = 1;
const LISTED: u8 = 2;

impl<'a> Symmetry<'a> {
    /// Writes its group: one of nested components by its shape, and any other by its generators.
    pub fn write(out: &mut Writer, symmetry: &Self) {
        let group = &symmetry.group;
        out.number(match group.nesting {
            Some(_) => NESTED,
            None if group.uses_lists => LISTED,
            None => SEARCHED,
        });
        if let Some(nesting) = &group.nesting {
            out.list(&nesting.points, |out, &point| write_node(out, &group.nodes[point as usize]));
            return write_inner(out, &nesting.shape);
        }
        out.list(&group.nodes, write_node);
        out.list(&group.generators, |out, perm| {
            for point in 0..group.nodes.len() as Point {
                out.number(perm.of(point));
            }
        });
        out.natural(&group.order());
    }

    /// Reads a group from a checkpoint of this version, and checks that it keeps labels and the first
    /// state. The run proves the rest.
    pub fn read(
        input: &mut Reader,
        version: u8,
        model: &'a Model,
        first: &State,
        predicates: &'a [Formula],
    ) -> Option<Self> {
        let method = if version >= FIRST_WITH_METHOD { input.number()? } else { SEARCHED };
        let nodes = input.list(read_node).filter(|nodes| are_distinct(nodes))?;
        let group = match method {
            NESTED => {
                let (inner, size) = read_inner(input, nodes.len())?;
                (size == nodes.len())
                    .then(|| Group::nested(&nodes, Shape { direct_points: 0, inner }))?
            }
            SEARCHED | LISTED => {
                let mut group = read_searched(input, &nodes)?;
                group.uses_lists = method == LISTED;
                group
            }
            _ => return None,
        };
        let class = |node| NodeClass::of(model, node);
        let keeps_classes =
            |perm| nodes.iter().all(|&node| class(group.rename_node(perm, node)) == class(node));
        let is_usable = !group.is_trivial() && group.can_be_held(!model.rules.is_empty());
        (is_usable
            && group.generators.iter().all(keeps_classes)
            && group.images(first).iter().all(|image| image == first))
        .then(|| Self::new(group, model, predicates))
    }
}

fn write_node(out: &mut Writer, node: &Node) {
    out.number(!node.is_place());
    out.name(node.name());
}

fn read_node(input: &mut Reader) -> Option<Node> {
    let (is_transition, name) = (input.flag()?, input.name()?);
    Some(Node::new(!is_transition, name))
}

fn write_inner(out: &mut Writer, shape: &Shape) {
    out.list(&shape.inner, |out, Repeated { count, shape }| {
        out.number(*count);
        out.number(shape.direct_points);
        write_inner(out, shape);
    });
}

/// Reads the inner components of a shape, and counts their points, which may be at most `room`.
fn read_inner(input: &mut Reader, room: usize) -> Option<(Vec<Repeated>, usize)> {
    let mut size = 0;
    let inner = input.list(|input| {
        let count = input.number().filter(|&count: &usize| count >= 2)?;
        let room_of_each = (room - size) / count;
        let direct_points = input.number().filter(|points| (1..=room_of_each).contains(points))?;
        let (inner, inner_size) = read_inner(input, room_of_each - direct_points)?;
        size += count * (direct_points + inner_size);
        Some(Repeated { count, shape: Shape { direct_points, inner } })
    })?;
    Some((inner, size))
}

/// Reads the generators and the order of a group on these nodes.
fn read_searched(input: &mut Reader, nodes: &[Node]) -> Option<Group> {
    let generators = input.list(|input| {
        let image = |_| input.number().filter(|&image: &Point| (image as usize) < nodes.len());
        let images: Vec<_> = nodes.iter().map(image).collect::<Option<_>>()?;
        are_distinct(&images).then(|| Perm::from_iter(images))
    })?;
    let order = input.natural().filter(|order| *order > Natural::ONE)?;
    Group::searched(nodes, &generators, logarithm(&order)).filter(|group| group.order() == order)
}

fn are_distinct<T: Ord>(items: &[T]) -> bool {
    std::collections::BTreeSet::from_iter(items).len() == items.len()
}
