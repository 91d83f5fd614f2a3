//! `rewnet completions` and `rewnet man`: the command line, described for a shell and for `man`.

use std::path::PathBuf;

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::output::{Exit, Failure};
use crate::stdout::print;

fn print_bytes(text: &[u8]) -> Result<Exit, Failure> {
    print(String::from_utf8_lossy(text).trim_end()).map(|()| Exit::Finished)
}

/// Print a script with which a shell completes commands and options
#[derive(Args)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut program: Command) -> Result<Exit, Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "rewnet", &mut script);
        print_bytes(&script)
    }
}

/// Print the man page, or write one for each command too
#[derive(Args)]
pub struct ManPages {
    /// Write rewnet.1, rewnet-explore.1 and the others into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

fn page(command: &Command) -> std::io::Result<Vec<u8>> {
    let mut text = Vec::new();
    Man::new(command.clone())
        .source(concat!("rewnet ", env!("CARGO_PKG_VERSION")))
        .render(&mut text)?;
    Ok(String::from_utf8_lossy(&text).replace("\n.SH EXTRA\n", "\n.SH EXAMPLES\n").into())
}

impl ManPages {
    pub fn run(self, program: Command) -> Result<Exit, Failure> {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let Some(folder) = self.output else {
            return print_bytes(&page(&program).map_err(Failure::Output)?);
        };
        let write = |command: &Command| {
            std::fs::write(folder.join(Man::new(command.clone()).get_filename()), page(command)?)
        };
        let written = std::fs::create_dir_all(&folder)
            .and_then(|()| program.get_subcommands().chain([&program]).try_for_each(write));
        written.map(|()| Exit::Finished).map_err(|cause| {
            Failure::Usage(format!(
                "cannot write to {}: {cause}; name another folder",
                folder.display()
            ))
        })
    }
}
