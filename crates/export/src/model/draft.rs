//! A dive whose lines are still coming. Counts wait, since what scales them may come last.

use std::collections::BTreeMap;
use std::mem::discriminant;

use sbdshore_archive::Record;
use sbdshore_archive::lines::obsolete::{ObsoleteRecord, OldEngineering};
use sbdshore_archive::lines::solo2::Solo2Record;

use super::calibration::Surface;
use super::profile::Packets;
use super::visits::Visit;
use super::{Current, Dive, END_OF_DIVE, Flag, Flags, Problem, float, plain, position_of, spray};

#[derive(Debug, Default)]
pub(super) struct Draft {
    pub(super) dive: Dive,
    pub(super) packets: Packets,
    doppler: spray::Counts<'A'>,
    flight: spray::Counts<'E'>,
    float_series: BTreeMap<(&'static str, u8), Solo2Record>,
    /// With the firmware that sent it.
    old_engineering: Option<(OldEngineering, Option<u16>)>,
    lost_surface: bool,
}

impl Draft {
    pub(super) fn add(&mut self, visit: Visit) {
        self.lost_surface |= visit.lost_surface;
        for record in visit.records {
            match record {
                Record::Fix(fix) => {
                    self.dive.fixes.retain(|old| (old.phase, old.time) != (fix.phase, fix.time));
                    self.dive.fixes.push(fix);
                }
                Record::Profile(profile) => self.packets.add(&profile, visit.scales),
                Record::Doppler(series) => self.doppler.add(series, visit.scales),
                Record::EngineeringSeries(series) => self.flight.add(series, visit.scales),
                Record::Waypoints(list) => self.dive.waypoints = list.waypoints,
                Record::CommandEcho(echo) => self.dive.commands.push(plain(&echo.commands)),
                Record::Obsolete(ObsoleteRecord::OldEngineering(line)) => {
                    self.old_engineering = Some((line, visit.firmware));
                }
                Record::Solo2(line) => match float::series_of(&line) {
                    Some(part) => drop(self.float_series.insert(part, line)),
                    None => self.keep(line.into()),
                },
                line => self.keep(line),
            }
        }
    }

    /// Keeps a line in place of any other of its kind.
    fn keep(&mut self, line: Record) {
        let same_kind = |old: &&mut Record| match (&**old, &line) {
            (Record::Solo2(old), Record::Solo2(new)) => discriminant(old) == discriminant(new),
            (old, new) => discriminant(old) == discriminant(new),
        };
        match self.dive.lines.iter_mut().find(same_kind) {
            Some(old) => *old = line,
            None => self.dive.lines.push(line),
        }
    }

    fn surface(&self) -> Surface {
        let sent = self.dive.lines.iter().find_map(|record| match record {
            Record::Flight(line) => Some(Surface::Counts(line.surface_pressure_counts)),
            _ => None,
        });
        sent.unwrap_or(if self.lost_surface { Surface::Unreadable } else { Surface::NotSent })
    }

    pub(super) fn finish(
        mut self,
        number: i32,
        restarts: u32,
        problems: &mut Vec<Problem>,
    ) -> Dive {
        let mut lacking = Vec::new();
        if let Some((old, firmware)) = self.old_engineering.take()
            && !matches!(self.surface(), Surface::Counts(_))
        {
            old.in_todays_form(firmware).into_iter().for_each(|line| self.keep(line));
            lacking = spray::lacking_in(&old);
        }
        let surface = self.surface();
        let mut dive = Dive { number, restarts, ..self.dive };
        dive.fixes.sort_by_key(|fix| fix.time);
        dive.position = dive.fix_at(END_OF_DIVE).or(dive.fixes.iter().rev().find_map(position_of));
        dive.samples = self.packets.samples(surface);
        dive.series.extend(self.doppler.series(surface));
        dive.series.extend(self.flight.series(surface));
        for reading in dive.lines.iter().flat_map(spray::readings) {
            let name = reading.name.as_str();
            if !lacking.contains(&name)
                && dive.engineering.iter().all(|old| old.name != reading.name)
            {
                dive.engineering.push(reading);
            }
        }
        let reckoned = dive.lines.iter().find_map(spray::reckoning);
        dive.current = reckoned.and_then(|reckoned| Current::of(&dive, reckoned));
        if float::finish(&mut dive, &self.float_series) {
            problems.push(Problem::AssumedGains(number));
            for sample in &mut dive.samples {
                let Flags { level, temperature, salinity } = &mut sample.flags;
                [level, temperature, salinity]
                    .into_iter()
                    .for_each(|it| it.inherit(Flag::ProbablyBad));
            }
        }
        dive
    }
}
