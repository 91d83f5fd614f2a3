//! Temporal logic by its definitions, on a graph that the reference interpreter gives.

use rewnet_lang::Loaded;
use rewnet_model::reference::Reference;
use rewnet_model::{Formula, Interpreter, Label, State, Step};

/// States, and the indices of the successors of each. Ill-defined steps are skipped.
pub struct Naive<'a> {
    interpreter: Interpreter<'a>,
    pub states: Vec<State>,
    pub successors: Vec<Vec<usize>>,
    /// The label of the step to each of those. A lasso has none until they are filled in.
    pub labels: Vec<Vec<Label>>,
}

impl<'a> Naive<'a> {
    /// The whole graph of a model, if it is small.
    pub fn of_model(loaded: &'a Loaded) -> Option<Self> {
        let found = Reference::explore(&loaded.model, loaded.first.clone(), 100, 300).ok()?;
        let (interpreter, states): (_, Vec<_>) =
            (Interpreter::new(&loaded.model), found.states.into_keys().collect());
        let steps = |state| -> (Vec<_>, Vec<_>) {
            let edge =
                |step: Step| Some((step.label, states.binary_search(&step.result.ok()?).unwrap()));
            interpreter.steps(state).unwrap().into_iter().filter_map(edge).unzip()
        };
        let (labels, successors) = found.complete.then(|| states.iter().map(steps).unzip())?;
        Some(Self { interpreter, states, successors, labels })
    }

    /// One path, whose last state is followed by the one at `cycle`.
    pub fn of_lasso(loaded: &'a Loaded, states: Vec<State>, cycle: usize) -> Self {
        let successors = (1..states.len()).chain([cycle]).map(|next| vec![next]).collect();
        let labels = vec![Vec::new(); states.len()];
        Self { interpreter: Interpreter::new(&loaded.model), states, successors, labels }
    }

    pub fn index(&self, state: &State) -> usize {
        self.states.binary_search(state).unwrap()
    }

    /// The label and the successor of each step from a state.
    pub fn steps(&self, state: usize) -> impl Iterator<Item = (Label, usize)> {
        self.labels[state].iter().copied().zip(self.successors[state].iter().copied())
    }

    /// By state. An operator with no quantifier is right for a lasso, where all paths are one.
    pub fn truth(&self, formula: &Formula) -> Vec<bool> {
        let each =
            |holds: &dyn Fn(usize) -> bool| (0..self.states.len()).map(holds).collect::<Vec<_>>();
        if formula.is_predicate() {
            return each(&|at| {
                self.interpreter.satisfies(&self.states[at], formula, true).unwrap()
            });
        }
        let (path, all) = match formula {
            Formula::Exists(path) => (&**path, false),
            Formula::ForAll(path) => (&**path, true),
            other => (other, false),
        };
        let parts: Vec<_> = path.parts().iter().map(|part| self.truth(part)).collect();
        let next = |set: &[bool], at: usize| {
            let mut successors = self.successors[at].iter();
            if all { successors.all(|&next| set[next]) } else { successors.any(|&next| set[next]) }
        };
        let ends = |at: usize| self.successors[at].is_empty();
        let fixpoint = |start: bool, step: &dyn Fn(&[bool], usize) -> bool| {
            let mut set = each(&|_| start);
            loop {
                let again = each(&|at| step(&set, at));
                if std::mem::replace(&mut set, again) == set {
                    return set;
                }
            }
        };
        match path {
            Formula::Fired(steps) => {
                each(&|at| self.steps(at).any(|(label, _)| steps.contains(label)))
            }
            Formula::Not(_) => each(&|at| !parts[0][at]),
            Formula::And(_) => each(&|at| parts.iter().all(|part| part[at])),
            Formula::Or(_) => each(&|at| parts.iter().any(|part| part[at])),
            Formula::Next(_) => each(&|at| next(&parts[0], at)),
            Formula::Finally(_) => {
                fixpoint(false, &|set, at| parts[0][at] || !ends(at) && next(set, at))
            }
            Formula::Globally(_) => {
                fixpoint(true, &|set, at| parts[0][at] && (ends(at) || next(set, at)))
            }
            Formula::Until(_) => fixpoint(false, &|set, at| {
                parts[1][at] || parts[0][at] && !ends(at) && next(set, at)
            }),
            Formula::Release(_) => fixpoint(true, &|set, at| {
                parts[1][at] && (parts[0][at] || ends(at) || next(set, at))
            }),
            _ => unreachable!("quantifiers do not stand together"),
        }
    }
}
