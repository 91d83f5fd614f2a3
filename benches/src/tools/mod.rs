//! The programs that are timed. Each has a module here that makes its jobs and reads its output;
//! each but rewnet also has a variant of [`Peer`].

pub mod fms_c;
pub mod maude;
pub mod rewnet;
pub mod spin;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde::Serialize;
use tempfile::TempDir;

use crate::options::Options;
use crate::process;

/// A tool that rewnet is compared with.
#[derive(Clone, Copy, ValueEnum)]
pub enum Peer {
    /// A search in C, written for the FMS and nothing else
    #[value(name = "fms.c")]
    FmsC,
    /// Spin's breadth-first search, and its check of LTL
    Spin,
    /// Maude's search, on the paper's own files
    Maude,
}

/// A program that a peer needs.
struct Program {
    name: &'static str,
    version_flag: &'static str,
    debian_package: &'static str,
}

const CC: Program = Program { name: "cc", version_flag: "--version", debian_package: "gcc" };
const SPIN: Program = Program { name: "spin", version_flag: "-V", debian_package: "spin" };
const MAUDE: Program =
    Program { name: "maude", version_flag: "--version", debian_package: "maude" };

const MPIRUN: Program =
    Program { name: "mpirun", version_flag: "--version", debian_package: "openmpi-bin" };

impl Peer {
    /// The name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::FmsC => "fms.c",
            Self::Spin => "Spin",
            Self::Maude => "Maude",
        }
    }

    fn needs(self) -> &'static [Program] {
        match self {
            Self::FmsC => &[CC],
            Self::Spin => &[SPIN, CC],
            Self::Maude => &[MAUDE],
        }
    }

    fn status(self) -> PeerStatus {
        let versions: Result<Vec<_>> = self.needs().iter().map(Program::version).collect();
        let (version, missing) = match versions {
            Ok(versions) => (Some(versions.join(", ")), None),
            Err(error) => (None, Some(error.to_string())),
        };
        PeerStatus { name: self.name(), version, missing }
    }
}

impl Program {
    fn version(&self) -> Result<String> {
        let Self { name, version_flag, debian_package } = self;
        let (_, output) =
            process::run(Command::new(name).arg(version_flag)).with_context(|| {
                format!("`{name}` is not installed; on Debian, `apt-get install {debian_package}`")
            })?;
        Ok(output.lines().next().unwrap_or(name).to_owned())
    }
}

/// Whether a chosen peer can run.
#[derive(Serialize)]
pub struct PeerStatus {
    pub name: &'static str,
    pub version: Option<String>,
    /// What it lacks, and how to get that.
    pub missing: Option<String>,
}

/// The tools at hand, and a place to compile them.
pub struct Toolbox {
    pub peers: Vec<PeerStatus>,
    /// The paper's `fms.maude`, if the reference material is there.
    pub paper_model: Option<PathBuf>,
    shared: PathBuf,
    rewnet: PathBuf,
    is_built: bool,
    scratch: TempDir,
}

impl Toolbox {
    /// Builds rewnet unless a binary is given, and looks for the chosen peers.
    pub fn new(options: &Options) -> Result<Self> {
        // Beside the harness is inside the target directory, wherever that has been put.
        let scratch = TempDir::with_prefix_in("peers-", env::current_exe()?.with_file_name(""))?;
        let rewnet = match &options.rewnet {
            Some(path) => fs::canonicalize(path)
                .with_context(|| format!("--rewnet: cannot find {}", path.display()))?,
            None => built("", scratch.path())?,
        };
        let mut peers: Vec<_> = options.peers.iter().map(|peer| peer.status()).collect();
        let paper_model = shared_file(&options.shared, "maude/fms.maude");
        if let Err(error) = &paper_model {
            let maude = peers.iter_mut().filter(|peer| peer.name == Peer::Maude.name());
            maude.for_each(|peer| (peer.version, peer.missing) = (None, Some(error.to_string())));
            let missing = Some(error.to_string());
            peers.push(PeerStatus { name: rewnet::ON_MAUDE_FILE, version: None, missing });
        }
        for peer in &peers {
            if let Some(missing) = &peer.missing {
                eprintln!("Leaving out {}: {missing}", peer.name);
            }
        }
        Ok(Self {
            is_built: options.rewnet.is_none(),
            peers,
            paper_model: paper_model.ok(),
            shared: options.shared.clone(),
            rewnet,
            scratch,
        })
    }

    /// The program for clusters: the given one, or else a build with MPI.
    pub fn rewnet_with_mpi(&self) -> Result<PathBuf> {
        MPIRUN.version()?;
        if self.is_built { built("mpi", &self.directory()?) } else { Ok(self.rewnet.clone()) }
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
    fn directory(&self) -> Result<PathBuf> {
        Ok(TempDir::new_in(&self.scratch)?.keep())
    }
}

/// A copy of a build, since cargo puts one with other features in the same place.
fn built(features: &str, folder: &Path) -> Result<PathBuf> {
    let copy = folder.join("rewnet");
    fs::copy(rewnet::build(features)?, &copy)?;
    Ok(copy)
}

/// The paper's files and the contest's are not ours to distribute, so they lie outside the checkout.
fn shared_file(shared: &Path, file: &str) -> Result<PathBuf> {
    ensure!(shared.is_dir(), "the folder {} is missing; name it with --shared", shared.display());
    let path = shared.join(file);
    fs::canonicalize(&path).with_context(|| format!("{} is missing", path.display()))
}

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the harness lies in the workspace")
}
