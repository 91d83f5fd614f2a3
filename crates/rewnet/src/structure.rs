//! Semiflows, and the bounds that follow from them.

use std::collections::BTreeSet;
use std::fmt;

use rewnet_model::{Name, Net, semiflow};
use serde::{Serialize, Serializer};

use crate::trace::lines_only_in;
use crate::{Error, IllDefined, Limit, Model, Options, json};

/// Weights of places whose total no firing changes, or of transitions whose firings cancel out.
/// Its JSON is the weights alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Semiflow {
    /// The positive weights, in lowest terms.
    #[serde(serialize_with = "json::object")]
    pub weights: Vec<(String, u64)>,
    /// For places: the greatest total in a state of the net. `None` if the states are not all
    /// known, or it exceeds 64 bits.
    #[serde(skip)]
    pub total: Option<u64>,
}

impl fmt::Display for Semiflow {
    /// The weights alone, as a sum.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (at, (name, weight)) in self.weights.iter().enumerate() {
            let plus = if at == 0 { "" } else { " + " };
            match weight {
                1 => write!(out, "{plus}{name}")?,
                _ => write!(out, "{plus}{weight} {name}")?,
            }
        }
        Ok(())
    }
}

/// All minimal semiflows of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Semiflows {
    /// In an order that is the same in every run.
    pub minimal: Vec<Semiflow>,
    /// The places, or the transitions, that are in none.
    pub uncovered: Vec<String>,
}

impl Semiflows {
    fn new<Item: Copy + Ord>(
        found: &semiflow::Semiflows<Item>,
        totals: &[u128],
        nodes: impl IntoIterator<Item = Item>,
        show: impl Fn(Item) -> String,
    ) -> Option<Self> {
        let flow = |(at, flow): (usize, &Vec<(Item, i64)>)| Semiflow {
            weights: flow.iter().map(|&(node, weight)| (show(node), weight as u64)).collect(),
            total: totals.get(at).and_then(|&total| total.try_into().ok()),
        };
        found.complete.then(|| {
            let covered: BTreeSet<_> =
                found.flows.iter().flatten().map(|&(node, _)| node).collect();
            let uncovered = nodes.into_iter().filter(|node| !covered.contains(node));
            Self {
                minimal: found.flows.iter().enumerate().map(flow).collect(),
                uncovered: uncovered.map(&show).collect(),
            }
        })
    }
}

/// The structure of one net. Its places are those that some arc joins.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NetStructure {
    /// The model's name for the net, if it has one.
    pub name: Option<String>,
    /// The net, as in [`State::net`](crate::State::net).
    pub net: Vec<String>,
    /// The P-semiflows; `None` if they were too many, or their weights too large.
    #[serde(flatten, serialize_with = "place_keys")]
    pub p_semiflows: Option<Semiflows>,
    /// The T-semiflows, likewise.
    #[serde(flatten, serialize_with = "transition_keys")]
    pub t_semiflows: Option<Semiflows>,
    /// The most tokens that each place can have in this net, where the totals tell.
    #[serde(serialize_with = "json::object")]
    pub bounds: Vec<(String, u64)>,
}

/// The keys of the P-semiflows, which are all `null` if those are unknown.
fn place_keys<S: Serializer>(flows: &Option<Semiflows>, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Keys<'a> {
        p_semiflows: Option<&'a [Semiflow]>,
        covers_places: Option<bool>,
        uncovered_places: Option<&'a [String]>,
        totals: Option<Vec<Option<u64>>>,
    }
    let flows = flows.as_ref();
    let keys = Keys {
        p_semiflows: flows.map(|flows| &flows.minimal[..]),
        covers_places: flows.map(|flows| flows.uncovered.is_empty()),
        uncovered_places: flows.map(|flows| &flows.uncovered[..]),
        totals: flows.map(|flows| flows.minimal.iter().map(|flow| flow.total).collect()),
    };
    keys.serialize(serializer)
}

/// The keys of the T-semiflows, likewise.
fn transition_keys<S: Serializer>(
    flows: &Option<Semiflows>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Keys<'a> {
        t_semiflows: Option<&'a [Semiflow]>,
        covers_transitions: Option<bool>,
        uncovered_transitions: Option<&'a [String]>,
    }
    let flows = flows.as_ref();
    let keys = Keys {
        t_semiflows: flows.map(|flows| &flows.minimal[..]),
        covers_transitions: flows.map(|flows| flows.uncovered.is_empty()),
        uncovered_transitions: flows.map(|flows| &flows.uncovered[..]),
    };
    keys.serialize(serializer)
}

/// The nets, each with its `number`.
fn numbered<S: Serializer>(nets: &[NetStructure], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Numbered<'a> {
        number: usize,
        #[serde(flatten)]
        net: &'a NetStructure,
    }
    serializer.collect_seq(nets.iter().enumerate().map(|(number, net)| Numbered { number, net }))
}

impl NetStructure {
    fn new(
        model: &rewnet_model::Model,
        name: Option<&str>,
        found: &rewnet_analysis::NetStructure,
    ) -> Self {
        let net = &found.net;
        let show = |name: Name| model.symbols.show(name);
        let transitions = net.entries().iter().map(|&(tran, _)| tran);
        let bounds = found.bounds().into_iter();
        Self {
            name: name.map(str::to_owned),
            net: lines_only_in(model, net, &Net::empty()),
            p_semiflows: Semiflows::new(&found.places, &found.totals, net.places(), |p| show(p.0)),
            t_semiflows: Semiflows::new(&found.transitions, &[], transitions, |t| show(t.0)),
            bounds: bounds
                .filter_map(|(place, most)| Some((show(place.0), most.try_into().ok()?)))
                .collect(),
        }
    }
}

/// The structure of a model's nets.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Structure {
    /// By their numbers in the configuration graph. The list ends at a net that lacks semiflows.
    #[serde(serialize_with = "numbered")]
    pub nets: Vec<NetStructure>,
    /// Whether these are all the nets that were asked for, each with all its semiflows.
    pub complete: bool,
    /// What cut the exploration short, or else the search for semiflows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// The nearest ill-defined step, if one ended the exploration.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ill_defined: Option<IllDefined>,
}

fn shortfall<Item>(found: &semiflow::Semiflows<Item>, kind: char, net: usize) -> Option<Limit> {
    let cause = if found.overflowed {
        "need numbers of more than 64 bits"
    } else {
        "are too many, or too slow to find"
    };
    (!found.complete)
        .then(|| Limit::Evaluation(format!("the {kind}-semiflows of net {net} {cause}")))
}

impl Model {
    /// The minimal semiflows of each reachable net. A model with rules is explored for this.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Model, Options};
    ///
    /// let text = "start { pack: 2 part -> box; unpack: box -> 2 part } with 7 part";
    /// let model = Model::from_text("boxes.rwn", text, &LoadOptions::new())?;
    /// let net = &model.structure(&Options::new())?.nets[0];
    /// let conserved = &net.p_semiflows.as_ref().unwrap().minimal[0];
    /// assert_eq!((conserved.to_string(), conserved.total), ("part + 2 box".into(), Some(7)));
    /// assert_eq!(net.bounds, [("part".into(), 7), ("box".into(), 3)]);
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn structure(&self, options: &Options) -> Result<Structure, Error> {
        Ok(self.spell_structure(options.run(self, rewnet_analysis::structure)?))
    }

    /// As [`Model::structure`], for the first net alone and with no exploration. Totals and bounds
    /// come from the first marking, so they hold only until a rule applies.
    ///
    /// ```
    /// use rewnet::{LoadOptions, Model, Options};
    ///
    /// let text = "start { make: idle -> idle + part } with idle";
    /// let model = Model::from_text("endless.rwn", text, &LoadOptions::new())?;
    /// let net = &model.first_structure(&Options::new())?.nets[0];
    /// assert_eq!(net.p_semiflows.as_ref().unwrap().uncovered, ["part"]);
    /// # Ok::<(), rewnet::Error>(())
    /// ```
    pub fn first_structure(&self, options: &Options) -> Result<Structure, Error> {
        let found = options.run(self, |job| Ok(rewnet_analysis::first_structure(job)))?;
        Ok(self.spell_structure(found))
    }

    fn spell_structure(&self, found: rewnet_analysis::Structure) -> Structure {
        let ill_defined = IllDefined::of(self, &found.ending);
        let limit = found.ending.limit.or_else(|| {
            let (number, last) = found.nets.iter().enumerate().next_back()?;
            shortfall(&last.places, 'P', number).or(shortfall(&last.transitions, 'T', number))
        });
        let name_of = self.net_names();
        let net = |found: rewnet_analysis::NetStructure| {
            NetStructure::new(&self.0.model, name_of(&found.net), &found)
        };
        let complete = limit.is_none() && ill_defined.is_none();
        Structure { nets: found.nets.into_iter().map(net).collect(), complete, limit, ill_defined }
    }
}
