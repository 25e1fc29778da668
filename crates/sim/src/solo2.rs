//! A SOLO-II's blocks, and its dive as packets.

use chrono::{DateTime, TimeDelta, Utc};

use crate::frame::{ATTACHMENT_BYTES, block, first_differences, frame};

/// Gain and offset of pressure, temperature and salinity.
pub const USUAL_GAINS: [i16; 6] = [25, 10, 1000, 5, 1000, 1];
const FRAME_BYTES: usize = 12;

/// A block with a format code in the top of its length.
pub fn coded_block(id: u8, format: u8, payload: &[u8]) -> Vec<u8> {
    let mut bytes = block(id, payload);
    bytes[1] |= format << 4;
    bytes
}

pub(crate) fn words(values: impl IntoIterator<Item = i32>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as u16).to_be_bytes()).collect()
}

pub fn fix(phase: u8, time: DateTime<Utc>, place_deg: [f64; 2]) -> Vec<u8> {
    let minutes = (time - DateTime::UNIX_EPOCH - TimeDelta::days(3657)).num_minutes();
    let (days, minute) = (minutes / 1440, minutes % 1440);
    let mut bytes = vec![if place_deg[1] < 0.0 { 0xfe } else { 2 }];
    bytes.extend(place_deg.iter().flat_map(|deg| ((deg * 1e7).round() as i32).to_be_bytes()));
    bytes.extend(((days / 7) as u16).to_be_bytes());
    bytes.extend([days % 7, minute / 60, minute % 60, 4, 7, 33, 40, 47, 12].map(|each| each as u8));
    block(phase, &bytes)
}

/// The 37-byte f0 of V1.6.
pub fn mission(gains: [i16; 6]) -> Vec<u8> {
    let (limits, seeks) = (words([1000, 500, 300, 200, 60, 6]), words([1, 15, 30]));
    block(0xf0, &[&[0x61][..], &limits, &[0, 10], &seeks, &words(gains.map(i32::from))].concat())
}

/// What varies in a V1.6 e2.
#[derive(Debug, Clone, Copy)]
pub struct Engineering {
    pub battery_cv: i32,
    pub vacuum_cinhg: i32,
    pub exceptions: u16,
    pub pump_current_ma: i32,
    pub ascent_pump_s: i32,
    pub ascent_start_counts: i32,
}

impl Default for Engineering {
    fn default() -> Self {
        Self {
            battery_cv: 1450,
            vacuum_cinhg: 980,
            exceptions: 0,
            pump_current_ma: 640,
            ascent_pump_s: 310,
            ascent_start_counts: 25_250,
        }
    }
}

impl Engineering {
    pub fn block(&self, packets: u8) -> Vec<u8> {
        let Self { battery_cv: battery, vacuum_cinhg: vacuum, exceptions, .. } = *self;
        let head = [
            &[i32::from(packets), 0, 1, 210][..],
            &[1085, battery, battery - 110, vacuum - 60, vacuum, vacuum + 170],
            &[0, self.pump_current_ma, 810, self.ascent_pump_s, 95, 253, 250],
            &[self.ascent_start_counts, 8900, 35_480, 275, 22_400, 34_350, 0, 2400, 0x10],
            &[252, 12_700, 12_750, 12_800, 251],
            &[12_760, 11_000, 35_300, 12_790, 10_990, 35_300],
            &[4200, 119, 12, -35, i32::from(exceptions), 0x0c01, -240, 450, i32::from(packets)],
        ];
        block(0xe2, &[&[5, packets][..], &words(head.concat()), &[0x20, 0]].concat())
    }
}

/// A fall or rise block of V1.6, from seconds and pressure counts.
pub fn timed(id: u8, start: DateTime<Utc>, readings: &[[i32; 2]]) -> Vec<u8> {
    let since_2000 = (start.timestamp() - 946_684_800) as u32;
    block(id, &[&since_2000.to_be_bytes()[..], &words(readings.concat())].concat())
}

/// A pump block of V1.6, from pressure counts, seconds, 0.01 V and mA.
pub fn pump(runs: &[[i32; 4]]) -> Vec<u8> {
    block(0x60, &words(runs.iter().flat_map(|run| run.iter().copied().chain([0x5a60]))))
}

/// How a series is cut into parts.
#[derive(Debug, Clone, Copy)]
pub enum Packing {
    /// With so many sub-blocks of 25 values a part. It is exact for steps of up to 127 counts.
    FirstDifference(usize),
    /// With so many groups of 16 values a part.
    Curvature(usize),
}

impl Packing {
    /// The blocks of a series, numbered from `first_id`.
    pub fn blocks(self, first_id: u8, counts: &[i32]) -> Vec<Vec<u8>> {
        match self {
            Self::FirstDifference(sub_blocks) => (counts.chunks(25 * sub_blocks).zip(first_id..))
                .map(|(part, id)| block(id, &first_differences(part, 25).0))
                .collect(),
            Self::Curvature(groups) => {
                // Each part starts with the last value of the one before.
                let starts = (0..counts.len().saturating_sub(1).max(1)).step_by(16 * groups + 1);
                let part = |(start, number): (usize, u8)| {
                    let values = &counts[start..counts.len().min(start + 16 * groups + 2)];
                    coded_block(first_id + number, 1, &curvature(number * groups as u8, values))
                };
                starts.zip(0..).map(part).collect()
            }
        }
    }
}

fn curvature(earlier_groups: u8, values: &[i32]) -> Vec<u8> {
    let seconds: Vec<i32> = values.windows(3).map(|v| v[0] - 2 * v[1] + v[2]).collect();
    let (mut widths, mut nibbles) = (0u128, Vec::new());
    for (place, group) in seconds.chunks(16).enumerate() {
        let fits = |width: &u32| group.iter().all(|each| each.abs() < 1 << (4 * width - 1));
        let width = (1..7).find(fits).unwrap_or(7);
        widths |= u128::from(width) << (93 - 3 * place);
        for each in group {
            nibbles.extend((0..width).rev().map(|place| (each >> (4 * place)) as u8 & 0xf));
        }
    }
    let mut bytes = vec![earlier_groups];
    bytes.extend((values.len() as u16).to_be_bytes());
    bytes.extend(&values[0].to_be_bytes()[1..]);
    bytes.extend(&values.get(1).map_or(0, |next| next - values[0]).to_be_bytes()[1..]);
    bytes.extend(&widths.to_be_bytes()[4..]);
    bytes.extend(nibbles.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)));
    bytes
}

/// A dive's messages: first the engineering block that counts them, and then each of `packets`.
pub fn dive(
    serial: u16,
    number: i16,
    engineering: &Engineering,
    packets: &[Vec<u8>],
) -> Vec<Vec<u8>> {
    let first = engineering.block(packets.len() as u8 + 1);
    let bodies = std::iter::once(&first).chain(packets).zip(0..);
    bodies.map(|(body, packet)| frame(serial, number, packet, std::slice::from_ref(body))).collect()
}

/// Puts as many blocks in each packet as an attachment holds.
pub fn filled(blocks: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut packets: Vec<Vec<u8>> = Vec::new();
    for block in blocks {
        match packets.last_mut() {
            Some(last) if FRAME_BYTES + last.len() + block.len() <= ATTACHMENT_BYTES => {
                last.extend(block)
            }
            _ => packets.push(block),
        }
    }
    packets
}
