//! An archive of any size, read in order and in memory that does not grow with it.
//!
//! Late mail scatters a dive over its file, so opening an archive indexes it. A survey then builds
//! each dive once, to learn its variables and problems. No dive is kept.

use std::io::{self, Read, Seek};

use sbdshore_archive::{Platform, Position};
use sbdshore_decode::layout;
use sbdshore_decode::pd0::Ensemble;

use crate::adcp::{Ping, RawEnsembles};
use crate::index::{Index, Walk};
use crate::quality::{self, Circumstances, Memory};
use crate::scratch::List;
use crate::survey::Survey;
use crate::{
    Deployment, Dive, Error, KnownVehicle, Problem, Session, StoredSessions, Summary, TimeAndPlace,
    Wanted,
};

/// One vehicle's dives, an ADCP's ensembles, or a layout's records.
pub struct DiveStream {
    deployment: Deployment,
    problems: Vec<Problem>,
    wanted: Wanted,
    survey: Survey,
    storage: Storage,
}

enum Storage {
    Archive(Box<Index>),
    /// With its flags.
    Drop(Box<Dive>),
    Pd0(RawEnsembles),
}

type Items<'a, T> = Box<dyn Iterator<Item = Result<T, Error>> + 'a>;

impl DiveStream {
    /// Reads an archive as far as it goes now. Damage stops nothing: it is listed in `problems`,
    /// which are those of the whole file, whatever is wanted.
    pub fn open(
        archive: impl Read + Seek + 'static,
        vehicle: Option<KnownVehicle>,
        wanted: &Wanted,
    ) -> Result<Self, Error> {
        Self::open_showing(archive, vehicle, wanted, &mut |_| {})
    }

    /// The same, and shows `each` the dives as the survey builds them, without flags.
    pub(crate) fn open_showing(
        archive: impl Read + Seek + 'static,
        vehicle: Option<KnownVehicle>,
        wanted: &Wanted,
        each: &mut dyn FnMut(&Dive),
    ) -> Result<Self, Error> {
        let mut problems = Vec::new();
        let (deployment, mut index) = Index::read(Box::new(archive), vehicle, &mut problems)?;
        let survey = Survey::of(&mut index, &deployment.quality, wanted, &mut problems, each)?;
        let (wanted, storage) = (wanted.clone(), Storage::Archive(Box::new(index)));
        let mut stream = Self { deployment, problems, wanted, survey, storage };
        stream.look_for_sessions()?;
        Ok(stream)
    }

    /// For the one drop of a ship's file. Its profile is tested like an archive's.
    pub fn of_drop(deployment: Deployment, mut dive: Dive) -> io::Result<Self> {
        let circumstances = Circumstances {
            kind: deployment.kind(),
            last_received: None,
            reported_pressure_dbar: None,
            configured_pressure_dbar: None,
            sensor_flags: &[],
        };
        quality::test_dive(&mut dive, &circumstances, &mut Memory::default());
        let mut survey = Survey::default();
        survey.ends.add_dive(&dive);
        survey.add_wanted(&mut dive)?;
        survey.summary.sort_variables();
        Ok(Self::of_file(deployment, survey, Storage::Drop(Box::new(dive))))
    }

    pub fn of_pd0(mut ensembles: RawEnsembles) -> io::Result<Self> {
        let mut survey =
            Survey { track: std::mem::take(&mut ensembles.fixes), ..Survey::default() };
        survey.sort_track()?;
        survey.summary.ensemble_count = ensembles.count;
        survey.summary.has_pings = ensembles.has_pings;
        let deployment = Deployment { platform: Some(Platform::Pd0), ..Deployment::default() };
        Ok(Self::of_file(deployment, survey, Storage::Pd0(ensembles)))
    }

    fn of_file(deployment: Deployment, survey: Survey, storage: Storage) -> Self {
        Self { deployment, problems: Vec::new(), wanted: Wanted::default(), survey, storage }
    }

    pub fn deployment(&self) -> &Deployment {
        &self.deployment
    }

    /// Why something is missing from the dives.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub fn summary(&self) -> &Summary {
        &self.survey.summary
    }

    /// The archive's first fix, or else its first session, whatever is wanted.
    pub fn first_report(&self) -> TimeAndPlace {
        self.survey.ends.first_report()
    }

    /// The least and the greatest of the archive, whatever is wanted.
    pub fn dive_numbers(&self) -> Option<[i32; 2]> {
        self.survey.ends.dive_numbers
    }

    /// Every valid fix and drop position, oldest first, each once.
    pub fn track(&self) -> &List<Position> {
        &self.survey.track
    }

    /// The network's estimates from after the archive's last fix, or all of them if it has none.
    pub fn estimated_track(&self) -> io::Result<List<Position>> {
        let last_fix = self.survey.ends.last_fix;
        let is_news = |at: &Position| last_fix.is_none_or(|fix| at.is_later_than_fix(&fix));
        let estimate = |session: Session| session.estimated_position().filter(is_news);
        List::collect(self.bare_sessions().filter_map(|session| session.map(estimate).transpose()))
    }

    /// Builds each dive in turn, oldest first.
    pub fn iter(&mut self) -> impl Iterator<Item = Result<Dive, Error>> {
        self.iter_measured().map(|dive| dive.map(Dive::with_derived))
    }

    /// The same, for a caller that leaves [`Dive::add_derived`] to another thread, or needs none.
    pub fn iter_measured(&mut self) -> impl Iterator<Item = Result<Dive, Error>> {
        let mut walk = Some(Walk::for_wanted(&self.wanted));
        std::iter::from_fn(move || {
            let next = self.next_wanted(walk.as_mut()?).transpose();
            // An error would only come again.
            walk.take_if(|_| matches!(next, Some(Err(_))));
            next
        })
    }

    /// The dive that `walk` has come to, or the first after it that is wanted.
    pub(crate) fn next_wanted(&mut self, walk: &mut Walk) -> Result<Option<Dive>, Error> {
        let index = match &mut self.storage {
            Storage::Archive(index) => index,
            Storage::Drop(dive) if walk.place == 0 => {
                walk.place += 1;
                return Ok(Some(Dive::clone(dive)));
            }
            Storage::Drop(_) | Storage::Pd0(_) => return Ok(None),
        };
        while self.survey.wanted_until.is_none_or(|end| walk.place < end) {
            let Some(built) = index.build_next(walk, &self.deployment.quality)? else { break };
            let dive = built.tested(&mut walk.memory);
            if self.wanted.selection.has(&dive) {
                return Ok(Some(dive));
            }
        }
        Ok(None)
    }

    /// Gives the archive's sessions what only a station's store knows of them: the exact time, the
    /// status, and a payload that was decoded.
    pub fn complete_sessions(&mut self, stored: StoredSessions) -> io::Result<()> {
        if let Storage::Archive(index) = &mut self.storage {
            index.sessions.complete(stored)?;
        }
        self.look_for_sessions()
    }

    fn look_for_sessions(&mut self) -> io::Result<()> {
        let first = self.bare_sessions().next().transpose()?;
        self.survey.summary.has_sessions = first.is_some();
        Ok(())
    }

    /// Without their payloads.
    fn bare_sessions(&self) -> impl Iterator<Item = io::Result<Session>> {
        let all = match &self.storage {
            Storage::Archive(index) => Some(index.sessions.iter()),
            _ => None,
        };
        let is_wanted = |session: &Session| self.wanted.selection.has_session(session);
        all.into_iter().flatten().filter(move |session| session.as_ref().map_or(true, is_wanted))
    }

    /// Reads each session in turn, oldest first.
    pub fn sessions(&mut self) -> Items<'_, Session> {
        let Storage::Archive(index) = &mut self.storage else { return nothing() };
        let is_wanted = |session: &Session| self.wanted.selection.has_session(session);
        let all = index.sessions.read(&mut index.archive);
        Box::new(all.filter(move |session| session.as_ref().map_or(true, is_wanted)))
    }

    /// The ensemble at this place. An archive's are in order of time.
    pub fn ensemble(&mut self, place: usize) -> Result<Ensemble, Error> {
        match &mut self.storage {
            Storage::Archive(index) => index.adcp.ensemble(place, &mut index.archive),
            Storage::Pd0(ensembles) => ensembles.get(place),
            Storage::Drop(_) => Err(io::Error::from(io::ErrorKind::NotFound).into()),
        }
    }

    pub fn ensembles(&mut self) -> impl Iterator<Item = Result<Ensemble, Error>> {
        (0..self.summary().ensemble_count).map(|place| self.ensemble(place))
    }

    /// The records of one of [`Summary::messages`] in order of time, from the place `first` on.
    pub fn records(&mut self, table: &str, first: usize) -> Items<'_, layout::Record> {
        let Storage::Archive(index) = &mut self.storage else { return nothing() };
        Box::new(index.messages.records(table, first, &mut index.archive))
    }

    /// An archive's Waves pings, in the file's order.
    pub fn pings(&mut self) -> Items<'_, Ping> {
        let Storage::Archive(index) = &mut self.storage else { return nothing() };
        Box::new(index.adcp.pings(&mut index.archive))
    }
}

fn nothing<'a, T: 'a>() -> Items<'a, T> {
    Box::new(std::iter::empty())
}
