//! Where a rewnet program comes from: the checkout, a past commit, or a ready file.

use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Deserializer;
use tempfile::TempDir;

use super::root;
use crate::process;

/// A version of rewnet.
pub enum Source {
    Checkout,
    /// With its full hash.
    Commit(String),
    /// With an absolute path.
    Program(PathBuf),
}

/// What a build includes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Features {
    Default,
    Mpi,
}

impl Source {
    /// The program at this path if there is one, or else the commit that git knows by this name.
    pub fn named(name: &str) -> Result<Self> {
        if Path::new(name).is_file() {
            return Ok(Self::Program(fs::canonicalize(name)?));
        }
        let mut git = git();
        git.args(["rev-parse", "--verify", "--end-of-options", &format!("{name}^{{commit}}")]);
        let hash = process::run(&mut git)
            .with_context(|| format!("`{name}` is neither a file nor a commit of this checkout"))?;
        Ok(Self::Commit(hash.stdout.trim().to_owned()))
    }

    /// The release program, built if need be. A ready one is taken to have the features.
    pub fn program(&self, features: Features, scratch: &Path) -> Result<PathBuf> {
        let file_name = if features == Features::Mpi { "rewnet-mpi" } else { "rewnet" };
        match self {
            Self::Program(path) => Ok(path.clone()),
            Self::Checkout => {
                // Cargo puts a build with other features in the same place.
                let copy = scratch.join(file_name);
                fs::copy(build(cargo_build(root(), features))?, &copy)?;
                Ok(copy)
            }
            Self::Commit(hash) => {
                let cached = target_directory()?.join("peers").join(hash).join(file_name);
                if !cached.is_file() {
                    eprintln!("Building {hash} as {}", cached.display());
                    build_commit(hash, features, &cached)
                        .with_context(|| format!("cannot build the commit {hash}"))?;
                }
                Ok(cached)
            }
        }
    }
}

/// Cargo's, wherever that has been put. The harness lies in a profile's folder there.
fn target_directory() -> Result<PathBuf> {
    let harness = env::current_exe()?;
    Ok(harness.ancestors().nth(2).context("the harness is in no target directory")?.to_owned())
}

fn git() -> Command {
    let mut git = Command::new("git");
    git.current_dir(root());
    git
}

/// Builds in a temporary folder, so that the checkout stays as it is, and only a whole program is kept.
fn build_commit(hash: &str, features: Features, destination: &Path) -> Result<()> {
    let folder = destination.parent().expect("the program is in a folder");
    fs::create_dir_all(folder)?;
    let sources = TempDir::with_prefix_in("build-", folder)?;
    let archive = sources.path().join("sources.tar");
    process::run(git().args(["archive", "--output"]).arg(&archive).arg(hash))?;
    process::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&sources))?;
    let mut cargo = cargo_build(sources.path(), features);
    cargo.args(["--locked", "--target-dir"]).arg(sources.path().join("target"));
    Ok(fs::rename(build(cargo)?, destination)?)
}

fn cargo_build(workspace: &Path, features: Features) -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--release", "--package", "rewnet", "--bin", "rewnet"]);
    if features == Features::Mpi {
        cargo.args(["--features", "mpi"]);
    }
    cargo.args(["--message-format", "json-render-diagnostics", "--manifest-path"]);
    cargo.arg(workspace.join("Cargo.toml"));
    cargo
}

/// Runs cargo, and returns where it put the program.
fn build(mut cargo: Command) -> Result<PathBuf> {
    #[derive(Deserialize)]
    struct Message {
        executable: Option<PathBuf>,
    }

    let mut cargo = cargo.stdout(Stdio::piped()).spawn().context("cannot start cargo")?;
    let messages = BufReader::new(cargo.stdout.take().expect("standard output is piped"));
    let executable = Deserializer::from_reader(messages)
        .into_iter::<Message>()
        .map_while(Result::ok)
        .filter_map(|message| message.executable)
        .last();
    ensure!(cargo.wait()?.success(), "cannot build rewnet");
    executable.context("cargo named no executable for rewnet")
}
