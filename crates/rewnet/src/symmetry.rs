//! What a run made of symmetry.

use rewnet_analysis::{Restriction, Subject};
use serde::{Serialize, Serializer};

use crate::{Model, Natural};

/// The result of [`Options::symmetry`](crate::Options::symmetry).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symmetry {
    /// How many renamings of nodes were proved sound and used. With one, nothing was saved.
    pub order: Natural,
    /// The states that the visited ones stand for. After a limit it is a lower bound.
    pub represented: Natural,
    /// Why fewer renamings were used than the first state has, as sentences.
    pub restrictions: Vec<String>,
    /// How the model could be written to have more symmetry, as sentences.
    pub advice: Vec<String>,
}

impl Symmetry {
    /// Notes for a run that had a search of its own beside that for its chain, if the two differ.
    pub(crate) fn of_chain_beside(search: &Option<Self>, chain: Option<Self>) -> Vec<String> {
        let Some((search, chain)) = search.as_ref().zip(chain) else { return Vec::new() };
        let own = chain.restrictions.iter().filter(|cause| !search.restrictions.contains(cause));
        own.map(|cause| format!("the Markov chain has less symmetry: {cause}")).collect()
    }
}

impl Serialize for Symmetry {
    /// The keys that it adds to a result: `represented`, and `symmetry` with the rest.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keys<'a> {
            represented: &'a Natural,
            symmetry: Group<'a>,
        }
        #[derive(Serialize)]
        struct Group<'a> {
            order: &'a Natural,
            restrictions: &'a [String],
            #[serde(skip_serializing_if = "<[String]>::is_empty")]
            advice: &'a [String],
        }
        let Self { order, represented, restrictions, advice } = self;
        Keys { represented, symmetry: Group { order, restrictions, advice } }.serialize(serializer)
    }
}

impl Model {
    /// `predicate` names the predicate with an index, for a sentence.
    pub(crate) fn symmetry(
        &self,
        reduction: Option<rewnet_analysis::Reduction>,
        predicate: impl Fn(usize) -> String,
    ) -> Option<Symmetry> {
        let model = &self.0.model;
        let name = |subject| match subject {
            Subject::Rule(index) => format!("rule `{}`", model.rules[index].name),
            Subject::Predicate(index) => predicate(index),
            Subject::RuleRate(label) => {
                let kind = model.block_of_label(label).map_or("rule", |_| "strategy");
                format!("the rate of {kind} `{}`", model.name_of_label(label))
            }
            Subject::TransitionRate(index) => {
                let set = &model.rates.of_transitions()[index].transitions;
                let name = model.symbols.show_family(set.stem, set.indices.iter().copied());
                format!("the rate of `{name}`")
            }
        };
        let sentence = |restriction: &Restriction| match *restriction {
            Restriction::Differs(subject) => {
                format!("{} treats some interchangeable nodes differently", name(subject))
            }
            Restriction::Unproved(subject) => format!(
                "{} could not be proved to treat the nodes that it names alike",
                name(subject)
            ),
            Restriction::TooLarge => "the whole group is too large to hold".into(),
            Restriction::Unsettled => "new nets kept breaking the symmetry".into(),
        };
        let reduction = reduction?;
        let mut restrictions: Vec<_> = reduction.restrictions.iter().map(sentence).collect();
        restrictions.dedup();
        let advise = |&rule: &usize| {
            format!(
                "{} picks an index by its number, such as the lowest free one, so the parts that it \
                 adds are not interchangeable; if it may take any free index, there can be fewer orbits",
                name(Subject::Rule(rule))
            )
        };
        let mut advice: Vec<_> = reduction.numbering_rules.iter().map(advise).collect();
        advice.dedup();
        Some(Symmetry {
            order: Natural(reduction.order),
            represented: Natural(reduction.represented),
            restrictions,
            advice,
        })
    }
}
