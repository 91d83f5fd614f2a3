//! The signals that would otherwise kill a command, and lose what it has found.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::{consts, flag};

/// What a user, a batch system or a limit on CPU time sends to end a run.
const STOPPING: &[c_int] = &[
    consts::SIGINT,
    consts::SIGTERM,
    #[cfg(unix)]
    consts::SIGUSR1,
    #[cfg(unix)]
    consts::SIGUSR2,
    #[cfg(unix)]
    consts::SIGXCPU,
];

/// From now on, a signal to stop sets the flag and does not kill the process.
pub fn set_on_stop(is_interrupted: &Arc<AtomicBool>) -> io::Result<()> {
    for &signal in STOPPING {
        flag::register(signal, Arc::clone(is_interrupted))?;
    }
    #[cfg(unix)]
    ask_for_notice_of_cpu_limit();
    Ok(())
}

/// `ulimit -t` sets the soft limit to the hard one, at which the kernel kills with no SIGXCPU. A
/// slightly lower soft limit leaves time for the result and a checkpoint.
#[cfg(unix)]
fn ask_for_notice_of_cpu_limit() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Cpu);
    if let Some(seconds @ 2..) = limit.maximum
        && limit.current == limit.maximum
    {
        let notice = (seconds / 20).clamp(1, 600);
        // If that is not allowed, the run is no worse off.
        let _ = setrlimit(Resource::Cpu, Rlimit { current: Some(seconds - notice), ..limit });
    }
}

/// From now on, each Ctrl-C sets the flag.
pub fn set_on_ctrl_c(is_pressed: &Arc<AtomicBool>) -> io::Result<()> {
    flag::register(consts::SIGINT, Arc::clone(is_pressed)).map(drop)
}

/// From now on, a write that passes `ulimit -f` fails as on a full disk.
pub fn survive_file_size_limit() {
    // A command that writes little works without this.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
}
