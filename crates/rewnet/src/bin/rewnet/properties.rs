//! The flags that say which properties to check.

use clap::Args;
use rewnet::{Model, Property};

use crate::output::Failure;

#[derive(Args)]
pub struct PropertyArgs {
    /// Every reachable state has a successor
    #[arg(long)]
    deadlock_free: bool,
    /// Every reachable state satisfies the predicate, such as 'a + b <= 1'
    #[arg(long, value_name = "PRED", allow_hyphen_values = true)]
    invariant: Vec<String>,
    /// The first state can be reached from every reachable one
    #[arg(long)]
    home: bool,
    /// From every reachable state, every transition can still be brought to fire
    #[arg(long)]
    live: bool,
    /// The first state satisfies the formula of CTL, such as 'AG EF a > 0'
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,
    /// Every fair run satisfies the formula of LTL, such as 'G F a > 0'
    #[arg(long, value_name = "FORMULA")]
    pub ltl: Vec<String>,
    /// The property of this name in the model's file
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// For LTL, assume that this transition or rule is taken if it stays possible
    #[arg(long, value_name = "NAME")]
    weak_fair: Vec<String>,
    /// For LTL, assume that this transition or rule is taken if it is possible again and again
    #[arg(long, value_name = "NAME")]
    strong_fair: Vec<String>,
}

fn no_such_property(name: &str, stated: &[Property]) -> Failure {
    let known = match stated {
        [] => "it states none".to_owned(),
        _ => format!("it has: {}", Vec::from_iter(stated.iter().map(Property::name)).join(", ")),
    };
    Failure::Usage(format!("the model has no property `{name}`; {known}"))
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
            let found = stated.iter().find(|property| property.name() == name);
            given.push(found.ok_or_else(|| no_such_property(name, &stated))?.clone());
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
