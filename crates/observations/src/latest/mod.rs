//! The latest dives of an archive, without the cost of all the others.
//!
//! A file's head and end do not tell them alone: a calibration, a restart or late mail may stand
//! anywhere. So a long glider archive is skimmed for such places, which is about as quick as
//! reading its bytes. Only those places, the head and the end are then read properly. Wherever
//! that leaves a doubt, the whole archive is read.
//!
//! Other vehicles always need the whole: a float's profile is tested against its last good one,
//! however old that is.

mod abridge;
mod sketch;

use std::collections::VecDeque;
use std::fs::File;

use sbdshore_archive::Platform;

use self::abridge::{Abridged, abridge};
use crate::index::{Index, Walk};
use crate::quality::QualitySettings;
use crate::{Dive, Error, KnownVehicle, Problem};

/// The same dives, values and flags as a [`DiveStream`](crate::DiveStream) ends with.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct LatestDives {
    /// Oldest first.
    pub dives: Vec<Dive>,
    /// Those of the lines that were read.
    pub problems: Vec<Problem>,
    /// Whether parts of the archive were only skimmed.
    pub is_abridged: bool,
}

impl LatestDives {
    /// The last `count` dives, or all if there are fewer. It writes nothing beside the archive.
    pub fn read(archive: File, vehicle: &KnownVehicle, count: usize) -> Result<Self, Error> {
        if vehicle.platform == Platform::Spray
            && let Some(abridged) = abridge(&archive, count)?
            && let Some(latest) = Self::of_abridged(abridged, vehicle, count)?
        {
            return Ok(latest);
        }
        let mut latest = Self::default();
        let (_, index) =
            Index::read(Box::new(archive), Some(vehicle.clone()), &mut latest.problems)?;
        latest.walk(index, &vehicle.quality, count, 0)?;
        Ok(latest)
    }

    /// `None` if there is any doubt.
    fn of_abridged(
        Abridged { text, whole_from }: Abridged,
        vehicle: &KnownVehicle,
        count: usize,
    ) -> Result<Option<Self>, Error> {
        let mut latest = Self { is_abridged: true, ..Self::default() };
        let text = Box::new(text.into_reader());
        let (_, index) = Index::read(text, Some(vehicle.clone()), &mut latest.problems)?;
        // A line's number would be wrong, and the skim may have relied on what is not believed.
        let casts_doubt = |problem: &Problem| {
            matches!(
                problem,
                Problem::Damaged(_) | Problem::Unfinished(_) | Problem::WrongFix { .. }
            )
        };
        if latest.problems.iter().any(casts_doubt) || !index.has_only_plain_profiles() {
            return Ok(None);
        }
        // These counts would be of a part.
        latest
            .problems
            .retain(|it| !matches!(it, Problem::UnknownLines(_) | Problem::Undecoded(_)));
        latest.walk(index, &vehicle.quality, count, whole_from)?;
        Ok((latest.dives.len() == count).then_some(latest))
    }

    /// Keeps the last dives that are beyond doubt. One that starts before the byte `whole_from`
    /// may lack lines, or follow a dive that is left out.
    fn walk(
        &mut self,
        mut index: Index,
        settings: &QualitySettings,
        count: usize,
        whole_from: u64,
    ) -> Result<(), Error> {
        let mut dives = VecDeque::new();
        let mut walk = Walk::default();
        while let Some(mut built) = index.build_next(&mut walk, settings)? {
            self.problems.append(&mut built.problems);
            if built.offset < whole_from {
                walk.memory.forget_up_to(&built.dive);
            } else {
                dives.push_back(built.tested(&mut walk.memory));
            }
            let kept = if walk.memory.is_in_doubt { 0 } else { count };
            dives.drain(..dives.len().saturating_sub(kept));
        }
        self.dives = dives.into_iter().map(Dive::with_derived).collect();
        Ok(())
    }
}
