//! Quality control: Argo's real-time tests, the pilot's own flags, and [`qartod`].
//!
//! An interpreter starts a profile's flags with [`Table::assess`], and raises what it knows to be
//! doubtful. The other tests follow once the dive is built. No test lowers a flag, and a value
//! that is flagged bad is left out of the later ones.

mod flag;
mod levels;
mod pilot;
mod place;
mod previous;
pub mod qartod;
mod ranges;
mod record;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

pub use self::flag::Flag;
pub use self::pilot::BadSensor;
pub(crate) use self::pilot::{SensorFlag, SensorWatch, unknown_sensors};
pub use self::record::{ArgoTest, Outcome, ProfileQuality, TestSet};
use crate::platform::VehicleKind;
use crate::variable::{SALINITY, TEMPERATURE};
use crate::{Column, Dive, PROFILES, Table, Variable};

/// What the operator says of a vehicle's quality control.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct QualitySettings {
    /// It counts for more than the one that the vehicle reports.
    pub profile_pressure_dbar: Option<f64>,
    pub bad_sensors: Vec<BadSensor>,
    pub qartod: qartod::Settings,
}

/// What the tests need to know of a dive besides its values.
pub(crate) struct Circumstances<'a> {
    pub(crate) kind: VehicleKind,
    /// When its last mail was received, if the file says.
    pub(crate) last_received: Option<DateTime<Utc>>,
    /// The set profile pressure, if the vehicle reported it with this dive.
    pub(crate) reported_pressure_dbar: Option<f64>,
    pub(crate) configured_pressure_dbar: Option<f64>,
    pub(crate) sensor_flags: &'a [SensorFlag<'a>],
}

/// What the tests keep of the dives so far.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Memory {
    restarts: u32,
    reported_pressure_dbar: Option<f64>,
    track: place::Track,
    profiles: previous::Profiles,
    /// Whether the last dive's flags might be others if more of the past were known.
    pub(crate) is_in_doubt: bool,
}

/// Runs the tests on each profile, and leaves `memory` ready for the next dive.
pub(crate) fn test_dive(dive: &mut Dive, circumstances: &Circumstances<'_>, memory: &mut Memory) {
    if dive.restarts != memory.restarts {
        // The vehicle may have been carried elsewhere, and set up anew.
        *memory = Memory { restarts: dive.restarts, ..Memory::default() };
    }
    let kind = circumstances.kind;
    let set_pressure_dbar = memory.set_pressure_dbar(circumstances);
    let is_track_in_doubt = memory.track.is_past_unknown;
    let fixes = memory.track.judge(&dive.fixes);
    for table in &mut dive.profiles {
        if !table.quality.tests_run().contains(ArgoTest::GlobalRange) {
            table.assess();
        }
        circumstances.sensor_flags.iter().for_each(|flag| flag.apply(table));
        let at = table.at.unwrap_or(dive.at);
        place::test_date(table, at.time, circumstances);
        place::test_location(table, at.place, &dive.fixes);
        place::test_speed(table, at.place, &fixes);
        run(table, ArgoTest::DeepestPressure, |it| ranges::deepest(it, set_pressure_dbar?));
        run(table, ArgoTest::RegionalRange, |it| ranges::regional(it, at.place?));
        run(table, ArgoTest::PressureOrder, levels::order);
        run(table, ArgoTest::Spike, levels::spikes);
        pass_flags_on(table);
        if kind != VehicleKind::Xbt {
            run(table, ArgoTest::DigitRollover, levels::rollover);
            run(table, ArgoTest::StuckValue, |it| levels::stuck(it, kind));
            pass_flags_on(table);
            run(table, ArgoTest::DensityInversion, levels::inversions);
        }
        if kind != VehicleKind::Xbt && table.name == PROFILES {
            run(table, ArgoTest::SensorDrift, |it| memory.profiles.drift(it, kind));
            run(table, ArgoTest::FrozenProfile, |it| memory.profiles.frozen(it, kind));
            pass_flags_on(table);
        }
    }
    memory.is_in_doubt = std::mem::take(&mut memory.profiles.has_guessed);
    if is_track_in_doubt {
        // A position's flag decides a test of the values, and so what is kept of them.
        memory.profiles = previous::Profiles::of_unknown_past();
        memory.is_in_doubt = true;
    }
}

impl Memory {
    /// Goes on as if nothing were known of `dive` and those before. Where a test needs them, its
    /// dive is in doubt. A glider's next few dives usually bring all that the tests need.
    pub(crate) fn forget_up_to(&mut self, dive: &Dive) {
        *self = Self {
            restarts: dive.restarts,
            reported_pressure_dbar: None,
            track: place::Track::of_unknown_past(),
            profiles: previous::Profiles::of_unknown_past(),
            is_in_doubt: true,
        };
    }

    /// A setting that comes with a dive may hold only from the next, so the deeper one counts.
    fn set_pressure_dbar(&mut self, circumstances: &Circumstances<'_>) -> Option<f64> {
        let earlier = self.reported_pressure_dbar;
        let latest = circumstances.reported_pressure_dbar.filter(|&dbar| dbar > 0.0);
        self.reported_pressure_dbar = latest.or(earlier);
        let reported = earlier.into_iter().chain(latest).reduce(f64::max);
        circumstances.configured_pressure_dbar.or(reported)
    }
}

/// A value that fails a test.
struct Fault {
    variable: &'static Variable,
    row: usize,
    flag: Flag,
}

/// `None` if the profile lacks what the test needs.
type Faults = Option<Vec<Fault>>;

/// Finds fault with all of a variable's values.
fn throughout(
    table: &Table,
    variable: &'static Variable,
    flag: Flag,
) -> impl Iterator<Item = Fault> {
    usable(table, variable).map(move |(row, _)| Fault { variable, row, flag })
}

fn run(table: &mut Table, test: ArgoTest, find: impl FnOnce(&Table) -> Faults) {
    let Some(mut faults) = find(table) else { return };
    for fault in &faults {
        if let Some(column) = table.column_mut(fault.variable) {
            column.raise_flag(fault.row, fault.flag);
        }
    }
    faults.sort_by_key(|fault| fault.row);
    faults.dedup_by_key(|fault| fault.row);
    table.quality.record(test, faults.len());
}

/// A variable's rows and values, without the missing and the bad ones.
fn usable<'t>(
    table: &'t Table,
    variable: &'static Variable,
) -> impl Iterator<Item = (usize, f64)> + 't {
    let column = table.column(variable);
    let (values, flags) = column.map_or((&[][..], &[][..]), |it| (&it.values, &it.flags));
    let rows = values.iter().enumerate().filter(|&(row, _)| flags.get(row) != Some(&Flag::Bad));
    rows.filter_map(|(row, &value)| Some((row, value?)))
}

/// Each item with the next.
fn pairs<T: Copy>(mut items: impl Iterator<Item = T>) -> impl Iterator<Item = (T, T)> {
    let first = items.next();
    items.scan(first, |last, item| Some((last.replace(item)?, item)))
}

fn usable_value(column: &Column, row: usize) -> Option<f64> {
    column.value(row).filter(|_| column.flag(row) != Flag::Bad)
}

/// A value is no better than its level, and salinity no better than the temperature in it.
fn pass_flags_on(table: &mut Table) {
    let suspects = |column: Option<&Column>| -> Vec<(usize, Flag)> {
        let flags = column.map_or(&[][..], |column| &column.flags).iter().copied().enumerate();
        flags.filter(|(_, flag)| flag.is_suspect()).collect()
    };
    for (row, flag) in suspects(table.levels()) {
        table.columns.iter_mut().for_each(|column| column.raise_flag(row, flag));
    }
    let temperatures = suspects(table.column(&TEMPERATURE));
    if let Some(salinity) = table.column_mut(&SALINITY) {
        temperatures.into_iter().for_each(|(row, flag)| salinity.raise_flag(row, flag));
    }
}
