//! An archive, read one dive at a time.
//!
//! Late mail scatters a dive over its file, so opening an archive indexes it. Each dive is then
//! built once, to learn its variables and problems, and is not kept.

use std::borrow::Cow;
use std::io::{Read, Seek};

use sbdshore_decode::layout;
use sbdshore_decode::pd0::Ensemble;

use crate::adcp::{Adcp, Clock, Ping};
use crate::index::{Index, retain_marked};
use crate::quality::{self, Circumstances, Memory};
use crate::{
    Contents, Deployment, Dive, DiveSummary, Error, KnownVehicle, Problem, Selection, Session,
    TimeAndPlace,
};

/// One vehicle's dives, or an ADCP's ensembles.
pub struct Dives {
    deployment: Deployment,
    problems: Vec<Problem>,
    contents: Contents,
    first_report: TimeAndPlace,
    storage: Storage,
}

enum Storage {
    Archive(Box<Index>),
    Memory { dives: Vec<Dive>, adcp: Adcp },
}

impl Dives {
    /// Reads an archive as far as it goes now. Damage stops nothing: it is listed in `problems`.
    pub fn open(
        archive: impl Read + Seek + 'static,
        vehicle: Option<KnownVehicle>,
    ) -> Result<Self, Error> {
        let mut problems = Vec::new();
        let (deployment, mut index) = Index::read(Box::new(archive), vehicle, &mut problems)?;
        let mut contents = index.survey(&deployment.quality, &mut problems)?;

        index.add_messages_to(&mut contents);
        contents.finish(&index.adcp_summary());
        contents.add_sessions(index.sessions());
        let first_report = contents.first_report();
        let storage = Storage::Archive(Box::new(index));
        Ok(Self { deployment, problems, contents, first_report, storage })
    }

    /// For what is read from a file of another kind. Its profiles are tested like an archive's.
    pub fn in_memory(deployment: Deployment, mut dives: Vec<Dive>, adcp: Adcp) -> Self {
        let mut contents = Contents::default();
        let circumstances = Circumstances {
            kind: deployment.kind(),
            last_received: None,
            reported_pressure_dbar: None,
            configured_pressure_dbar: None,
            sensor_flags: &[],
        };
        let mut memory = Memory::default();
        for dive in &mut dives {
            quality::test_dive(dive, &circumstances, &mut memory);
            dive.add_derived();
            contents.add_dive(dive);
        }
        contents.finish(&adcp.summary());
        let storage = Storage::Memory { dives, adcp };
        let first_report = contents.first_report();
        Self { deployment, problems: Vec::new(), contents, first_report, storage }
    }

    pub fn deployment(&self) -> &Deployment {
        &self.deployment
    }

    /// The archive's first fix, or else its first session, whatever has been selected since.
    pub fn first_report(&self) -> TimeAndPlace {
        self.first_report
    }

    /// Why something is missing from the dives.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    /// Builds the dive at this place in [`Contents::dives`].
    pub fn get(&mut self, place: usize) -> Result<Dive, Error> {
        match &mut self.storage {
            Storage::Archive(index) => index.dive(place),
            Storage::Memory { dives, .. } => Ok(dives[place].clone()),
        }
    }

    /// Builds each dive in turn, oldest first.
    pub fn iter(&mut self) -> impl Iterator<Item = Result<Dive, Error>> {
        (0..self.contents.dives.len()).map(|place| self.get(place))
    }

    /// Keeps only the dives that are wanted, and the ensembles and pings of the period. A dive with
    /// no fix goes by its session. The problems of the whole file stay.
    pub fn select(&mut self, selection: &Selection) -> Result<(), Error> {
        let Selection { period, .. } = *selection;
        let time_of = |dive: &DiveSummary| dive.time.or(dive.sent);
        let dives = || self.contents.dives.iter();
        let is_wanted =
            |dive: &DiveSummary| selection.has_dive(dive.number) && period.contains(time_of(dive));
        let wanted: Vec<bool> = dives().map(is_wanted).collect();
        if !period.is_all_time() {
            let undated = dives().filter(|dive| time_of(dive).is_none()).count();
            self.problems.extend((undated > 0).then_some(Problem::Undated("dives", undated)));
            let undated = self.pings().flatten().filter(|ping| ping.time.is_none()).count();
            self.problems.extend((undated > 0).then_some(Problem::Undated("Waves pings", undated)));
        }
        let mut contents = Contents::default();
        let adcp = match &mut self.storage {
            Storage::Archive(index) => {
                index.retain(&wanted, selection);
                index.retain_records(selection);
                index.add_messages_to(&mut contents);
                index.adcp_summary()
            }
            Storage::Memory { dives, adcp } => {
                retain_marked(dives, &wanted);
                adcp.retain(period, &mut Clock::default());
                adcp.summary()
            }
        };
        for place in 0..wanted.iter().filter(|&&is_wanted| is_wanted).count() {
            contents.add_dive(&self.get(place)?);
        }
        contents.finish(&adcp);
        if let Storage::Archive(index) = &self.storage {
            contents.add_sessions(index.sessions());
        }
        // Where the whole archive has later fixes, leaving them out gives no need of estimates.
        let first = self.contents.estimated_track.first().map(|estimate| estimate.time);
        contents
            .estimated_track
            .retain(|estimate| first.is_some_and(|first| first <= estimate.time));
        contents.has_pings = self.pings().next().is_some();
        self.contents = contents;
        Ok(())
    }

    /// Gives the archive's sessions what only a station's store knows of them: the exact time, the
    /// status, and a payload that was decoded.
    pub fn complete_sessions(&mut self, stored: Vec<Session>) {
        if let Storage::Archive(index) = &mut self.storage {
            index.complete_sessions(stored);
        }
    }

    /// Reads each session in turn, oldest first.
    pub fn sessions(&mut self) -> impl Iterator<Item = Result<Session, Error>> {
        (0..self.contents.sessions).filter_map(|place| match &mut self.storage {
            Storage::Archive(index) => Some(index.session(place)),
            Storage::Memory { .. } => None,
        })
    }

    /// The ensemble at this place in [`Contents::ensembles`]. An archive's are in order of time.
    pub fn ensemble(&mut self, place: usize) -> Result<Ensemble, Error> {
        match &mut self.storage {
            Storage::Archive(index) => index.ensemble(place),
            Storage::Memory { adcp, .. } => Ok(adcp.ensembles[place].clone()),
        }
    }

    pub fn ensembles(&mut self) -> impl Iterator<Item = Result<Ensemble, Error>> {
        (0..self.contents.ensembles.len()).map(|place| self.ensemble(place))
    }

    /// For a writer that needs them at once. It copies none that is in memory already.
    pub fn all_ensembles(&mut self) -> Result<Cow<'_, [Ensemble]>, Error> {
        match &mut self.storage {
            Storage::Archive(index) => {
                (0..self.contents.ensembles.len()).map(|place| index.ensemble(place)).collect()
            }
            Storage::Memory { adcp, .. } => Ok(Cow::Borrowed(&adcp.ensembles)),
        }
    }

    /// The records of one of [`Contents::messages`] in order of time, from the place `first` on.
    pub fn records(
        &mut self,
        message: &str,
        first: usize,
    ) -> Box<dyn Iterator<Item = Result<layout::Record, Error>> + '_> {
        match &mut self.storage {
            Storage::Archive(index) => Box::new(index.records(message, first)),
            Storage::Memory { .. } => Box::new(std::iter::empty()),
        }
    }

    /// An ADCP's Waves pings, in the file's order.
    pub fn pings(&mut self) -> Box<dyn Iterator<Item = Result<Ping, Error>> + '_> {
        match &mut self.storage {
            Storage::Archive(index) => Box::new(index.pings()),
            Storage::Memory { adcp, .. } => Box::new(adcp.pings.iter().cloned().map(Ok)),
        }
    }
}
