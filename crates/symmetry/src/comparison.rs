//! The proof, net by net, of what the text of a rule, a rate or a predicate does not show.
//!
//! For each net `N` of an orbit and each generator `g`, a subject must do in `g(N)` the image of
//! what it does in `N`. Firings need no proof, since `g(N)` has the images of the arcs.

use rayon::prelude::*;
use rewnet_model::{Formula, Model, Net, Place};
use rustc_hash::FxHashMap;

use crate::behaviour::Describer;
use crate::group::Group;
use crate::mentions::Mentions;
use crate::objection::Objection;
use crate::subject::Subject;
use crate::term_graph::{Colour, TermGraph, VertexId};

/// The most nets in an orbit that are compared one by one.
const MAX_ORBIT_NETS: usize = 1 << 14;
/// So many nets of an orbit are described by one thread.
const NETS_PER_TASK: usize = 32;
/// The widths of the counts that a proof may cover. It takes the narrower if that is enough, since
/// products of such counts can still be compiled.
pub const COUNT_BITS: [u32; 2] = [20, 28];

/// A subject whose proof depends on the nets that are met.
pub struct Obligation {
    pub subject: Subject,
    pub mentions: Mentions,
}

/// One thing that a subject does in a net. See [`Describer::describe`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Effect {
    vertex: VertexId,
    subject: Subject,
}

/// What some subjects do in some nets.
#[derive(Default)]
struct Description {
    graph: TermGraph,
    effects_by_net: Vec<Vec<Effect>>,
}

impl Description {
    /// Adds further nets. The effects of each then ascend.
    fn append(&mut self, other: Self) {
        rewnet_limits::poll();
        let ids = self.graph.include(&other.graph);
        for mut effects in other.effects_by_net {
            for effect in &mut effects {
                effect.vertex = ids[effect.vertex as usize];
            }
            effects.sort_unstable();
            self.effects_by_net.push(effects);
        }
    }

    /// Replaces the equal effects of a net by one that tells how many they are.
    fn count_repeats(&mut self) {
        for effects in &mut self.effects_by_net {
            let counted = |same: &[Effect]| {
                let vertex = self.graph.add(Colour::Times(same.len() as i64), [same[0].vertex]);
                Effect { vertex, ..same[0] }
            };
            *effects = effects.chunk_by(|a, b| a.vertex == b.vertex).map(counted).collect();
            effects.sort_unstable();
        }
    }
}

/// All images of one net.
struct NetOrbit {
    nets: Vec<Net>,
    /// By net and then by generator, the index of the net's image.
    images: Vec<Vec<usize>>,
}

/// Compares what subjects do in the images of a net.
pub struct Comparison<'a> {
    pub group: &'a Group,
    pub model: &'a Model,
    pub predicates: &'a [Formula],
}

impl Comparison<'_> {
    /// `None` if the orbit has too many nets.
    fn orbit(&self, net: &Net) -> Option<NetOrbit> {
        let mut nets = vec![net.clone()];
        let mut images = Vec::new();
        let mut numbers = FxHashMap::from_iter([(net.clone(), 0)]);
        while let Some(net) = nets.get(images.len()).cloned() {
            rewnet_limits::poll();
            let number = |perm| {
                rewnet_limits::poll();
                *numbers.entry(self.group.rename_net(perm, &net)).or_insert_with_key(|image| {
                    nets.push(image.clone());
                    nets.len() - 1
                })
            };
            images.push(self.group.generators.iter().map(number).collect());
            if nets.len() > MAX_ORBIT_NETS {
                return None;
            }
        }
        Some(NetOrbit { nets, images })
    }

    /// Why the group cannot be used in the orbit of a net, if it cannot. The proof covers the
    /// markings of `places` whose counts have `COUNT_BITS[width]` bits.
    pub fn objection_in(
        &self,
        obligations: &[&Obligation],
        net: &Net,
        places: &[Place],
        width: usize,
    ) -> Option<Objection> {
        let unproved = |obligation: &Obligation| Objection {
            subject: obligation.subject,
            is_refuted: false,
            graph: obligation.mentions.graph(self.group),
        };
        let Some((&bits, orbit)) = COUNT_BITS.get(width).zip(self.orbit(net)) else {
            return Some(unproved(obligations[0]));
        };
        let role = |obligation: &Obligation| obligation.subject.role(self.model, self.predicates);
        obligations.chunk_by(|a, b| role(a) == role(b)).find_map(|obligations| {
            let describe = |nets| self.describe(obligations, nets, places, bits);
            let mut all = Description::default();
            // The parts repeat many terms, so only a few are held at a time.
            for nets in orbit.nets.chunks(NETS_PER_TASK * 4 * rayon::current_num_threads()) {
                for part in nets.par_chunks(NETS_PER_TASK).map(describe).collect::<Vec<_>>() {
                    match part {
                        Ok(part) => all.append(part),
                        Err(obligation) => return Some(unproved(obligation)),
                    }
                }
            }
            if obligations[0].subject.counts_repeats() {
                all.count_repeats();
            }
            let Description { graph, effects_by_net } = &mut all;
            let subject = self.asymmetric_subject(graph, &orbit, effects_by_net)?;
            let net_with_effects = |(net, effects): (&Net, &Vec<Effect>)| {
                let effects = Vec::from_iter(effects.iter().map(|effect| effect.vertex));
                let parts = [graph.net(net), graph.add(Colour::Set, effects)];
                graph.list(Colour::Set, &parts)
            };
            let nets: Vec<_> =
                orbit.nets.iter().zip(&*effects_by_net).map(net_with_effects).collect();
            let root = graph.add(Colour::Set, nets);
            Some(Objection { subject, is_refuted: true, graph: graph.subgraph(root) })
        })
    }

    /// What the subjects do in these nets; or the first that needs the interpreter in one of them.
    fn describe<'o>(
        &self,
        obligations: &[&'o Obligation],
        nets: &[Net],
        places: &[Place],
        bits: u32,
    ) -> Result<Description, &'o Obligation> {
        let mut describer = Describer::new(self.model, self.predicates, places.into(), bits);
        let mut effects_by_net = vec![Vec::new(); nets.len()];
        for &obligation in obligations {
            let subject = obligation.subject;
            for (net, effects) in nets.iter().zip(&mut effects_by_net) {
                let vertices = describer.describe(subject, net).ok_or(obligation)?;
                effects.extend(vertices.into_iter().map(|vertex| Effect { vertex, subject }));
            }
        }
        Ok(Description { graph: describer.graph, effects_by_net })
    }

    /// A subject with an effect whose image is no effect in the image of its net, if there is one.
    /// The effects of each net ascend.
    fn asymmetric_subject(
        &self,
        graph: &mut TermGraph,
        orbit: &NetOrbit,
        effects_by_net: &[Vec<Effect>],
    ) -> Option<Subject> {
        for (generator, perm) in self.group.generators.iter().enumerate() {
            let rename = |node| self.group.rename_node(perm, node);
            let mut memo = FxHashMap::default();
            for (effects, images) in effects_by_net.iter().zip(&orbit.images) {
                rewnet_limits::poll();
                let in_image = &effects_by_net[images[generator]];
                for effect in effects {
                    let image = graph.image(effect.vertex, &rename, &mut memo);
                    if in_image.binary_search_by_key(&image, |other| other.vertex).is_err() {
                        return Some(effect.subject);
                    }
                }
            }
        }
        None
    }
}
