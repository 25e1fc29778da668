//! XBT drops as dives.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use sbdshore_archive::lines::xbt::{Point, XbtDrop};

use super::{Dive, Sample, assess, plain};
use crate::geo::is_on_earth;

/// What an XBT drop has besides its profile.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Launch {
    /// Empty in the BOM formats.
    pub call_sign: String,
    /// WMO table 1770.
    pub probe_code: Option<u16>,
    /// WMO table 4770.
    pub recorder_code: Option<u16>,
    /// Whether the ship asks for the drop to be sent on to the GTS.
    pub gts: bool,
}

/// Drop numbers wrap and start again, so a drop replaces only one of the same time too.
#[derive(Debug, Default)]
pub(super) struct Drops(BTreeMap<(DateTime<Utc>, u8, String), Dive>);

impl Drops {
    pub(super) fn add(&mut self, line: &XbtDrop) {
        let XbtDrop { time, latitude_deg, longitude_deg, .. } = *line;
        let sample = |point: &Point| Sample {
            depth_m: Some(point.depth_m),
            temperature_degc: Some(point.temperature_degc),
            ..Sample::default()
        };
        let mut dive = Dive {
            number: line.drop.into(),
            position: Some(Position { time, latitude_deg, longitude_deg })
                .filter(|_| is_on_earth(latitude_deg, longitude_deg)),
            samples: line.points.iter().map(sample).collect(),
            launch: Some(Launch {
                call_sign: plain(&line.call_sign),
                probe_code: Some(line.probe_code),
                recorder_code: Some(line.recorder_code.into()),
                gts: line.gts,
            }),
            ..Dive::default()
        };
        assess(&mut dive.samples);
        self.0.insert((time, line.drop, plain(&line.call_sign)), dive);
    }

    pub(super) fn into_dives(self) -> Vec<Dive> {
        self.0.into_values().collect()
    }
}
