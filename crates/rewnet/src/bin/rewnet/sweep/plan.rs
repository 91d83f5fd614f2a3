//! The runs that a command line asks for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::child::{explore, lacks_param};
use super::grid::{self, Axis, MAX_RUNS};
use super::launcher::Launcher;
use super::options::EachRun;
use super::row::Case;
use super::schedule::Job;
use super::{cannot_run, source};
use crate::output::{Failure, note};

/// The runs in order, model by model; none if a signal came first. `options` is their cell of that name.
pub fn jobs<'a>(
    models: &'a [PathBuf],
    axes: &[Axis],
    each: &EachRun,
    options: String,
    launcher: &mut Launcher,
) -> Result<Option<Vec<Job<'a>>>, Failure> {
    let mut seen = HashSet::new();
    if let Some(Axis { name, .. }) = axes.iter().find(|axis| !seen.insert(&axis.name)) {
        let message = format!("`{name}` is given twice; list its values, as in `-p {name}=1,5..9`");
        return Err(Failure::Usage(message));
    }
    let mut plans = Vec::new();
    let mut seen_models = HashSet::new();
    let mut refusals = Vec::new();
    let mut runs = 0usize;
    for model in models.iter().filter(|model| seen_models.insert(source::name(model))) {
        let hash = source::hash(model)
            .map_err(|error| Failure::Usage(format!("cannot read {}: {error}", model.display())))?;
        let Some(model_axes) = axes_of(model, axes, each, launcher, &mut refusals)? else {
            return Ok(None);
        };
        runs = runs.saturating_add(grid::size(model_axes.iter().copied()));
        if runs > MAX_RUNS {
            return Err(Failure::Usage(format!("a sweep has at most {MAX_RUNS} runs")));
        }
        plans.push(ModelPlan { model, hash, axes: model_axes });
    }
    for Axis { name, .. } in axes {
        let lacking: Vec<_> = refusals.iter().filter(|refusal| refusal.param == *name).collect();
        if lacking.len() == plans.len() {
            let causes: Vec<_> = lacking.iter().map(|refusal| refusal.message.as_str()).collect();
            return Err(Failure::Usage(causes.join("\nerror: ")));
        }
    }
    for Refusal { model, param, .. } in refusals {
        note(format_args!("{model} has no parameter `{param}`, and is run without it"));
    }
    let mut jobs = Vec::new();
    for ModelPlan { model, hash, axes } in plans {
        let case = Case {
            model: source::name(model),
            options: options.clone(),
            model_hash: hash,
            ..Case::default()
        };
        let job = |params| Job { model, case: Case { params, ..case.clone() } };
        jobs.extend(grid::points(&axes).map(job));
    }
    Ok(Some(jobs))
}

/// A model, and the parameters of the sweep that it has.
struct ModelPlan<'a, 'axes> {
    model: &'a Path,
    hash: String,
    axes: Vec<&'axes Axis>,
}

/// A run's complaint that its model lacks a parameter.
struct Refusal {
    model: String,
    param: String,
    message: String,
}

/// The parameters that a model has. A run finds out, so that loading too is under the limits.
/// A model that fails for another cause keeps them all, and its rows tell the cause.
fn axes_of<'a>(
    model: &Path,
    axes: &'a [Axis],
    each: &EachRun,
    launcher: &mut Launcher,
    refusals: &mut Vec<Refusal>,
) -> Result<Option<Vec<&'a Axis>>, Failure> {
    let mut model_axes: Vec<_> = axes.iter().collect();
    while !model_axes.is_empty() {
        let first = model_axes.iter().map(|axis| (axis.name.clone(), axis.values[0])).collect();
        let words = [explore(), each.loading_flags()].concat();
        let run = launcher.start(model, &first, &words).map_err(cannot_run)?;
        let Some(outcome) = launcher.finish(run).map_err(cannot_run)? else { return Ok(None) };
        let Some(at) = model_axes.iter().position(|axis| lacks_param(&outcome, &axis.name)) else {
            break;
        };
        let param = model_axes.remove(at).name.clone();
        refusals.push(Refusal { model: source::name(model), param, message: outcome.error });
    }
    Ok(Some(model_axes))
}
