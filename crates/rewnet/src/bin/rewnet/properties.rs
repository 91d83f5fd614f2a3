//! The flags that say which properties to check.

use clap::Args;
use rewnet::{Model, Property};

use crate::output::Failure;

#[derive(Args, Clone)]
pub struct PropertyArgs {
    /// Every reachable state has a successor
    #[arg(long)]
    pub deadlock_free: bool,
    /// Every reachable state satisfies the predicate
    #[arg(long, value_name = "PRED", allow_hyphen_values = true)]
    pub invariant: Vec<String>,
    /// The first state can be reached from every reachable one
    #[arg(long)]
    pub home: bool,
    /// From every reachable state, every transition can still be brought to fire
    #[arg(long)]
    pub live: bool,
    /// The first state satisfies the formula of CTL
    #[arg(long, value_name = "FORMULA")]
    pub ctl: Vec<String>,
    /// Every fair path satisfies the formula of LTL
    #[arg(long, value_name = "FORMULA")]
    pub ltl: Vec<String>,
    /// One of the model's own properties
    #[arg(long, value_name = "NAME")]
    pub property: Vec<String>,
    /// In LTL, each step of this name is taken if it stays possible
    #[arg(long, value_name = "NAME")]
    pub weak_fair: Vec<String>,
    /// In LTL, each step of this name is taken if it is possible again and again
    #[arg(long, value_name = "NAME")]
    pub strong_fair: Vec<String>,
}

impl PropertyArgs {
    /// The properties that the flags name.
    pub fn given(&self, model: &Model) -> Result<Vec<Property>, Failure> {
        let stated = model.properties();
        let mut given = Vec::from_iter(self.deadlock_free.then(Property::deadlock_free));
        given.extend(self.invariant.iter().map(|text| Property::invariant(text)));
        given.extend(self.home.then(Property::home));
        given.extend(self.live.then(Property::live));
        given.extend(self.ctl.iter().map(|text| Property::ctl(text)));
        given.extend(self.ltl.iter().map(|text| Property::ltl(text)));
        for name in &self.property {
            let known = || stated.iter().map(Property::name).collect::<Vec<_>>().join(", ");
            let found = stated.iter().find(|property| property.name() == name).cloned();
            given.push(found.ok_or_else(|| {
                Failure::Usage(format!("the model has no property `{name}`; it has: {}", known()))
            })?);
        }
        Ok(self.with_fairness(given))
    }

    fn with_fairness(&self, properties: Vec<Property>) -> Vec<Property> {
        let assume = |property: Property| {
            let property = self.weak_fair.iter().fold(property, |all, name| all.weak_fair(name));
            self.strong_fair.iter().fold(property, |all, name| all.strong_fair(name))
        };
        properties.into_iter().map(assume).collect()
    }

    /// For each of [`Self::given`], in that order: its name, and the flag that asks for it.
    pub fn questions(&self) -> Vec<(String, String)> {
        let switch =
            |name: &str, is_on: bool| is_on.then(|| (name.to_owned(), format!("--{name}")));
        let each = |flag: &str, texts: &[String]| {
            Vec::from_iter(texts.iter().map(|text| (text.clone(), format!("--{flag}={text}"))))
        };
        let mut questions = Vec::from_iter(switch("deadlock-free", self.deadlock_free));
        questions.extend(each("invariant", &self.invariant));
        questions.extend(switch("home", self.home));
        questions.extend(switch("live", self.live));
        questions.extend(each("ctl", &self.ctl));
        questions.extend(each("ltl", &self.ltl));
        questions.extend(each("property", &self.property));
        questions
    }

    /// The flags for fairness, without their dashes.
    pub fn fairness(&self) -> Vec<String> {
        let weak = self.weak_fair.iter().map(|name| format!("weak-fair={name}"));
        weak.chain(self.strong_fair.iter().map(|name| format!("strong-fair={name}"))).collect()
    }

    /// The properties that the flags name, or else the model's own.
    pub fn or_stated(&self, model: &Model) -> Result<Vec<Property>, Failure> {
        let nothing = "the model states no property: give --deadlock-free, --invariant, --home, --live, --ctl or --ltl";
        [self.given(model)?, self.with_fairness(model.properties())]
            .into_iter()
            .find(|properties| !properties.is_empty())
            .ok_or_else(|| Failure::Usage(nothing.into()))
    }
}
