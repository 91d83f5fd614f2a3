//! The verdicts of a run, as they become known. A verdict comes before its trace, and outlasts it.

use rewnet_model::Tran;

use crate::{Decision, Job, Trace};

/// The answer to one claim.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// `None` if the run ended before that was known.
    pub holds: Option<bool>,
    /// A run that shows it, where one run can and the limits allowed it.
    pub trace: Option<Trace>,
    /// If liveness fails, a transition that never fires after the trace.
    pub dead_transition: Option<Tran>,
    /// Whether no run satisfies the fairness that the claim assumes: none at all if it holds, and
    /// else none within the visited states. This is looked into only if traces are wanted.
    pub lacks_fair_run: bool,
}

pub struct Verdicts {
    list: Vec<Verdict>,
    /// By claim, whether more states could add nothing to its verdict or its trace.
    are_settled: Vec<bool>,
    wants_traces: bool,
}

impl Verdicts {
    pub fn new(claims: usize, wants_traces: bool) -> Self {
        let list = vec![Verdict::default(); claims];
        Self { list, are_settled: vec![false; claims], wants_traces }
    }

    pub fn wants_traces(&self) -> bool {
        self.wants_traces
    }

    pub fn is_settled(&self, claim: usize) -> bool {
        self.are_settled[claim]
    }

    /// Whether each claim is settled, or at least has a trace.
    pub fn are_shown(&self) -> bool {
        (0..self.list.len()).all(|claim| self.is_settled(claim) || self.list[claim].trace.is_some())
    }

    pub fn decide(&mut self, job: &Job, claim: usize, holds: bool) {
        let is_news = self.list[claim].holds.replace(holds).is_none();
        if let Some(on_decision) = job.settings.on_decision.filter(|_| is_news) {
            on_decision(Decision { claim, holds, used_symmetry: job.symmetry.is_some() });
        }
    }

    pub fn settle(&mut self, claim: usize, trace: Option<Trace>) {
        self.list[claim].trace = trace;
        self.are_settled[claim] = true;
    }

    pub fn entry<'a>(&'a mut self, job: &'a Job<'a>, claim: usize) -> Entry<'a> {
        Entry { verdicts: self, job, claim }
    }

    pub fn into_list(self) -> Vec<Verdict> {
        self.list
    }
}

/// Takes the verdict of one claim.
pub struct Entry<'a> {
    verdicts: &'a mut Verdicts,
    job: &'a Job<'a>,
    claim: usize,
}

impl Entry<'_> {
    pub fn wants_trace(&self) -> bool {
        self.verdicts.wants_traces
    }

    pub fn decide(&mut self, holds: bool) {
        self.verdicts.decide(self.job, self.claim, holds);
    }

    pub fn name_dead_transition(&mut self, transition: Tran) {
        self.verdicts.list[self.claim].dead_transition = Some(transition);
    }

    pub fn note_no_fair_run(&mut self) {
        let verdict = &mut self.verdicts.list[self.claim];
        verdict.lacks_fair_run = verdict.holds != Some(false);
    }

    /// Gives a decided claim its trace, if it has one.
    pub fn settle(self, trace: Option<Trace>) {
        self.verdicts.settle(self.claim, trace);
    }

    /// Gives a decided claim a trace, while the search goes on for a better one.
    pub fn show_for_now(self, trace: Trace) {
        self.verdicts.list[self.claim].trace = Some(trace);
    }
}
