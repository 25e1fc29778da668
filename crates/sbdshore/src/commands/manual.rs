//! Man pages and completions, from the definition that gives `--help`.

use std::path::Path;

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap_complete::Shell;

use crate::cli::Cli;

pub(crate) fn write(dir: &Path) -> Result<()> {
    let write = || {
        std::fs::create_dir_all(dir)?;
        clap_mangen::generate_to(Cli::command(), dir)?;
        let completion = |shell| {
            clap_complete::generate_to(shell, &mut Cli::command(), "sbdshore", dir).map(drop)
        };
        [Shell::Bash, Shell::Zsh, Shell::Fish].into_iter().try_for_each(completion)
    };
    write().with_context(|| format!("cannot write in {}", dir.display()))
}
