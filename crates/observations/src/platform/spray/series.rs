//! A Spray's Doppler and flight series in physical units.

use std::collections::BTreeMap;
use std::rc::Rc;

use sbdshore_archive::lines;

use crate::calibration::{Calibration, Surface};
use crate::{Column, Table, Variable, tidy};

/// How a series' counts become values.
#[derive(Clone, Copy)]
enum Unit {
    Pressure,
    Backscatter,
    Times(f64),
}

/// By the number in the line's tag.
const DOPPLER: [(&str, Unit); 9] = [
    ("pressure_dbar", Unit::Pressure),
    ("east_m_s", Unit::Times(0.001)),
    ("north_m_s", Unit::Times(0.001)),
    ("up_m_s", Unit::Times(0.001)),
    ("amplitude_db", Unit::Times(0.43)),
    ("pitch_deg", Unit::Times(0.4)),
    ("roll_deg", Unit::Times(0.4)),
    ("magnetic_heading_deg", Unit::Times(0.1)),
    ("backscatter_db", Unit::Backscatter),
];

const FLIGHT: [(&str, Unit); 7] = [
    ("elapsed_s", Unit::Times(1.0)),
    ("pressure_dbar", Unit::Pressure),
    ("heading_deg", Unit::Times(0.1)),
    ("pitch_deg", Unit::Times(0.1)),
    ("roll_deg", Unit::Times(0.1)),
    ("pitch_potentiometer_counts", Unit::Times(1.0)),
    ("roll_potentiometer_counts", Unit::Times(1.0)),
];

#[derive(Debug)]
struct Packet {
    counts: Vec<i32>,
    calibration: Rc<Calibration>,
}

/// A dive's `AT` or `ET` counts, by sensor and then by packet.
#[derive(Debug, Default)]
pub(super) struct Counts<const KIND: char>(BTreeMap<u8, BTreeMap<u8, Packet>>);

impl<const KIND: char> Counts<KIND> {
    pub(super) fn add(&mut self, line: lines::Series<KIND>, calibration: Rc<Calibration>) {
        self.0
            .entry(line.sensor)
            .or_default()
            .insert(line.packet, Packet { counts: line.counts, calibration });
    }

    pub(super) fn series(&self, surface: Surface) -> Option<Table> {
        let (name, sensors) =
            if KIND == 'A' { ("doppler", &DOPPLER[..]) } else { ("flight", &FLIGHT[..]) };
        let column = |(&sensor, packets): (&u8, &BTreeMap<u8, Packet>)| {
            let (variable, unit) = match sensors.get(usize::from(sensor)) {
                Some(&(name, unit)) => (Variable::named(name), unit),
                None => (Variable::named(format!("sensor_{sensor}_counts")), Unit::Times(1.0)),
            };
            let values = packets.values().flat_map(|Packet { counts, calibration }| {
                counts.iter().map(move |&counts| match unit {
                    Unit::Pressure => calibration.pressure_scale(surface)?.apply(counts),
                    Unit::Backscatter => calibration
                        .backscatter
                        .map(|lab| tidy(lab.offset + lab.gain * 0.1 * f64::from(counts))),
                    Unit::Times(factor) => Some(tidy(factor * f64::from(counts))),
                })
            });
            Column::new(variable, values)
        };
        let columns: Vec<Column> = self.0.iter().map(column).collect();
        (!columns.is_empty()).then_some(Table::new(name, columns))
    }
}
