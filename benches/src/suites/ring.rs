//! A ring of L links that a rule may turn around, with C tokens. It reaches 2^L nets.

use anyhow::Result;

use super::{Suite, megabytes, two_threads};
use crate::counts::Counts;
use crate::measure::{Case, Measured};
use crate::options::{Options, Ring};
use crate::target::Bound::{AtLeast, AtMost};
use crate::target::Target;
use crate::tools::{Peer, Toolbox, maude, rewnet};

/// Each of `--rings`.
pub const SUITE: Suite = Suite { title: "The reversible ring", plan, targets };

/// Maude takes about two minutes for this many states, those of L = 10 and C = 3.
const MAUDE_UP_TO: u64 = 225_280;

fn plan(options: &Options, tools: &Toolbox) -> Result<Vec<Case>> {
    let model = tools.shared("maude/reversible-ring.maude")?;
    let mut cases = Vec::new();
    for &Ring { links, tokens } in &options.rings {
        let expected = closed_forms(links, tokens);
        let parameters = [format!("L={links}"), format!("C={tokens}")];
        let mut jobs = rewnet::jobs(tools, &model, &parameters, &options.threads);
        if tools.has(Peer::Maude) && expected["states"] <= MAUDE_UP_TO {
            jobs.push(maude::job(tools, &model, &parameters)?);
        }
        cases.push(Case::new(name(links, tokens), expected, jobs));
    }
    Ok(cases)
}

fn targets(cases: &[Measured]) -> Vec<Target> {
    let case = |links, tokens| cases.iter().find(|case| case.name == name(links, tokens));
    let speedup = case(10, 3).and_then(|case| case.speedup(&rewnet::label(2), Peer::Maude.name()));
    let per_state =
        |links| case(links, 2).and_then(|case| Some(two_threads(case)?.seconds / case.states()));
    let slowdown = per_state(18).zip(per_state(12)).map(|(large, small)| large / small);
    let memory = case(18, 2).and_then(megabytes);
    vec![
        Target::new(name(10, 3) + ": speed over Maude", AtLeast(1000.0), "×", speedup),
        Target::new(name(18, 2) + ": time a state over L = 12", AtMost(2.0), "×", slowdown),
        Target::new(name(18, 2) + ": memory", AtMost(2000.0), " MB", memory),
    ]
}

fn name(links: u64, tokens: u64) -> String {
    format!("Ring, L = {links}, C = {tokens}")
}

fn closed_forms(links: u64, tokens: u64) -> Counts {
    let markings = |tokens| (1..=tokens).fold(1, |count, i| count * (links - 1 + i) / i);
    let nets = 1 << links;
    // A link can always turn, and can fire wherever its source holds one of the tokens.
    let edges = nets * links * (markings(tokens) + markings(tokens - 1));
    Counts::from([("states", nets * markings(tokens)), ("edges", edges), ("nets", nets)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_forms_give_the_known_counts() {
        let known = Counts::from([("states", 1120), ("edges", 8000), ("nets", 32)]);
        assert_eq!(closed_forms(5, 3), known);
        assert_eq!(closed_forms(10, 3)["states"], MAUDE_UP_TO);
        assert_eq!(closed_forms(18, 2)["states"], 44_826_624);
    }

    #[test]
    fn the_large_ring_is_judged_by_its_time_a_state() {
        let ring = |links, states, seconds| {
            Measured::made_up(&name(links, 2), states, &[(&rewnet::label(2), seconds, 1)])
        };
        assert_eq!(targets(&[ring(12, 4, 1.0), ring(18, 64, 48.0)])[1].measured, Some(3.0));
    }
}
