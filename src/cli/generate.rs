//! `smsctl man` and `smsctl completions`, both made from the commands' own definitions.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Command, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

/// The definitions of the two programs.
pub(super) struct Definitions {
    pub(super) smsctl: Command,
    pub(super) ismsd: Command,
}

/// Write the man pages of ismsd and smsctl
#[derive(clap::Args)]
pub(super) struct ManArgs {
    /// Where to put the folders man1 and man8, such as /usr/local/share/man
    #[arg(value_hint = clap::ValueHint::DirPath)]
    directory: PathBuf,
}

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(smsctl completions bash)")]
pub(super) struct CompletionsArgs {
    /// The shell
    shell: Shell,
    /// The program to complete
    #[arg(value_enum, default_value_t = Program::Smsctl)]
    program: Program,
}

#[derive(Clone, Copy, ValueEnum)]
enum Program {
    Smsctl,
    Ismsd,
}

pub(super) fn completions(args: &CompletionsArgs, definitions: Definitions) -> Result<()> {
    let mut command = match args.program {
        Program::Smsctl => definitions.smsctl,
        Program::Ismsd => definitions.ismsd,
    };
    // The generator panics if it cannot write, as when its reader has gone.
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(args.shell, &mut command, name, &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub(super) fn man(args: &ManArgs, Definitions { smsctl, ismsd }: Definitions) -> Result<()> {
    for (command, section) in [(smsctl, "1"), (ismsd, "8")] {
        let mut command = command.disable_help_subcommand(true);
        command.build();
        let directory = args.directory.join(format!("man{section}"));
        fs::create_dir_all(&directory)
            .and_then(|()| write_pages(&command, section, &directory))
            .with_context(|| format!("cannot write to {}", directory.display()))?;
    }
    Ok(())
}

/// Writes a page for `command`, and one for each command below it, such as `smsctl-send.1`.
fn write_pages(command: &Command, section: &str, directory: &Path) -> io::Result<()> {
    let source = concat!("ismsd ", env!("CARGO_PKG_VERSION"));
    let man = Man::new(command.clone()).section(section).source(source).manual("ismsd");
    man.generate_to(directory)?;
    command.get_subcommands().try_for_each(|below| write_pages(below, section, directory))
}
