//! The automorphisms of a coloured graph, by nauty (McKay and Piperno, "Practical graph
//! isomorphism, II", 2014).

use umol_nauty_sys::NautyInput;

use super::{Perm, Point};

/// A group of permutations of a graph's vertices.
#[derive(Clone, Debug, Default)]
pub struct Automorphisms {
    /// Permutations whose products are the group.
    pub generators: Vec<Perm>,
    /// The natural logarithm of its order.
    pub log_order: f64,
}

/// The permutations that keep colours and edges. Edges have no direction, and none is given twice.
/// `None` if nauty fails, as it does without memory. A limit of the run can stop it.
pub fn automorphisms<C: Ord>(colours: &[C], edges: &[(Point, Point)]) -> Option<Automorphisms> {
    let mut by_colour: Vec<_> = (0..colours.len() as Point).collect();
    by_colour.sort_by_key(|&vertex| &colours[vertex as usize]);
    let mut ranks = vec![0; colours.len()];
    for (rank, same_colour) in
        (0..).zip(by_colour.chunk_by(|&a, &b| colours[a as usize] == colours[b as usize]))
    {
        for &vertex in same_colour {
            ranks[vertex as usize] = rank;
        }
    }
    let mut arcs: Vec<_> = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
    arcs.sort_unstable();
    let first_arc = |vertex| arcs.partition_point(|&(from, _)| from < vertex);
    let offsets = (0..=colours.len() as Point).map(first_arc).collect();
    let neighbours = arcs.iter().map(|&(_, to)| to).collect();
    let input = NautyInput::try_new(colours.len(), offsets, neighbours, ranks, by_colour).ok()?;
    let found = super::nauty::run(input)?;
    let order = found.group_order;
    Some(Automorphisms {
        generators: found.generators.into_iter().map(Perm::from_iter).collect(),
        log_order: order.mantissa.ln() + f64::from(order.exponent) * std::f64::consts::LN_10,
    })
}
