//! Each reader gets damaged copies of good input. None may panic, hang or exhaust memory.
//!
//! By default a test tries a fixed, seeded number of inputs. For a long run:
//!
//!     REWNET_FUZZ_SECONDS=300 REWNET_FUZZ_SEED=7 cargo test -p rewnet --test fuzz maude
//!
//! `REWNET_FUZZ_CORPUS` names a folder with more samples, which are picked by their extension.

mod checkpoint;
mod driver;
mod mutate;
mod program;
mod readers;

use std::time::Duration;

use rewnet::Options;

/// For a short run of whatever was read, since a reader must hand on nothing that breaks a search.
fn brief() -> Options {
    Options::new().threads(1).max_states(200).timeout(Duration::from_millis(300))
}
