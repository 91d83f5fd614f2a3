//! The command line.

use std::path::PathBuf;

use clap::{Parser, ValueEnum, value_parser};

use crate::suites::SuiteName;
use crate::tools::Peer;

const DETAILS: &str = "\
Each run is a whole process. The tools take turns, so that a noisy spell hits all of them. Peers are
compiled beforehand, outside the timing. The report on standard output is Markdown.

Examples:
  cargo run --release -p rewnet-bench
  cargo run --release -p rewnet-bench -- --all --json all.json --plot fms.svg
  cargo run --release -p rewnet-bench -- --suites contest --nets Peterson-PT-3 --peers

The two longest runs, and a plot that includes them:
  cargo run --release -p rewnet-bench -- --sizes 500 --peers --threads 2 --repeats 1 --json 500.json
  cargo run --release -p rewnet-bench -- --sizes 50 --peers maude --maude-up-to 50 --json maude.json
  cargo run --release -p rewnet-bench -- --from 500.json,maude.json,all.json --plot fms.svg

Exit status:
  0  every tool that ran gave the right counts, whether or not the targets were met
  1  a tool failed, or gave a wrong count
  2  bad usage, or something could not be built";

const NETS: [&str; 7] = [
    "Kanban-PT-00005",
    "FMS-PT-00005",
    "MAPK-PT-00008",
    "SharedMemory-PT-000010",
    "Peterson-PT-3",
    "Dekker-PT-015",
    "Railroad-PT-010",
];

/// Times rewnet beside other tools, and checks every count against the known answer.
#[derive(Parser)]
#[command(after_help = DETAILS)]
pub struct Options {
    /// The suites to run
    #[arg(long, value_name = "SUITE,...", value_delimiter = ',', default_value = "fms")]
    suites: Vec<SuiteName>,

    /// Run every suite
    #[arg(long, conflicts_with = "suites")]
    all: bool,

    /// The values of M for the FMS
    #[arg(long, value_name = "M,...", value_delimiter = ',', default_value = "3,5,10,20,50,100")]
    #[arg(value_parser = value_parser!(u64).range(1..=10_000))]
    pub sizes: Vec<u64>,

    /// The value of M for the suite `check`
    #[arg(long, value_name = "M", default_value_t = 50, value_parser = value_parser!(u64).range(1..=100))]
    pub check_size: u64,

    /// The contest's nets, as folders under mcc/ in the reference material
    #[arg(long, value_name = "NET,...", value_delimiter = ',', default_values = NETS)]
    pub nets: Vec<String>,

    /// The rings, each as its links and its tokens
    #[arg(long, value_name = "LxC,...", value_delimiter = ',', default_value = "10x3,12x2,18x2")]
    #[arg(value_parser = ring)]
    pub rings: Vec<(u64, u64)>,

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

    /// The reference material, with the paper's files under maude/ and the contest's under mcc/
    #[arg(long, value_name = "FOLDER", default_value = "../shared")]
    pub shared: PathBuf,

    /// The thread counts for rewnet; ratios are to the first
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "2,1")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    pub threads: Vec<u32>,

    /// How often each tool runs each case
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = value_parser!(u32).range(1..))]
    pub repeats: u32,

    /// Repeat a tool only while its runs on a case fit in this time
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    pub budget: u32,

    /// Time this program instead of building the release binary
    #[arg(long, value_name = "PATH")]
    pub rewnet: Option<PathBuf>,

    /// Also write every run, the targets and the hardware as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,

    /// Also draw the time and memory of the FMS against M, as SVG
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,

    /// Measure nothing, and plot these JSON files; where they overlap, the last one counts
    #[arg(long, value_name = "FILE,...", value_delimiter = ',', num_args = 1..)]
    #[arg(requires = "plot", conflicts_with_all = ["json", "all", "suites"])]
    pub from: Vec<PathBuf>,
}

impl Options {
    /// The suites to run.
    pub fn suites(&self) -> &[SuiteName] {
        if self.all { SuiteName::value_variants() } else { &self.suites }
    }
}

/// The closed forms need three links, and the upper limits keep them within 64 bits.
fn ring(text: &str) -> Result<(u64, u64), &'static str> {
    text.split_once('x')
        .and_then(|(links, tokens)| links.parse().ok().zip(tokens.parse().ok()))
        .filter(|size| matches!(size, (3..=24, 1..=12)))
        .ok_or("expected 3 to 24 links and 1 to 12 tokens, as in 10x3")
}
