//! Joins the packets of a profile whose counts the file's calibration scales.

use std::collections::BTreeMap;

use sbdshore_archive::lines::{Profile, Scan};

use super::Segment;
use crate::calibration::{Calibration, Scale, Surface};
use crate::variable::{OPTICAL, PRESSURE, SALINITY, TEMPERATURE};
use crate::{Column, PROFILES, Problem, Table, Variable};

/// A `D` line's rows by packet.
pub(super) fn packets_of(profile: &Profile) -> BTreeMap<u8, Vec<&Scan>> {
    let mut packets: BTreeMap<u8, Vec<&Scan>> = BTreeMap::new();
    for scans in profile.scans.chunk_by(|one, next| one.packet == next.packet) {
        packets.entry(scans[0].packet).or_default().extend(scans);
    }
    packets
}

/// A dive's main profile, with its flags. A packet that comes again replaces itself.
pub(super) fn profile(segments: &[Segment], surface: Surface) -> Table {
    let mut packets = BTreeMap::new();
    for segment in segments {
        for (packet, scans) in segment.profiles().flat_map(packets_of) {
            packets.insert(packet, (scans, &*segment.calibration));
        }
    }
    let mut calibrations: Vec<_> = packets.values().map(|&(_, calibration)| calibration).collect();
    calibrations.dedup();
    let mut columns = [&PRESSURE, &TEMPERATURE, &SALINITY, &OPTICAL]
        .map(|it| Column::new(Variable::clone(it), []));
    let mut start = 0;
    let mut sensors_so_far = 0;
    let mut previous = None;
    for (packet, (scans, calibration)) in packets {
        let sensors = scans.iter().fold(0, |sensors, scan| sensors | sensors_in(scan));
        let rows = columns[0].values.len();
        // A block never spans packets, so a long profile may come as some sensors in one packet
        // and the others in the next. Those are the same levels, not further ones.
        let has_the_same_levels = previous == packet.checked_sub(1)
            && sensors & sensors_so_far == 0
            && scans.len() == rows - start;
        if !has_the_same_levels {
            (start, sensors_so_far) = (rows, 0);
        }
        for (sensor, scale) in scales(calibration, surface).into_iter().enumerate() {
            let values = &mut columns[sensor].values;
            let new = scans.iter().map(|scan| scale?.apply(counts(scan)[sensor]));
            if has_the_same_levels {
                values[start..].iter_mut().zip(new).for_each(|(old, new)| *old = old.or(new));
            } else {
                values.extend(new);
            }
        }
        sensors_so_far |= sensors;
        previous = Some(packet);
    }
    let mut table = Table::new(PROFILES, columns.into());
    let scales = calibrations.iter().flat_map(|calibration| calibration.applied(surface));
    let used = scales.filter(|it| table.column(it.variable).is_some_and(Column::has_values));
    table.calibration = used.collect();
    table.assess();
    table
}

/// Of pressure, temperature, salinity and the optical sensor.
fn counts(scan: &Scan) -> [i32; 4] {
    [scan.pressure_counts, scan.temperature_counts, scan.salinity_counts, scan.optical_counts]
}

/// In the order of [`counts`].
fn scales(calibration: &Calibration, surface: Surface) -> [Option<Scale>; 4] {
    let Calibration { temperature, salinity, optical, .. } = *calibration;
    [calibration.pressure_scale(surface), temperature.scale(), salinity.scale(), optical]
}

/// A bit for each sensor that has a value.
fn sensors_in(scan: &Scan) -> u8 {
    counts(scan).iter().fold(0, |bits, &counts| bits << 1 | u8::from(counts != 0))
}

/// Finds the first profiles of a file that lack a calibration.
#[derive(Default)]
pub(super) struct CalibrationCheck {
    usual: Option<Problem>,
    no_optical: Option<Problem>,
}

impl CalibrationCheck {
    pub(super) fn note(&mut self, segment: &Segment) {
        for profile in segment.profiles() {
            if !segment.calibration.is_stated() {
                self.usual.get_or_insert(Problem::UsualCalibration(profile.dive));
            }
            if segment.calibration.optical.is_none()
                && profile.scans.iter().any(|scan| scan.optical_counts != 0)
            {
                self.no_optical.get_or_insert(Problem::NoOpticalCalibration(profile.dive));
            }
        }
    }

    pub(super) fn problems(self) -> impl Iterator<Item = Problem> {
        self.usual.into_iter().chain(self.no_optical)
    }
}
