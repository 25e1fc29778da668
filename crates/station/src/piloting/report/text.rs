//! A report in words. Its lines are short and have no columns, so that a phone can show them.

use std::fmt;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;

use super::{Depths, Exception, Progress, Reading, Report, VehicleReport};
use crate::format::{age, count, degrees_and_minutes, distance, duration};
use crate::piloting::is_old;
use crate::piloting::overview::{FEW, some_serials};
use crate::status::{Concern, Kind, Level, Status};

/// Of one vehicle's gaps, commands and the like.
const MOST_ITEMS: usize = 5;

pub(super) fn verdict(status: &Status, since: DateTime<Utc>, vehicles: &[VehicleReport]) -> String {
    let open = status.concerns.iter().filter(|concern| concern.is_open());
    let (old, recent): (Vec<&Concern>, Vec<_>) =
        open.partition(|it| is_old(it, status.time) && it.as_of < Some(since));
    let troubled = vehicles.iter().filter(|vehicle| vehicle.had_trouble()).count();
    let news = match recent.iter().map(|concern| concern.level).max() {
        Some(level) => format!("{}: {} to look at", level.word(), count(recent.len(), "thing")),
        None if troubled > 0 => {
            format!("{} had trouble in this period", count(troubled, "vehicle"))
        }
        None if !vehicles.iter().any(|vehicle| vehicle.heard) => {
            "No vehicle was heard in this period".to_owned()
        }
        None if old.is_empty() => "OK: all is well".to_owned(),
        None => "Nothing new is wrong".to_owned(),
    };
    if old.is_empty() { news } else { format!("{news}; {}", count(old.len(), "older concern")) }
}

pub(super) fn of_concern(concern: &Concern) -> String {
    format!("{}{}", concern.summary, if concern.acknowledged { " (acknowledged)" } else { "" })
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let minute = |time: DateTime<Utc>| time.format("%Y-%m-%d %H:%MZ");
        writeln!(f, "{}.", self.summary)?;
        write!(f, "From {} to {}.", minute(self.since), minute(self.time))?;
        if !self.to_look_at.is_empty() {
            writeln!(f)?;
        }
        for (level, line) in &self.to_look_at {
            write!(f, "\n{} {line}", level.word())?;
        }
        let told = self.vehicles.partition_point(|vehicle| !vehicle.is_quiet());
        let told = if self.vehicles.len() - told <= FEW { self.vehicles.len() } else { told };
        let (told, quiet) = self.vehicles.split_at(told);
        for vehicle in told {
            let VehicleReport { serial, mission, level, .. } = vehicle;
            let level =
                if *level == Level::Ok { String::new() } else { format!(": {}", level.word()) };
            write!(f, "\n\n{serial:04} ({mission}){level}")?;
            vehicle.lines(self.time).iter().try_for_each(|line| write!(f, "\n  {line}"))?;
        }
        if !quiet.is_empty() {
            let serials = some_serials(quiet.iter().map(|vehicle| vehicle.serial));
            write!(f, "\n\nNo message in this period from {} vehicles: {serials}", quiet.len())?;
        }
        Ok(())
    }
}

impl VehicleReport {
    /// All that there is to say of it, with its trouble first.
    pub fn lines(&self, now: DateTime<Utc>) -> Vec<String> {
        let mut lines = self.trouble();
        let ago = |time: DateTime<Utc>| format!("{} ago", age(now - time));
        lines.push(match self.last_message {
            Some(time) if self.heard => format!("Heard {}", ago(time)),
            Some(time) => format!("No message in this period; the last was {}", ago(time)),
            None => "No message has ever come".to_owned(),
        });
        for (source, place) in [("Fix", self.last_fix), ("Network's estimate", self.estimate)] {
            let line =
                |it: Position| format!("{source} {}, {}", degrees_and_minutes(&it), ago(it.time));
            lines.extend(place.map(line));
        }
        lines.extend(self.progress.lines());
        let own = self
            .commands
            .iter()
            .map(|it| format!("Command {} is {}: {}", it.id, it.state, it.content));
        let foreign = self
            .foreign_commands
            .iter()
            .map(|it| format!("Command from elsewhere: {}", it.describe()));
        lines.extend(latest(own.chain(foreign).collect(), "command"));
        if self.older_gaps > 0 {
            lines.push(format!(
                "Still missing: {} in its mail",
                count(self.older_gaps, "older gap")
            ));
        }
        lines
    }

    /// The first of its `lines`.
    pub fn trouble(&self) -> Vec<String> {
        let has_own_line = |concern: &Concern| match concern.kind {
            Kind::Exception => {
                self.progress.exceptions.iter().any(|it| concern.summary.contains(&it.name))
            }
            kind => kind == Kind::Missing,
        };
        let label = format!("{:04} ({})", self.serial, self.mission);
        let concerns = self.concerns.iter().filter(|concern| !has_own_line(concern));
        let concerns = concerns.map(|concern| of_concern(concern).replacen(&label, "It", 1));
        let exceptions = self.progress.exceptions.iter().map(|it| format!("Exception: {it}"));
        let gaps = self.missing_mail.iter().map(|gap| {
            [vec![format!("Missing mail: MOMSN {}", gap.momsns())], gap.remarks()]
                .concat()
                .join("; ")
        });
        let incomplete = self.incomplete.iter().map(|lack| format!("Incomplete: {lack}"));
        let (gaps, incomplete) =
            (latest(gaps.collect(), "gap"), latest(incomplete.collect(), "lack"));
        concerns.chain(exceptions).chain(gaps).chain(incomplete).collect()
    }
}

/// The last few of these lines, and how many came before them.
fn latest(mut lines: Vec<String>, noun: &str) -> Vec<String> {
    let earlier = lines.len().saturating_sub(MOST_ITEMS);
    lines.drain(..earlier);
    lines.extend(
        (earlier > 0).then(|| format!("and {}", count(earlier, &format!("earlier {noun}")))),
    );
    lines
}

impl Progress {
    fn lines(&self) -> Vec<String> {
        let dives = self.dives.map(|dives| match self.first_dive.zip(self.last_dive) {
            None => "No dive in this period".to_owned(),
            Some((_, last)) if dives == 1 => format!("1 dive: number {last}"),
            Some((first, last)) => format!("{dives} dives: {first} to {last}"),
        });
        let made_good = self.made_good.map(|it| {
            let (far, long) = (distance(it.distance_km), duration(it.to - it.from));
            format!("Made good {far} toward {:03.0} in {long}", it.toward_deg)
        });
        let lines = [
            dives,
            self.taken_over.then(|| "Lines from before the takeover are not counted".to_owned()),
            self.depth_dbar.map(|depths| format!("Depth {depths}")),
            made_good,
            self.battery_v.map(|it| format!("Battery {}", it.in_words("V"))),
            self.vacuum_inhg.map(|it| format!("Vacuum {}", it.in_words("inHg"))),
        ];
        lines.into_iter().flatten().collect()
    }
}

/// Such as `498 to 509 dbar, last 505`.
impl fmt::Display for Depths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, greatest, latest] = [self.least, self.greatest, self.latest].map(f64::round);
        if least == greatest {
            return write!(f, "{latest} dbar");
        }
        write!(f, "{least} to {greatest} dbar, last {latest}")
    }
}

impl Reading {
    /// Such as `14.29 V, -0.02 a day over 21 h`.
    pub fn in_words(&self, unit: &str) -> String {
        let span = duration(self.to - self.from);
        let slope = match self.slope_per_day {
            None => "too few readings for a slope".to_owned(),
            Some(slope) if slope.abs() < 0.0005 => format!("level over {span}"),
            Some(slope) if slope.abs() < 0.01 => format!("{slope:+.3} a day over {span}"),
            Some(slope) => format!("{slope:+.2} a day over {span}"),
        };
        format!("{:.2} {unit}, {slope}", self.latest)
    }
}

/// Such as `pump recovery needed, in dives 4, 6`.
impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<String> = self.dives.iter().map(i32::to_string).collect();
        f.write_str(&self.name)?;
        match &numbers[..] {
            [] => Ok(()),
            [only] => write!(f, ", in dive {only}"),
            [.., last] if numbers.len() > MOST_ITEMS => {
                write!(f, ", in {} dives, last in {last}", numbers.len())
            }
            several => write!(f, ", in dives {}", several.join(", ")),
        }
    }
}
