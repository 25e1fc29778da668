//! The pass over an archive's dives that learns their variables, problems and track.

use std::io;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;

use crate::index::{Index, Walk};
use crate::quality::{self, QualitySettings};
use crate::scratch::List;
use crate::{Dive, Error, Problem, Summary, TimeAndPlace, Wanted, position_of};

#[derive(Default)]
pub(crate) struct Survey {
    /// Of what is wanted.
    pub(crate) summary: Summary,
    pub(crate) track: List<Position>,
    /// The place after the last dive that is wanted, if the survey went that far.
    pub(crate) wanted_until: Option<usize>,
    /// Of the whole archive, whatever is wanted.
    pub(crate) ends: Ends,
}

/// How an archive begins and ends.
#[derive(Default)]
pub(crate) struct Ends {
    first_fix: Option<Position>,
    pub(crate) last_fix: Option<Position>,
    first_sent: Option<DateTime<Utc>>,
    /// The least and the greatest.
    pub(crate) dive_numbers: Option<[i32; 2]>,
}

impl Survey {
    /// Leaves in `index` only what is wanted, and shows `each` the wanted dives, without flags.
    pub(crate) fn of(
        index: &mut Index,
        settings: &QualitySettings,
        wanted: &Wanted,
        problems: &mut Vec<Problem>,
        each: &mut dyn FnMut(&Dive),
    ) -> Result<Self, Error> {
        let mut survey = Self::default();
        survey.add_dives(index, settings, wanted, problems, each)?;
        index.fixes_outside_dives().try_for_each(|fix| fix.map(|it| survey.ends.add_fix(it)))?;

        let selection = &wanted.selection;
        if !selection.period.is_all_time() {
            let pings = index.adcp.pings(&mut index.archive).flatten();
            let undated = pings.filter(|ping| ping.time.is_none()).count();
            problems.extend((undated > 0).then_some(Problem::Undated("Waves pings", undated)));
        }
        if !selection.is_everything() {
            index.retain(selection)?;
        }
        index.fixes_outside_dives().try_for_each(|fix| survey.track.push(&fix?))?;
        survey.sort_track()?;
        let summary = &mut survey.summary;
        summary.messages = index.messages.tables();
        summary.ensemble_count = index.adcp.ensemble_count();
        summary.has_pings = index.adcp.pings(&mut index.archive).next().is_some();
        Ok(survey)
    }

    fn add_dives(
        &mut self,
        index: &mut Index,
        settings: &QualitySettings,
        wanted: &Wanted,
        problems: &mut Vec<Problem>,
        each: &mut dyn FnMut(&Dive),
    ) -> Result<(), Error> {
        let has_bad_sensors = !settings.bad_sensors.is_empty();
        let one_profile_tells_all = wanted.only_main_profiles
            && wanted.selection.is_everything()
            && index.has_only_plain_profiles()
            && !has_bad_sensors;
        // A sensor that only the other dives have is no wrong name.
        let mut of_all_dives = Summary::default();
        let mut walk = Walk::default();
        let (mut wanted_until, mut undated) = (0, 0);
        while let Some(mut built) = index.build_next(&mut walk, settings)? {
            problems.append(&mut built.problems);
            let mut dive = built.untested();
            self.ends.add_dive(&dive);
            undated += usize::from(dive.at.time.or(dive.session.time).is_none());
            if has_bad_sensors {
                of_all_dives.add_dive(&mut dive);
            }
            if wanted.selection.has(&dive) {
                self.add_wanted(&mut dive)?;
                each(&dive);
                wanted_until = walk.place;
            }
            if one_profile_tells_all && !dive.profiles.is_empty() {
                return Ok(());
            }
        }
        self.wanted_until = Some(wanted_until);
        self.summary.sort_variables();
        of_all_dives.sort_variables();
        problems.extend(quality::unknown_sensors(&settings.bad_sensors, &of_all_dives));
        if undated > 0 && !wanted.selection.period.is_all_time() {
            problems.push(Problem::Undated("dives", undated));
        }
        Ok(())
    }

    pub(crate) fn add_wanted(&mut self, dive: &mut Dive) -> io::Result<()> {
        self.summary.add_dive(dive);
        positions(dive).try_for_each(|position| self.track.push(&position))
    }

    /// Puts the track in order of time, with each position once.
    pub(crate) fn sort_track(&mut self) -> io::Result<()> {
        self.track.sort_by_key(|position| position.time)?;
        let mut previous = None;
        self.track.retain(|&position| {
            let is_new = previous != Some(position);
            previous = Some(position);
            is_new
        })
    }
}

/// Its valid fixes, or where a probe was dropped.
fn positions(dive: &Dive) -> impl Iterator<Item = Position> {
    let launch = dive.at.position().filter(|it| dive.launch.is_some() && !it.is_null());
    dive.fixes.iter().filter_map(position_of).chain(launch)
}

impl Ends {
    pub(crate) fn add_dive(&mut self, dive: &Dive) {
        positions(dive).for_each(|position| self.add_fix(position));
        self.first_sent = self.first_sent.into_iter().chain(dive.session.time).min();
        let [least, greatest] = self.dive_numbers.unwrap_or([dive.number; 2]);
        self.dive_numbers = Some([least.min(dive.number), greatest.max(dive.number)]);
    }

    fn add_fix(&mut self, fix: Position) {
        self.first_fix = self.first_fix.into_iter().chain([fix]).min_by_key(|it| it.time);
        self.last_fix = self.last_fix.into_iter().chain([fix]).max_by_key(|it| it.time);
    }

    pub(crate) fn first_report(&self) -> TimeAndPlace {
        let fix = TimeAndPlace::from(self.first_fix);
        TimeAndPlace { time: fix.time.or(self.first_sent), ..fix }
    }
}
