//! `rewnet check`

use clap::Args;
use rewnet::{Model, Options, Property, Verdict, Verdicts};
use serde_json::{Value, json};

use crate::json;
use crate::output::Failure;
use crate::question::{Cost, Ending, Question, QuestionArgs};
use crate::report::Findings;

/// Check properties: those given, or else the model's own
#[derive(Args)]
pub struct Check {
    /// Every reachable state has a successor
    #[arg(long)]
    deadlock_free: bool,
    /// Every reachable state satisfies the predicate
    #[arg(long, value_name = "PRED", allow_hyphen_values = true)]
    invariant: Vec<String>,
    /// The first state can be reached from every reachable one
    #[arg(long)]
    home: bool,
    /// The first state satisfies the formula of CTL
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,
    /// Every path satisfies the formula of LTL
    #[arg(long, value_name = "FORMULA")]
    ltl: Vec<String>,
    /// One of the model's own properties
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    #[command(flatten)]
    shared: QuestionArgs,
}

impl Check {
    fn properties(&self, model: &Model) -> Result<Vec<Property>, Failure> {
        let (own, mut given) =
            (model.properties(), Vec::from_iter(self.deadlock_free.then(Property::deadlock_free)));
        given.extend(self.invariant.iter().map(|text| Property::invariant(text)));
        given.extend(self.home.then(Property::home));
        given.extend(self.ctl.iter().map(|text| Property::ctl(text)));
        given.extend(self.ltl.iter().map(|text| Property::ltl(text)));
        for name in &self.property {
            let known = || own.iter().map(Property::name).collect::<Vec<_>>().join(", ");
            let found = own.iter().find(|property| property.name() == name).cloned();
            given.push(found.ok_or_else(|| {
                Failure::Usage(format!("the model has no property `{name}`; it has: {}", known()))
            })?);
        }
        let nothing = "the model states no property: give --deadlock-free, --invariant, --home, --ctl or --ltl";
        [given, own]
            .into_iter()
            .find(|properties| !properties.is_empty())
            .ok_or_else(|| Failure::Usage(nothing.into()))
    }
}

impl Question for Check {
    const COMMAND: &str = "check";
    const BLANK_KEYS: &str = r#""properties":[],"#;
    type Answer = Verdicts;

    fn args(&self) -> &QuestionArgs {
        &self.shared
    }

    fn ending(Verdicts { limit, ill_defined, symmetry, .. }: &Verdicts) -> Ending<'_> {
        Ending { limit, ill_defined, symmetry }
    }

    fn ask(&self, model: &Model, options: &Options) -> Result<Verdicts, Failure> {
        Ok(model.check(&self.properties(model)?, options)?)
    }

    fn is_violated(found: &Verdicts) -> bool {
        found.verdicts.iter().any(|verdict| verdict.holds == Some(false))
    }

    fn to_json(&self, found: &Verdicts, _: Cost) -> Value {
        let verdict = |Verdict { name, holds, trace, .. }: &Verdict| {
            let cycle = trace.as_ref().and_then(|trace| trace.cycle);
            let state = trace.as_ref().map(|trace| json::state(&trace.last));
            let trace = trace.as_ref().map(json::trace);
            json!({ "name": name, "holds": holds, "trace": trace, "cycle": cycle, "state": state })
        };
        let properties: Value = found.verdicts.iter().map(verdict).collect();
        let mut object = json!({ "properties": properties, "states": found.states });
        json::add_ending(&mut object, &found.limit, &found.ill_defined);
        object
    }

    fn summary(&self, found: &Verdicts, _: Cost) -> String {
        let mut lines = Vec::new();
        for Verdict { name, holds, trace, .. } in &found.verdicts {
            let word = holds.map_or("unknown", |holds| if holds { "holds" } else { "VIOLATED" });
            lines.push(format!("{word:<9}{name}"));
            lines.extend(trace.iter().map(ToString::to_string));
        }
        lines.extend(Self::ending(found).lines("", found.states));
        lines.join("\n")
    }

    fn findings(&self, found: &Verdicts) -> Findings {
        let verdict = |own: &Verdict| json!({ "name": own.name, "holds": own.holds });
        let own = json!({ "verdicts": Value::from_iter(found.verdicts.iter().map(verdict)) });
        Findings { counts: vec![("states visited", found.states)], own }
    }
}
