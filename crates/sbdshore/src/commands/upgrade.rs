use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use sbdshore_export::{OldArchive, Upgraded};
use sbdshore_observations::Problem;

use super::count;
use super::export::output::{Output, is_standard_output, keep_scratch_beside, with_io_cause};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// An archive. It is left as it is
    file: PathBuf,
    /// The new file, or - for standard output [default: 0012.upgraded.txt beside 0012.txt]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

pub(crate) fn run(Args { file, out }: &Args) -> Result<()> {
    let path = out.clone().unwrap_or_else(|| file.with_extension("upgraded.txt"));
    keep_scratch_beside(&path);
    let read = || OldArchive::read(File::open(file)?);
    let archive = read().with_context(|| format!("cannot read {}", file.display()))?;
    ensure!(
        out.is_some() || !path.exists(),
        "{} exists; to replace it, name it with --out",
        path.display()
    );
    let mut output = Output::sparing(std::slice::from_ref(file));
    let mut upgraded = Upgraded::default();
    output.add(&path, |out| {
        let written = archive.upgrade(out).map_err(with_io_cause);
        upgraded = written.with_context(|| format!("cannot upgrade {}", file.display()))?;
        Ok(())
    })?;
    output.finish()?;

    for problem in &upgraded.problems {
        let words = match problem {
            Problem::Damaged(error) => format!("{error}; it is copied as it is"),
            Problem::UnknownLines(lines) => {
                format!("{} of an unknown kind copied", count(*lines, "line"))
            }
            other => other.to_string(),
        };
        tracing::warn!("{}: {words}", file.display());
    }
    if upgraded.short_lines > 0 {
        tracing::warn!(
            "{} kept, with too few fields to fill today's lines",
            count(upgraded.short_lines, "E line")
        );
    }
    if !is_standard_output(&path) {
        say!("{}: {} replaced", path.display(), count(upgraded.replaced_lines, "obsolete line"));
    }
    Ok(())
}
