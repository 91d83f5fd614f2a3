//! The traits that each type of the library has. The compiler checks them.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use rewnet::contest::Answers;
use rewnet::script::{Answer, Command, Lasso, Outcome, Script};
use rewnet::{
    Arrow, Error, ErrorKind, Exploration, Export, Format, IllDefined, Limit, LoadOptions, Model,
    Natural, NetStructure, Options, Phase, Progress, Property, Query, Semiflow, Semiflows,
    Simulated, Simulation, Solution, Solutions, State, Step, StepKind, Storage, Structure, Subject,
    Symmetry, Trace, Verdict, Verdicts,
};

macro_rules! implement {
    ($([$($bounds:tt)*]: $($kind:ty),*;)*) => {
        $(const _: () = {
            const fn has_traits<T: $($bounds)*>() {}
            $(has_traits::<$kind>();)*
        };)*
    };
}

implement! {
    [Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]:
        Answer, Answers, Arrow, ErrorKind, Exploration, Export, Format, IllDefined, Lasso, Limit,
        Natural, NetStructure, Outcome, Phase, Progress, Property, Query, Semiflow, Semiflows,
        Simulated, Simulation, Solution, Solutions, State, Step, StepKind, Storage, Structure,
        Subject, Symmetry, Trace, Verdict, Verdicts;
    [Send + Sync + Unpin]: Command, Error, LoadOptions, Model, Options, Script;
    [UnwindSafe + RefUnwindSafe]: Command, Error, LoadOptions, Model, Script;
    [Clone]: LoadOptions, Options;
    [Copy]: Arrow, ErrorKind, Format, Phase, Progress, StepKind, Subject;
    [Default]: Arrow, Export, LoadOptions, Options, Query;
    [Eq]:
        Arrow, ErrorKind, Format, IllDefined, Lasso, Limit, Natural, NetStructure, Outcome, Phase,
        Semiflow, Semiflows, State, Step, StepKind, Storage, Subject, Symmetry, Trace;
    [Ord]: Natural;
    [Display]: Answer, Answers, IllDefined, Lasso, Limit, Natural, Semiflow, State, Trace;
    [std::error::Error]: Error;
}

#[cfg(feature = "mpi")]
implement! {
    [Send + Sync + Unpin + UnwindSafe + RefUnwindSafe]: rewnet::Cluster;
}
