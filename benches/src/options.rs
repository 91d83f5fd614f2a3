//! The command line.

use std::path::PathBuf;

use clap::{Parser, value_parser};

use crate::suites::SuiteName;
use crate::tools::Peer;

const DETAILS: &str = "\
Each run is a whole process. The tools take turns, so that a noisy spell hits all of them. Peers are
compiled beforehand, outside the timing. The report on standard output is Markdown.

Examples:
  cargo run --release -p rewnet-bench
  cargo run --release -p rewnet-bench -- --sizes 50,100 --peers fms.c --json bench.json
  cargo run --release -p rewnet-bench -- --sizes 50 --peers maude --maude-up-to 50

Exit status:
  0  every tool that ran gave the right counts, whether or not the targets were met
  1  a tool failed, or gave a wrong count
  2  bad usage, or something could not be built";

/// Times rewnet beside other tools, and checks every count against the known answer.
#[derive(Parser)]
#[command(after_help = DETAILS)]
pub struct Options {
    /// The suites to run
    #[arg(long, value_name = "SUITE,...", value_delimiter = ',', default_value = "fms")]
    pub suites: Vec<SuiteName>,

    /// The values of M for the FMS
    #[arg(long, value_name = "M,...", value_delimiter = ',', default_value = "3,5,10,20,50,100")]
    #[arg(value_parser = value_parser!(u64).range(1..=10_000))]
    pub sizes: Vec<u64>,

    /// The tools to compare with; the bare option runs rewnet alone
    #[arg(
        long,
        value_name = "PEER,...",
        value_delimiter = ',',
        default_value = "fms.c,spin,maude"
    )]
    #[arg(num_args = 0..)]
    pub peers: Vec<Peer>,

    /// The largest M for Maude, which takes about 15 minutes at 50
    #[arg(long, value_name = "M", default_value_t = 20)]
    pub maude_up_to: u64,

    /// The reference material, with the paper's files under maude/
    #[arg(long, value_name = "FOLDER", default_value = "../shared")]
    pub shared: PathBuf,

    /// The thread counts for rewnet; ratios are to the first
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "2,1")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    pub threads: Vec<u32>,

    /// How often each tool runs each case
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = value_parser!(u32).range(1..))]
    pub repeats: u32,

    /// Stop repeating a tool once it has spent this long on a case
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    pub budget: u32,

    /// Time this program instead of building the release binary
    #[arg(long, value_name = "PATH")]
    pub rewnet: Option<PathBuf>,

    /// Also write every run, the targets and the hardware as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
}
