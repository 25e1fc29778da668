//! What an archive lacks: the problems in the file, and what the station still waits for.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use sbdshore_observations::Problem;
use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use sbdshore_station::status::WaitingStatus;

use super::count;

/// A file that an editor has ruined can have a problem on every line.
const MOST_SHOWN: usize = 20;

/// The messages and dives that lack pieces, by their archive. Only the store knows what they lack.
#[derive(Default)]
pub(super) struct Waiting(HashMap<PathBuf, Vec<WaitingStatus>>);

impl Waiting {
    /// An archive can be read by those who may not read the store, and with no store at all.
    pub(super) fn of(config: &Config) -> Self {
        match Inspector::open(config).and_then(|inspector| inspector.status()) {
            Ok(status) => {
                Self(status.vehicles.into_iter().map(|it| (it.file, it.waiting)).collect())
            }
            Err(error) => {
                tracing::debug!("the store does not say what is incomplete: {error}");
                Self::default()
            }
        }
    }

    /// The problems of the archive at `path` and what it waits for, with each dive named once.
    pub(super) fn gaps<'a>(
        &self,
        path: &Path,
        problems: impl IntoIterator<Item = &'a Problem>,
    ) -> Vec<Gap> {
        let mut gaps: Vec<Gap> = problems.into_iter().map(Gap::of_problem).collect();
        for waiting in self.0.get(path).into_iter().flatten() {
            let gap = Gap::of_waiting(waiting);
            let is_the_same = |other: &Gap| gap.dive.is_some() && other.dive == gap.dive;
            // Once the wait is over, the archive says as much, and more.
            if waiting.settled && gaps.iter().any(is_the_same) {
                continue;
            }
            gaps.retain(|other| !is_the_same(other));
            gaps.push(gap);
        }
        gaps
    }
}

pub(super) struct Gap {
    /// The dive that is incomplete, if that is what it tells of.
    pub(super) dive: Option<i32>,
    pub(super) text: String,
    /// Whether only the store tells of it, and waits no longer. The archive would tell of it too
    /// if it were the dive that has that number now.
    pub(super) is_past: bool,
}

impl Gap {
    fn of_problem(problem: &Problem) -> Self {
        let dive = match problem {
            Problem::Incomplete { dive, .. } => Some(*dive),
            _ => None,
        };
        Self { dive, text: problem.to_string(), is_past: false }
    }

    fn of_waiting(WaitingStatus { missing, settled, .. }: &WaitingStatus) -> Self {
        let Some((noun, dive, lacks)) = dive_named_by(missing) else {
            let text = format!("a message is incomplete: {missing}");
            return Self { dive: None, text, is_past: *settled };
        };
        let held = if *settled { "" } else { ", and is not printed in full yet" };
        let problem = Problem::Incomplete { noun, dive, lacking: format!("it {lacks}{held}") };
        Self { is_past: *settled, ..Self::of_problem(&problem) }
    }
}

/// The parts of `dive 2 lacks packet 3`.
fn dive_named_by(missing: &str) -> Option<(&'static str, i32, &str)> {
    let (noun, rest) = missing.split_once(' ')?;
    let (number, lacks) = rest.split_once(' ')?;
    let noun = ["dive", "cycle"].into_iter().find(|known| *known == noun)?;
    Some((noun, number.parse().ok()?, lacks))
}

/// An incomplete dive is always named.
pub(super) fn warn(path: &Path, gaps: &[Gap]) {
    let mut others = 0;
    for gap in gaps {
        others += usize::from(gap.dive.is_none());
        if gap.dive.is_some() || others <= MOST_SHOWN {
            tracing::warn!("{}: {}", path.display(), gap.text);
        }
    }
    if others > MOST_SHOWN {
        tracing::warn!("{}: {}", path.display(), count(others - MOST_SHOWN, "more problem"));
    }
}
