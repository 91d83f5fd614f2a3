//! `rewnet structure`

use std::io::{self, Write};

use clap::Args;
use rewnet::{NetStructure, Semiflows};
use serde::Serialize;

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
        #[derive(Serialize)]
        struct Printed<'a> {
            first: bool,
            #[serde(flatten)]
            found: &'a rewnet::Structure,
        }
        json::write(out, &Printed { first: self.first, found })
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
