//! `rewnet check`

use clap::Args;
use indicatif::HumanCount;
use rewnet::{Model, Property, Verdict, Verdicts};
use serde_json::{Value, json};

use crate::args::{ModelArgs, SpaceArgs};
use crate::output::{Exit, Failure, print};
use crate::ranks::Ranks;
use crate::watch::Blank;
use crate::{json, symmetry};

const EXAMPLES: &str = "Examples:
  rewnet check models/fms.rwn -p M=3
  rewnet check models/fms.rwn -p M=3 --invariant 'ok + broken1 + broken2 == 1' --ltl '[]<> product > 0'";

/// Check properties: those given, or else the model's own
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    model: ModelArgs,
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
    space: SpaceArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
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

    pub fn run(&self, ranks: &Ranks) -> Result<Exit, Failure> {
        let (model, options) =
            self.space.start(&self.model, ranks, Blank::new(self.json, r#""properties":[],"#))?;
        let found = model.check(&self.properties(&model)?, &options)?;
        symmetry::note_restrictions(&found.symmetry);
        self.space.note_checkpoint(&found.limit);
        print(if self.json {
            json::with_symmetry(&to_json(&found), &found.symmetry)
        } else {
            summary(&found)
        })?;
        let is_violated = found.verdicts.iter().any(|verdict| verdict.holds == Some(false));
        Ok(if is_violated { Exit::Violated } else { Exit::after(&found.limit, &found.ill_defined) })
    }
}

fn to_json(found: &Verdicts) -> Value {
    let verdict = |Verdict { name, holds, trace, .. }: &Verdict| {
        let cycle = trace.as_ref().and_then(|trace| trace.cycle);
        let state = trace.as_ref().map(|trace| json::state(&trace.last));
        json!({ "name": name, "holds": holds, "trace": trace.as_ref().map(json::trace), "cycle": cycle, "state": state })
    };
    let mut object = json!({ "properties": found.verdicts.iter().map(verdict).collect::<Value>(), "states": found.states });
    json::add_ending(&mut object, &found.limit, &found.ill_defined);
    object
}

fn summary(found: &Verdicts) -> String {
    let mut lines = Vec::new();
    for Verdict { name, holds, trace, .. } in &found.verdicts {
        let word = holds.map_or("unknown", |holds| if holds { "holds" } else { "VIOLATED" });
        lines.push(format!("{word:<9}{name}"));
        lines.extend(trace.iter().map(ToString::to_string));
    }
    lines.extend(found.ill_defined.iter().map(ToString::to_string));
    let cut = found.limit.as_ref().map_or(String::new(), |limit| format!("; INCOMPLETE: {limit}"));
    lines.push(format!("{} states visited{cut}", HumanCount(found.states)));
    lines.extend(found.symmetry.iter().map(symmetry::line));
    lines.join("\n")
}
