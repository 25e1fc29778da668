//! One pass over the dives of an archive or of an excerpt, which keeps the last few.

use std::collections::VecDeque;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::LATEST_DIVES;
use super::excerpt::Excerpt;
use crate::index::{Built, Index, Walk};
use crate::quality::QualitySettings;
use crate::{Dive, Error, KnownVehicle, Problem};

/// A dive's sessions may stand among the lines of those before it, so an index takes these in too.
pub(super) const EARLIER_DIVES: usize = 3;
pub(super) const NOTED_DIVES: usize = EARLIER_DIVES + LATEST_DIVES;

pub(super) struct Reading<'a> {
    pub(super) excerpt: Excerpt,
    pub(super) index: Index,
    /// Of its lines.
    pub(super) problems: Vec<Problem>,
    pub(super) dive_problems: Vec<Problem>,
    pub(super) progress: Progress,
    /// The last of the dives so far.
    pub(super) noted: VecDeque<NotedDive>,
    /// The last of those that are beyond doubt, with no doubtful one after them.
    pub(super) dives: VecDeque<Dive>,
    settings: &'a QualitySettings,
}

/// What the dives so far leave to the next.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Progress {
    pub(super) walk: Walk,
    pub(super) latest_fix: Option<DateTime<Utc>>,
}

pub(super) struct NotedDive {
    /// Where in the file its first line is.
    pub(super) offset: u64,
    pub(super) restarts: u32,
    pub(super) before: Progress,
}

/// A dive that has had no test yet, and has not been noted.
pub(super) struct NextDive<'a> {
    /// Its bytes are those of the file.
    pub(super) built: Built<'a>,
    pub(super) before: Progress,
}

impl<'a> Reading<'a> {
    pub(super) fn open(excerpt: Excerpt, vehicle: &'a KnownVehicle) -> Result<Self, Error> {
        let mut problems = Vec::new();
        let input = Box::new(excerpt.clone());
        let (_, index) = Index::read(input, Some(vehicle.clone()), &mut problems)?;
        Ok(Self {
            excerpt,
            index,
            problems,
            dive_problems: Vec::new(),
            progress: Progress::default(),
            noted: VecDeque::new(),
            dives: VecDeque::new(),
            settings: &vehicle.quality,
        })
    }

    /// `None` if the excerpt has a damaged line, whose number would be wrong.
    pub(super) fn open_part(
        excerpt: Excerpt,
        vehicle: &'a KnownVehicle,
    ) -> Result<Option<Self>, Error> {
        let mut reading = Self::open(excerpt, vehicle)?;
        // These counts would be of a part.
        let is_count =
            |it: &Problem| matches!(it, Problem::UnknownLines(_) | Problem::Undecoded(_));
        reading.problems.retain(|problem| !is_count(problem));
        let names_line = |it: &Problem| matches!(it, Problem::Damaged(_) | Problem::Unfinished(_));
        Ok((!reading.problems.iter().any(names_line)).then_some(reading))
    }

    pub(super) fn build_next(&mut self) -> Result<Option<NextDive<'a>>, Error> {
        let before = self.progress.clone();
        let Some(mut built) = self.index.build_next(&mut self.progress.walk, self.settings)? else {
            return Ok(None);
        };
        built.extent.bytes = self.excerpt.in_file(&built.extent.bytes);
        self.progress.latest_fix = before.latest_fix.max(built.extent.latest_fix);
        Ok(Some(NextDive { built, before }))
    }

    /// For a dive that has all its lines, and follows the one that it does in the archive.
    pub(super) fn keep(&mut self, next: NextDive<'_>) {
        let mut built = self.note(next);
        if built.dive.restarts > 0 {
            // What a dive before the restart lacked would be taken for this one's.
            let number = built.dive.number;
            self.dive_problems
                .retain(|it| !matches!(it, Problem::Incomplete { dive, .. } if *dive == number));
        }
        self.dive_problems.append(&mut built.problems);
        let memory = &mut self.progress.walk.memory;
        self.dives.push_back(built.tested(memory));
        let kept = if memory.is_in_doubt { 0 } else { LATEST_DIVES };
        self.dives.drain(..self.dives.len().saturating_sub(kept));
    }

    /// For any other dive.
    pub(super) fn pass_over(&mut self, next: NextDive<'_>) {
        let built = self.note(next);
        self.progress.walk.memory.forget_up_to(&built.dive);
        self.dives.clear();
    }

    fn note<'b>(&mut self, NextDive { built, before }: NextDive<'b>) -> Built<'b> {
        let offset = built.extent.bytes.start;
        self.noted.push_back(NotedDive { offset, restarts: built.dive.restarts, before });
        self.noted.drain(..self.noted.len().saturating_sub(NOTED_DIVES));
        built
    }

    /// `None` if the last dive is in doubt.
    pub(super) fn if_sure(self) -> Option<Self> {
        (!self.dives.is_empty()).then_some(self)
    }
}
