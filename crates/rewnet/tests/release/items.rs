//! Each function, field, variant and constant of the library, with its type. The compiler checks them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rewnet::contest::{self, Answers};
use rewnet::script::{Answer, Command, Lasso, Outcome, Script};
use rewnet::{
    Arrow, Error, ErrorKind, Exploration, Export, Format, IllDefined, Limit, LoadOptions, Model,
    Natural, NetStructure, Options, Phase, Progress, Property, Query, Semiflow, Semiflows,
    Simulated, Simulation, Solution, Solutions, State, Step, StepKind, Storage, Structure, Subject,
    Symmetry, Trace, Verdict, Verdicts,
};

type Fallible<T> = Result<T, Error>;
type Counts = Vec<(String, u64)>;
type Pairs = Vec<(String, String)>;

macro_rules! functions {
    ($($function:path: $signature:ty;)*) => { $(let _: $signature = $function;)* };
}

/// Each field is moved out, as a caller may do.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $kind:ty),* $(,)? })*) => {
        $($(const _: fn($owner) -> $kind = |owner| owner.$field;)*)*
    };
}

/// The parameters have just the released bounds, so a tighter bound does not compile.
#[expect(dead_code, reason = "it need only compile")]
fn signatures<Text, File, OwnedFile, Out, OnCheckpoint, OnProgress>()
where
    Text: Into<String>,
    File: AsRef<Path>,
    OwnedFile: Into<PathBuf>,
    Out: Write + Send,
    OnCheckpoint: Fn(io::Result<()>) + Send + Sync + 'static,
    OnProgress: Fn(Progress) + Send + Sync + 'static,
{
    functions! {
        rewnet::available_memory: fn() -> Option<u64>;
        contest::examine: fn(File, &str, &Options) -> Fallible<Answers>;

        Error::kind: fn(&Error) -> ErrorKind;
        Error::render: fn(&Error, bool) -> String;
        Natural::to_u128: fn(&Natural) -> Option<u128>;

        LoadOptions::new: fn() -> LoadOptions;
        LoadOptions::param: fn(LoadOptions, Text, i64) -> LoadOptions;
        LoadOptions::net: fn(LoadOptions, Text) -> LoadOptions;
        LoadOptions::priorities: fn(LoadOptions, bool) -> LoadOptions;
        LoadOptions::module: fn(LoadOptions, Text) -> LoadOptions;

        Model::load: fn(File, &LoadOptions) -> Fallible<Model>;
        Model::from_text: fn(&str, &str, &LoadOptions) -> Fallible<Model>;
        Model::notes: fn(&Model) -> &[String];
        Model::properties: fn(&Model) -> Vec<Property>;
        Model::explore: fn(&Model, &Options) -> Fallible<Exploration>;
        Model::search: fn(&Model, &Query, &Options) -> Fallible<Solutions>;
        Model::check: fn(&Model, &[Property], &Options) -> Fallible<Verdicts>;
        Model::simulate: fn(&Model, &Simulation, &Options) -> Fallible<Simulated>;
        Model::structure: fn(&Model, &Options) -> Fallible<Structure>;
        Model::first_structure: fn(&Model, &Options) -> Fallible<Structure>;
        Model::export: fn(&Model, Subject, Format, &Options, Out) -> Fallible<Export>;

        Options::new: fn() -> Options;
        Options::threads: fn(Options, usize) -> Options;
        Options::max_states: fn(Options, u64) -> Options;
        Options::max_depth: fn(Options, u64) -> Options;
        Options::max_memory: fn(Options, u64) -> Options;
        Options::timeout: fn(Options, Duration) -> Options;
        Options::interrupt_on: fn(Options, Arc<AtomicBool>) -> Options;
        Options::skip_ill_defined: fn(Options, bool) -> Options;
        Options::symmetry: fn(Options, bool) -> Options;
        Options::checkpoint: fn(Options, OwnedFile) -> Options;
        Options::checkpoint_every: fn(Options, Duration) -> Options;
        Options::resume: fn(Options, OwnedFile) -> Options;
        Options::on_checkpoint: fn(Options, OnCheckpoint) -> Options;
        Options::on_progress: fn(Options, OnProgress) -> Options;
        Options::leak_when_stopped: fn(Options, bool) -> Options;

        Property::deadlock_free: fn() -> Property;
        Property::home: fn() -> Property;
        Property::invariant: fn(&str) -> Property;
        Property::ctl: fn(&str) -> Property;
        Property::ltl: fn(&str) -> Property;
        Property::name: fn(&Property) -> &str;

        Query::new: fn() -> Query;
        Query::such_that: fn(Query, Text) -> Query;
        Query::from: fn(Query, Text) -> Query;
        Query::arrow: fn(Query, Arrow) -> Query;
        Query::max_solutions: fn(Query, usize) -> Query;
        Query::traces: fn(Query, bool) -> Query;

        Simulation::new: fn(u64) -> Simulation;
        Simulation::seed: fn(Simulation, u64) -> Simulation;
        Simulation::invariant: fn(Simulation, Text) -> Simulation;
        Simulation::trace: fn(Simulation, bool) -> Simulation;

        Script::load: fn(File, &[&str], &LoadOptions) -> Fallible<Script>;
        Script::from_text: fn(&str, &str, &[&str], &LoadOptions) -> Fallible<Script>;
        Script::commands: fn(&Script) -> &[Command];
        Script::notes: fn(&Script) -> &[String];
        Command::text: fn(&Command) -> &str;
        Command::run: fn(&Command, &Options) -> Fallible<Answer>;
    }
    #[cfg(feature = "mpi")]
    {
        use rewnet::Cluster;
        functions! {
            Cluster::join: fn() -> Fallible<Cluster>;
            Cluster::rank: fn(&Cluster) -> usize;
            Cluster::gather: fn(&Cluster, &str) -> Vec<String>;
            Cluster::abort: fn(i32) -> !;
            Options::cluster: fn(Options, &Cluster) -> Options;
        }
    }
}

fields! {
    Exploration {
        states: u64, edges: u64, depth: u64, nets: u64, finals: u64, dead: u64, complete: bool,
        limit: Option<Limit>, growing: Counts, ill_defined: Option<IllDefined>, skipped: u64,
        interpreted: u64, storage: Vec<Storage>, shared_time: Duration, upkeep_time: Duration,
        sent_bytes: u64, symmetry: Option<Symmetry>,
    }
    Storage {
        set: &'static str, nets: u64, states: u64, bytes: u64, places: usize, determined: usize,
        bits: u32,
    }
    Solutions {
        solutions: Vec<Solution>, states: u64, complete: bool, limit: Option<Limit>,
        ill_defined: Option<IllDefined>, symmetry: Option<Symmetry>,
    }
    Solution { state: State, depth: u64, trace: Option<Trace> }
    Verdicts {
        verdicts: Vec<Verdict>, states: u64, limit: Option<Limit>, ill_defined: Option<IllDefined>,
        symmetry: Option<Symmetry>,
    }
    Verdict { name: String, holds: Option<bool>, trace: Option<Trace> }
    Simulated {
        steps: u64, last: State, trace: Option<Trace>, is_final: bool, violated: bool,
        limit: Option<Limit>, ill_defined: Option<IllDefined>,
    }
    Structure {
        nets: Vec<NetStructure>, complete: bool, limit: Option<Limit>,
        ill_defined: Option<IllDefined>,
    }
    NetStructure {
        name: Option<String>, net: Vec<String>, p_semiflows: Option<Semiflows>,
        t_semiflows: Option<Semiflows>, bounds: Counts,
    }
    Semiflows { minimal: Vec<Semiflow>, uncovered: Vec<String> }
    Semiflow { weights: Counts, total: Option<u64> }
    Export { notes: Vec<String>, limit: Option<Limit>, ill_defined: Option<IllDefined> }
    IllDefined { rule: String, cause: String, trace: Trace }
    Progress { phase: Phase, states: u64, depth: u64 }
    Symmetry { order: Natural, represented: Natural, restrictions: Vec<String> }
    State { net: Vec<String>, marking: Counts }
    Step {
        kind: StepKind, name: String, bindings: Pairs, counts: Vec<(String, u64, u64)>,
        removed: Vec<String>, added: Vec<String>,
    }
    Trace { first: State, steps: Vec<Step>, last: State, cycle: Option<usize> }
    Answers { answers: Pairs, limit: Option<Limit>, notes: Vec<String> }
    Answer {
        outcome: Outcome, states: Option<u64>, limit: Option<Limit>,
        ill_defined: Option<IllDefined>,
    }
    Lasso { prefix: Pairs, cycle: Pairs }
}

const _: &[&str] = contest::EXAMINATIONS;

const _: [Arrow; 4] = [Arrow::One, Arrow::Plus, Arrow::Star, Arrow::Final];
const _: [ErrorKind; 3] = [ErrorKind::Input, ErrorKind::IllDefined, ErrorKind::System];
const _: fn(io::ErrorKind) -> ErrorKind = ErrorKind::Output;
const _: [Format; 6] =
    [Format::Rwn, Format::Maude, Format::Pnml, Format::Dot, Format::Svg, Format::Aut];
const _: &[Limit] = &[Limit::States, Limit::Depth, Limit::Memory, Limit::Time, Limit::Interrupt];
const _: fn(String) -> Limit = Limit::Evaluation;
const _: [Phase; 5] = [Phase::Resume, Phase::Search, Phase::Checkpoint, Phase::Graph, Phase::Trace];
const _: [StepKind; 2] = [StepKind::Transition, StepKind::Rule];
const _: [Subject; 3] = [Subject::Model, Subject::Configurations, Subject::States];
const _: fn(usize) -> Subject = Subject::Net;

const _: fn(Outcome) = |outcome| match outcome {
    Outcome::Solutions { solutions, exhausted, .. } => {
        let _: (Vec<Pairs>, bool) = (solutions, exhausted);
    }
    Outcome::Value { sort, term, .. } => {
        let _: (String, String) = (sort, term);
    }
    Outcome::Undefined { cause, .. } => {
        let _: String = cause;
    }
    Outcome::Verdict { holds, counterexample, .. } => {
        let _: (Option<bool>, Option<Lasso>) = (holds, counterexample);
    }
    _ => {}
};
