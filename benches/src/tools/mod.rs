//! The programs that are timed. Each has a module here that makes its jobs and reads its output;
//! each but rewnet also has a variant of [`Peer`].

mod build;
pub mod fms_c;
pub mod maude;
mod peer;
pub mod rewnet;
pub mod spin;
pub mod storm;

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::measure::Job;
use crate::options::Options;
use build::{Features, Source};
use peer::{CC, MAUDE, MPIRUN, SPIN};
pub use peer::{Peer, PeerStatus};

/// The other version of rewnet, which `--peer` names.
pub struct Baseline {
    /// The name in tables.
    pub name: String,
    source: Source,
    program: PathBuf,
}

/// The tools at hand, and a place to compile them.
pub struct Toolbox {
    pub peers: Vec<PeerStatus>,
    /// The paper's `fms.maude`, if the reference material is there.
    pub paper_model: Option<PathBuf>,
    shared: PathBuf,
    pub baseline: Option<Baseline>,
    /// The version under test, and its program.
    source: Source,
    rewnet: PathBuf,
    scratch: TempDir,
}

impl Toolbox {
    /// Builds rewnet and its baseline unless their programs are given, and looks for the chosen peers.
    pub fn new(options: &Options) -> Result<Self> {
        // Beside the harness is inside the target directory, wherever that has been put.
        let scratch = TempDir::with_prefix_in("peers-", env::current_exe()?.with_file_name(""))?;
        let source = match &options.rewnet {
            Some(path) => Source::Program(
                fs::canonicalize(path)
                    .with_context(|| format!("--rewnet: cannot find {}", path.display()))?,
            ),
            None => Source::Checkout,
        };
        let baseline = options.peer.as_deref().map(|name| Baseline::new(name, scratch.path()));
        let baseline = baseline.transpose().context("--peer")?;
        let rewnet = source.program(Features::Default, scratch.path())?;
        let mut peers: Vec<_> =
            options.peers.iter().map(|peer| peer.status(&options.python)).collect();
        let paper_model = shared_file(&options.shared, "maude/fms.maude");
        if let Err(error) = &paper_model {
            let missing = Some(error.to_string());
            if let Some(maude) = peers.iter_mut().find(|peer| peer.name == Peer::Maude.name()) {
                maude.version = None;
                maude.missing = missing.clone();
            }
            peers.push(PeerStatus { name: rewnet::ON_MAUDE_FILE, version: None, missing });
        }
        for peer in &peers {
            if let Some(missing) = &peer.missing {
                eprintln!("Leaving out {}: {missing}", peer.name);
            }
        }
        Ok(Self {
            baseline,
            source,
            peers,
            paper_model: paper_model.ok(),
            shared: options.shared.clone(),
            rewnet,
            scratch,
        })
    }

    /// The run of `alone` on two processes, by a build with MPI, and the same by the baseline.
    pub fn on_two_ranks(&self, alone: &Job) -> Result<Vec<Job>> {
        MPIRUN.version()?;
        let job_of = |source: &Source| -> Result<Job> {
            Ok(rewnet::on_two_ranks(&source.program(Features::Mpi, self.scratch.path())?, alone))
        };
        let mut jobs = vec![job_of(&self.source)?];
        if let Some(baseline) = &self.baseline {
            jobs.push(baseline.adopt(job_of(&baseline.source)?));
        }
        Ok(jobs)
    }

    /// The jobs, with the baseline's run of each plain rewnet command right after that command.
    pub fn with_baseline(&self, jobs: Vec<Job>) -> Vec<Job> {
        let Some(baseline) = &self.baseline else { return jobs };
        let mut all = Vec::new();
        for job in jobs {
            let is_plain = job.command.get_program() == self.rewnet
                && job.twin.is_none()
                && !job.may_time_out
                && job.suits_baseline;
            let repeated =
                is_plain.then(|| baseline.adopt(rewnet::by_other(&baseline.program, &job)));
            all.push(job);
            all.extend(repeated);
        }
        all
    }

    /// Whether `peer` is both chosen and installed.
    pub fn has(&self, peer: Peer) -> bool {
        self.peers.iter().any(|status| status.name == peer.name() && status.missing.is_none())
    }

    /// The absolute path of a file of the reference material.
    pub fn shared(&self, file: &str) -> Result<PathBuf> {
        shared_file(&self.shared, file)
    }

    /// A new, empty directory that lasts as long as the toolbox.
    pub fn directory(&self) -> Result<PathBuf> {
        Ok(TempDir::new_in(&self.scratch)?.keep())
    }
}

impl Baseline {
    fn new(name: &str, scratch: &Path) -> Result<Self> {
        let source = Source::named(name)?;
        let program = source.program(Features::Default, scratch)?;
        Ok(Self { name: name.to_owned(), source, program })
    }

    /// Marks a job as the baseline's run of the job that has the same name.
    fn adopt(&self, job: Job) -> Job {
        Job { tool: format!("peer: {}", job.tool), baseline_for: Some(job.tool.clone()), ..job }
    }
}

/// The paper's files and the contest's are not ours to distribute, so they lie outside the checkout.
fn shared_file(shared: &Path, file: &str) -> Result<PathBuf> {
    ensure!(shared.is_dir(), "the folder {} is missing; name it with --shared", shared.display());
    absolute(&shared.join(file))
}

/// The absolute path of an input, which must exist. Jobs do not run in the harness's folder.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    fs::canonicalize(path).with_context(|| format!("{} is missing", path.display()))
}

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the harness lies in the workspace")
}
