//! Puts a lone XBT drop in the file that `--out` names, and several in a folder of that name.

use std::path::Path;

use anyhow::{Result, ensure};
use sbdshore_export::DropText;

use super::output::{self, Output, make_folder};
use crate::commands::count;

pub(super) struct DropFiles<'a> {
    pub(super) output: &'a mut Output,
    pub(super) out: &'a Path,
    /// It waits, since it may be the only one.
    pub(super) first: Option<DropText>,
    pub(super) count: usize,
}

impl DropFiles<'_> {
    pub(super) fn add(&mut self, drop: DropText) -> Result<()> {
        self.count += 1;
        if self.count == 1 {
            self.first = Some(drop);
        } else if self.can_be_a_folder() {
            self.add_to_folder(&drop)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<()> {
        let Some(first) = self.first.take() else { return Ok(()) };
        if self.count == 1 && !output::is_folder(self.out) {
            return self.write(self.out, &first);
        }
        ensure!(
            self.can_be_a_folder(),
            "there are {} and each needs a file; give --out a folder, or choose one with --dive",
            count(self.count, "drop")
        );
        self.add_to_folder(&first)?;
        tracing::info!("{} in the folder {}", count(self.count, "file"), self.out.display());
        Ok(())
    }

    fn can_be_a_folder(&self) -> bool {
        !output::is_standard_output(self.out) && (self.out.is_dir() || !self.out.exists())
    }

    fn add_to_folder(&mut self, drop: &DropText) -> Result<()> {
        make_folder(self.out)?;
        self.write(&self.out.join(&drop.file_name), drop)
    }

    fn write(&mut self, path: &Path, drop: &DropText) -> Result<()> {
        self.output.add(path, |out| Ok(out.write_all(drop.text.as_bytes())?))
    }
}
