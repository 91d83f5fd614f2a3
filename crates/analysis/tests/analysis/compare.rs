//! Compares an exploration with the reference interpreter's.

use rewnet_analysis::{Exploration, Limit, Settings, Totals};
use rewnet_model::Fault;
use rewnet_model::reference::Reference;

use crate::{explore, load, run, tunings};

/// Checks the first levels of a model, up to about `enough` states, with every tuning. Returns
/// what each gave, or the limit that the interpreter passed.
pub fn agrees_with_interpreter(text: &str, enough: usize) -> Result<Vec<Exploration>, Fault> {
    let loaded = load(text);
    let expected = Reference::explore(&loaded.model, loaded.first.clone(), 400, enough)?;
    let (mut explorations, mut traces) = (Vec::new(), Vec::new());
    for (tuning, threads) in tunings().into_iter().zip([1, 2, 3].into_iter().cycle()) {
        let depth = expected.depth();
        let settings = Settings { max_depth: Some(depth), tuning, ..Settings::default() };
        let found = run(&loaded, Settings { skip_ill_defined: true, ..settings }, threads, explore);
        let totals = Totals {
            states: expected.states.len() as u64,
            edges: expected.edges,
            interpreted: found.totals.interpreted,
            depth,
            finals: expected.finals,
            dead: expected.dead,
            skipped: expected.skipped,
        };
        let limit = (!expected.complete).then_some(Limit::Depth);
        assert_eq!(
            (found.totals, found.nets, &found.ending.limit),
            (totals, expected.nets(), &limit),
            "{tuning:?}\n{text}"
        );
        explorations.push(found);
        if let Some(nearest) = expected.first_ill_defined.filter(|&nearest| nearest < depth) {
            let trace = run(&loaded, settings, threads, explore).ending.ill_defined.expect(text);
            assert_eq!(trace.steps.len() as u64, nearest + 1, "{tuning:?}\n{text}");
            traces.push(
                trace.steps.into_iter().map(|step| (step.label, step.result)).collect::<Vec<_>>(),
            );
        }
    }
    assert!(traces.windows(2).all(|pair| pair[0] == pair[1]), "traces differ\n{text}");
    Ok(explorations)
}
