//! `rewnet structure`

use std::io::{self, Write};

use clap::Args;
use rewnet::{NetStructure, Semiflow, Semiflows};
use serde_json::{Value, json};

use crate::args::{ModelArgs, RunArgs};
use crate::json;
use crate::output::{Exit, Failure};
use crate::stdout::{self, LastWords};

/// Show the minimal semiflows of each reachable net, and the bounds that follow
#[derive(Args)]
pub struct Structure {
    #[command(flatten)]
    model: ModelArgs,
    /// Only the first net, with no exploration; its bounds hold until a rule applies
    #[arg(long)]
    first: bool,
    #[command(flatten)]
    run: RunArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Structure {
    pub fn run(&self) -> Result<Exit, Failure> {
        self.run.start(LastWords::blank(self.json, r#"{"nets":[],"#))?;
        let model = self.model.load()?;
        let analyse =
            if self.first { rewnet::Model::first_structure } else { rewnet::Model::structure };
        let found = analyse(&model, &self.run.options())?;
        let write = if self.json { Self::write_json } else { Self::write_text };
        stdout::finish(|out| write(self, &found, out))?;
        Ok(Exit::after(&found.limit, &found.ill_defined))
    }

    fn write_json(&self, found: &rewnet::Structure, out: &mut dyn Write) -> io::Result<()> {
        let mut object = json::Object::open(out)?;
        object.extend(json!({ "first": self.first }))?;
        object.ending(&found.limit, &found.ill_defined)?;
        let nets = found.nets.iter().enumerate();
        object.list("nets", nets, |out, net| write!(out, "{}", net_json(net)))?;
        object.close()
    }

    fn write_text(&self, found: &rewnet::Structure, out: &mut dyn Write) -> io::Result<()> {
        let caveat =
            "Totals and bounds are those of the first marking: they hold until a rule applies.";
        let blocks = (found.nets.iter().enumerate().map(net_summary))
            .chain(self.first.then(|| caveat.to_owned()))
            .chain(found.ill_defined.iter().map(ToString::to_string))
            .chain(found.limit.iter().map(|limit| format!("INCOMPLETE: {limit}")));
        for (at, block) in blocks.enumerate() {
            write!(out, "{}{block}", if at == 0 { "" } else { "\n\n" })?;
        }
        Ok(())
    }
}

fn net_json((number, net): (usize, &NetStructure)) -> Value {
    let map = |entries: &[(String, u64)]| entries.iter().cloned().collect::<Value>();
    let each = |flows: Option<&Semiflows>, item: &dyn Fn(&Semiflow) -> Value| {
        flows.map(|flows| flows.minimal.iter().map(item).collect::<Value>())
    };
    let (places, transitions) = (net.p_semiflows.as_ref(), net.t_semiflows.as_ref());
    let mut object = json!({ "number": number, "name": net.name, "net": net.net });
    object["p_semiflows"] = each(places, &|flow| map(&flow.weights)).into();
    object["t_semiflows"] = each(transitions, &|flow| map(&flow.weights)).into();
    for (nodes, flows) in [("places", places), ("transitions", transitions)] {
        object[format!("covers_{nodes}")] = flows.map(|flows| flows.uncovered.is_empty()).into();
        object[format!("uncovered_{nodes}")] = flows.map(|flows| flows.uncovered.clone()).into();
    }
    object["totals"] = each(places, &|flow| flow.total.into()).into();
    object["bounds"] = map(&net.bounds);
    object
}

fn net_summary((number, net): (usize, &NetStructure)) -> String {
    let name = net.name.as_ref().map_or(String::new(), |name| format!(": {name}"));
    let mut lines = vec![format!("net {number}{name}")];
    lines.extend(net.net.iter().filter(|_| net.name.is_none()).map(|line| format!("    | {line}")));
    for (kind, node, flows) in
        [('P', "place", &net.p_semiflows), ('T', "transition", &net.t_semiflows)]
    {
        let Some(Semiflows { minimal, uncovered, .. }) = flows else {
            lines.push(format!("  {kind}-semiflows: unknown"));
            continue;
        };
        let cover = match &uncovered[..] {
            _ if minimal.is_empty() => "none".into(),
            [] => format!("{}, covering every {node}", minimal.len()),
            _ => format!("{}, not covering {}", minimal.len(), uncovered.join(", ")),
        };
        lines.push(format!("  {kind}-semiflows: {cover}"));
        lines.extend(minimal.iter().map(|flow| match flow.total {
            Some(total) => format!("    {flow} <= {total}"),
            None => format!("    {flow}"),
        }));
    }
    if !net.bounds.is_empty() {
        let bounds: Vec<_> =
            net.bounds.iter().map(|(place, most)| format!("{place} <= {most}")).collect();
        lines.push(format!("  bounds: {}", bounds.join(", ")));
    }
    lines.join("\n")
}
