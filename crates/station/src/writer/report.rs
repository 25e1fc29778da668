//! What a rebuild has done. It reaches the command that asked as lines in the store.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::store::{Stage, Store};

#[derive(Debug, Clone, Default, Serialize)]
pub struct RebuildReport {
    /// Whether every file is as it should be now.
    pub ok: bool,
    pub files: Vec<RebuiltFile>,
    /// What concerns no one file, such as why the rebuild did not begin.
    pub messages: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RebuiltFile {
    pub file: String,
    pub outcome: RebuildOutcome,
    /// Where the old file is.
    pub backup: Option<String>,
    /// Why it failed, or what its operator might not expect.
    pub remark: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RebuildOutcome {
    Unchanged,
    WrittenAgain,
    Rebuilt,
    SetAside,
    Failed,
}

impl RebuildReport {
    pub(crate) fn read(stage: Stage, lines: &str) -> Self {
        let mut report = Self { ok: stage == Stage::Done, ..Self::default() };
        for line in lines.lines() {
            match serde_json::from_str(line) {
                Ok(file) => report.files.push(file),
                Err(_) => report.messages.push(line.to_owned()),
            }
        }
        report
    }
}

impl RebuiltFile {
    pub(super) fn report(&self, store: &Store) -> Result<()> {
        store.report(Stage::Begun, &serde_json::json!(self).to_string())
    }
}

impl fmt::Display for RebuiltFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (outcome, before_remark) = match self.outcome {
            RebuildOutcome::Unchanged => ("unchanged", ";"),
            RebuildOutcome::WrittenAgain => ("was gone, and is written again", ";"),
            RebuildOutcome::Rebuilt => ("rebuilt", ";"),
            RebuildOutcome::SetAside => ("no mail belongs here any more", ";"),
            RebuildOutcome::Failed => ("not rebuilt", ":"),
        };
        write!(f, "{}: {outcome}", self.file)?;
        self.backup.iter().try_for_each(|backup| write!(f, "; the old file is {backup}"))?;
        self.remark.iter().try_for_each(|remark| write!(f, "{before_remark} {remark}"))
    }
}
