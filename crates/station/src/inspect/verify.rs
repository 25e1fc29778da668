//! Compares each file with its stored length and checksum. Nothing is decoded.

use std::time::Duration;

use super::{Finding, Inspector};
use crate::error::{At, Result};
use crate::os::disk::{Disk, Measured, RealDisk};
use crate::os::lock::writer_is_running;
use crate::store::FileRow;

impl Inspector<'_> {
    pub fn verify(&self) -> Result<Vec<Finding>> {
        let mut rows = self.store.files()?;
        let mut findings = Vec::new();
        // A running writer may be between its commit and its append, so a difference must last.
        for retries_left in (0..if writer_is_running(&self.config.data_dir) { 5 } else { 1 }).rev()
        {
            let mut differing = Vec::new();
            for id in rows.iter().map(|row| row.id) {
                let Some(row) = self.store.file_by_id(id)? else { continue };
                match self.difference(&row).unwrap_or_else(|error| Some(error.to_string())) {
                    Some(_) if retries_left > 0 => differing.push(row),
                    difference => findings.push(Finding {
                        path: row.path(self.config),
                        difference,
                        remark: None,
                    }),
                }
            }
            if !differing.is_empty() {
                std::thread::sleep(Duration::from_millis(200));
            }
            rows = differing;
        }
        findings.sort_by(|one, other| one.path.cmp(&other.path));
        Ok(findings)
    }

    fn difference(&self, row: &FileRow) -> Result<Option<String>> {
        let (path, expected) = (row.path(self.config), row.content.length);
        let Some(length) = RealDisk.length(&path).at("read", &path)? else {
            return Ok(Some("is missing".to_owned()));
        };
        let found = Measured::of_file(&RealDisk, &path, expected)?;
        let expected_by_now =
            self.store.file_by_id(row.id)?.map_or(expected, |row| row.content.length);
        Ok(match () {
            () if row.diverged => Some("has diverged: someone else changed it".to_owned()),
            () if found.length < expected || length > expected_by_now => {
                Some(format!("differs: it has {length} bytes, and should have {expected}"))
            }
            () if found != row.content => {
                Some("differs: it has the right length, but other bytes".to_owned())
            }
            () => None,
        })
    }
}
