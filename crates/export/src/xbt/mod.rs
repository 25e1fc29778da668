//! The files of Turo's XBT software, from its drop files or from drops that came by mail.

mod codes;
mod drop_file;
pub(crate) mod drops;
mod jjvv;
mod listing;
mod meta;
mod sonar;
mod sound_speed;
mod thin;

use sbdshore_archive::Position;
use sbdshore_observations::variable::{DEPTH, TEMPERATURE};
use sbdshore_observations::{Dive, Launch, PROFILES};

pub use drop_file::{DropFile, DropSample, Quality, State};
pub use sound_speed::{USUAL_SALINITY_PSU, sound_speed_m_s};

use crate::Error;

/// A position is sent in steps of 1/2900 degree.
const STEPS_PER_DEGREE: f64 = 2900.0;
/// Above this depth a probe is still taking on the water's temperature.
const SETTLED_M: f64 = 3.6;

/// One drop, from either source.
#[derive(Debug, Clone)]
pub struct Cast<'a> {
    pub number: i32,
    pub position: Position,
    pub launch: Launch,
    source: Source<'a>,
}

#[derive(Debug, Clone, Copy)]
enum Source<'a> {
    Mail(&'a Dive),
    File(&'a DropFile),
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Point {
    depth_m: f64,
    temperature_degc: f64,
}

impl<'a> Cast<'a> {
    /// The drop of an archive's dive, if that is one.
    pub fn of_dive(dive: &'a Dive) -> Option<Self> {
        // The archive rounds to four decimals, and rounding that again would put a digit wrong.
        let as_sent = |degrees: f64| (degrees * STEPS_PER_DEGREE).round() / STEPS_PER_DEGREE;
        let Position { time, latitude_deg, longitude_deg } = dive.at.position()?;
        Some(Self {
            number: dive.number,
            position: Position {
                time,
                latitude_deg: as_sent(latitude_deg),
                longitude_deg: as_sent(longitude_deg),
            },
            launch: dive.launch.clone()?,
            source: Source::Mail(dive),
        })
    }

    pub fn of_file(file: &'a DropFile) -> Self {
        let (number, position, launch) = (file.number(), file.position, file.launch());
        Self { number, position, launch, source: Source::File(file) }
    }

    /// Whether it is a file in which no sample has been judged, so that none can be left out as bad.
    pub fn is_unchecked(&self) -> bool {
        let unchecked = |sample: &DropSample| sample.quality.state() == State::NotChecked;
        matches!(self.source, Source::File(file) if file.samples.iter().all(unchecked))
    }

    /// The points that were sent, or those of a file that are not flagged bad.
    fn points(&self, settled_only: bool) -> Result<Vec<Point>, Error> {
        let point = |depth_m, degc| Some(Point { depth_m: depth_m?, temperature_degc: degc? });
        let points: Vec<Point> = match self.source {
            Source::Mail(dive) => {
                let sent = dive.profile(PROFILES).into_iter().flat_map(|table| {
                    (0..table.rows()).filter_map(|row| {
                        point(table.value(&DEPTH, row), table.value(&TEMPERATURE, row))
                    })
                });
                sent.collect()
            }
            Source::File(file) => {
                let is_settling = |at: &DropSample| {
                    at.quality.state() == State::Suspect && at.depth_m < SETTLED_M
                };
                let kept = file.usable_samples().filter(|at| !(settled_only && is_settling(at)));
                kept.filter_map(|at| point(Some(at.depth_m), at.processed_temperature_degc))
                    .collect()
            }
        };
        if points.is_empty() {
            return Err(Error::Lacks("it has no temperature that is not flagged bad"));
        }
        Ok(points)
    }

    /// The few points that give the profile's shape. The ship has thinned what it sent.
    fn significant_points(&self) -> Result<Vec<Point>, Error> {
        let points = self.points(true)?;
        Ok(if matches!(self.source, Source::File(_)) { thin::thin(&points) } else { points })
    }
}

impl Point {
    fn whole_metres(self) -> i64 {
        rounded(self.depth_m * 1000.0, 1000)
    }

    fn tenths_degc(self) -> i64 {
        rounded(self.temperature_degc * 1000.0, 100)
    }
}

/// `thousandths / unit`, with halves away from zero. Whole thousandths come first, since in binary
/// a half such as 28.95 is a little more or less than one.
fn rounded(thousandths: f64, unit: u16) -> i64 {
    (thousandths.round() / f64::from(unit)).round() as i64
}

/// An angle as whole degrees, minutes and a hemisphere.
struct Angle {
    degrees: u64,
    minutes: f64,
    hemisphere: char,
}

impl Angle {
    /// Latitude and longitude. Minutes are rounded to `places` here, so that they never print as 60.
    fn of(position: Position, places: u32) -> [Self; 2] {
        let per_minute = 10_u64.pow(places);
        let angle = |degrees: f64, [positive, negative]: [char; 2]| {
            let steps = (degrees.abs() * 60.0 * per_minute as f64).round() as u64;
            Self {
                degrees: steps / (60 * per_minute),
                minutes: (steps % (60 * per_minute)) as f64 / per_minute as f64,
                hemisphere: if degrees < 0.0 { negative } else { positive },
            }
        };
        [angle(position.latitude_deg, ['N', 'S']), angle(position.longitude_deg, ['E', 'W'])]
    }
}
