//! Joins the packets of a profile.

use std::collections::BTreeMap;

use sbdshore_archive::lines::{Profile, Scan};

use super::calibration::{Scales, Surface};
use super::{Sample, quality};

/// A dive's `p` rows by packet, each with the calibration that was in force at its line.
#[derive(Debug, Default)]
pub(super) struct Packets(BTreeMap<u8, (Vec<Scan>, Scales)>);

impl Packets {
    /// A packet that comes again replaces itself.
    pub(super) fn add(&mut self, profile: &Profile, scales: Scales) {
        let mut packets = BTreeMap::new();
        for scan in &profile.scans {
            packets.entry(scan.packet).or_insert((Vec::new(), scales)).0.push(scan.clone());
        }
        self.0.extend(packets);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `profile` has other rows for a packet that is here.
    pub(super) fn contradicts(&self, profile: &Profile) -> bool {
        profile
            .scans
            .chunk_by(|a, b| a.packet == b.packet)
            .any(|scans| self.0.get(&scans[0].packet).is_some_and(|(earlier, _)| earlier != scans))
    }

    pub(super) fn samples(&self, surface: Surface) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::new();
        let (mut start, mut sensors_so_far, mut previous) = (0, 0, None);
        for (&packet, (scans, scales)) in &self.0 {
            let sensors = scans.iter().fold(0, |sensors, scan| sensors | sensors_in(scan));
            let new = scans.iter().map(|scan| sample(scan, scales, surface));
            // A block never spans packets, so a long profile may come as some sensors in one packet
            // and the others in the next. Those are the same levels, not further ones.
            if previous == packet.checked_sub(1)
                && sensors & sensors_so_far == 0
                && scans.len() == samples.len() - start
            {
                samples[start..].iter_mut().zip(new).for_each(|(old, new)| fill(old, new));
                sensors_so_far |= sensors;
            } else {
                (start, sensors_so_far) = (samples.len(), sensors);
                samples.extend(new);
            }
            previous = Some(packet);
        }
        quality::assess(&mut samples);
        samples
    }
}

/// A bit for each sensor that has a value.
fn sensors_in(scan: &Scan) -> u8 {
    [scan.pressure_counts, scan.temperature_counts, scan.salinity_counts, scan.optical_counts]
        .iter()
        .fold(0, |bits, &counts| bits << 1 | u8::from(counts != 0))
}

fn sample(scan: &Scan, scales: &Scales, surface: Surface) -> Sample {
    Sample {
        pressure_dbar: scales.pressure_dbar(scan.pressure_counts, surface),
        temperature_degc: scales.temperature.and_then(|scale| scale.apply(scan.temperature_counts)),
        salinity_psu: scales.salinity.and_then(|scale| scale.apply(scan.salinity_counts)),
        optical: scales.optical.and_then(|scale| scale.apply(scan.optical_counts)),
        ..Sample::default()
    }
}

fn fill(sample: &mut Sample, from: Sample) {
    sample.pressure_dbar = sample.pressure_dbar.or(from.pressure_dbar);
    sample.temperature_degc = sample.temperature_degc.or(from.temperature_degc);
    sample.salinity_psu = sample.salinity_psu.or(from.salinity_psu);
    sample.optical = sample.optical.or(from.optical);
}
