//! A BGC-SOLO's blocks, and its dive as packets.

use chrono::{DateTime, Utc};

use crate::frame::frame;
use crate::solo2::{self, Engineering, Packing, coded_block, words};

pub const OPTICS: u8 = 0x22;
pub const OXYGEN: u8 = 0x23;
pub const PH: u8 = 0x24;
pub const RADIOMETER: u8 = 0x25;
pub const NITRATE: u8 = 0x31;

/// The kinds of a sensor's series.
pub const PROFILE: u8 = 0x00;
pub const IN_AIR: u8 = 0x22;
pub const DRIFT: u8 = 0x32;

/// `header` is the bytes of packing and channel, of kind, and of part.
pub fn block(id: u8, version: u8, header: [u8; 3], payload: &[u8]) -> Vec<u8> {
    coded_block(id, version, &[&header, payload].concat())
}

/// What a SOLO-II's block holds.
fn payload_of(block: &[u8]) -> &[u8] {
    &block[3..block.len() - 1]
}

pub fn fix(phase: u8, time: DateTime<Utc>, place_deg: [f64; 2]) -> Vec<u8> {
    block(0x00, 0, [phase, 0, 0], payload_of(&solo2::fix(phase, time, place_deg)))
}

pub fn echo(command: &str) -> Vec<u8> {
    block(0x01, 0, [2, 0, 0], command.as_bytes())
}

/// That of version 2.6.
pub fn mission(gains: [i16; 6]) -> Vec<u8> {
    let mut payload = payload_of(&solo2::mission(gains)).to_vec();
    (payload[0], payload[13]) = (26, 2);
    block(0x02, 0, [3, 0, 0], &payload)
}

pub fn engineering(values: &Engineering, queued_packets: u16) -> Vec<u8> {
    let Engineering { battery_cv: battery, vacuum_cinhg: vacuum, exceptions, .. } = *values;
    let scans = |counts: [i32; 6]| counts.map(|it| it.to_be_bytes()[1..].to_vec()).concat();
    let payload = [
        words([queued_packets.into(), 0xfb02, 0, 0, 260, 710, battery, battery - 14]),
        words([vacuum - 20, vacuum, vacuum + 50, 0, 2600, 2700, 200, 250, 247, 252]),
        scans([50_400, 8700, 35_980, 265, 33_900, 37_900]),
        words([0, 11_000, 8]),
        scans([26_400, 12_100, 36_100, 26_390, 11_900, 36_120]),
        words([300, 209, 88, 90, exceptions.into(), 94, 96, 98, 100]),
        vec![1, 103, 104, 42],
        words([106, 108]),
    ];
    block(0x04, 0, [0xb, 8, 0], &payload.concat())
}

/// A fall (kind 1) or a rise (0), from seconds and pressure counts. Its phase codes are 11.
pub fn timed(version: u8, kind: u8, start: DateTime<Utc>, readings: &[[i32; 2]]) -> Vec<u8> {
    let mut payload = payload_of(&solo2::timed(0x40, start, &[])).to_vec();
    for &[seconds, counts] in readings {
        payload.extend(&seconds.to_be_bytes()[2 - usize::from(version)..]);
        payload.extend(&(11 << 20 | counts).to_be_bytes()[1..]);
    }
    block(0x04, version, [0, kind, 0], &payload)
}

/// One run of 45 seconds. With a start and the seconds after it, the block is of version 1.
pub fn pump(time: Option<(DateTime<Utc>, i32)>, pressure_counts: i32) -> Vec<u8> {
    let mut run = (2 << 20 | pressure_counts).to_be_bytes()[1..].to_vec();
    run.extend(words([45, 1481, 367, 0x0203]));
    let Some((start, seconds)) = time else { return block(0x04, 0, [4, 0, 0], &run) };
    let start = solo2::timed(0x40, start, &[]);
    block(0x04, 1, [4, 0, 0], &[payload_of(&start), &run, &seconds.to_be_bytes()[1..]].concat())
}

/// One channel of a CTD series, with so many groups of 16 values a part.
pub fn ctd(kind: u8, channel: u8, counts: &[i32], groups: usize) -> Vec<Vec<u8>> {
    let parts = Packing::Curvature(groups).blocks(0, counts).into_iter();
    parts.map(|part| block(0x21, 0, [0x20 | channel, kind, part[0]], payload_of(&part))).collect()
}

/// One channel of another sensor's series.
#[derive(Debug, Clone, Copy)]
pub struct Channel {
    pub id: u8,
    /// For channel 15 of the nitrate sensor, the pixel.
    pub kind: u8,
    pub number: u8,
    /// The offset and gain of every group, which make it packing 10.
    pub scale: Option<[u8; 2]>,
}

impl Channel {
    /// With so many groups of 16 places a part.
    pub fn blocks(self, values: &[Option<u16>], groups: usize) -> Vec<Vec<u8>> {
        let packing = if self.scale.is_some() { 0xa0 } else { 0x60 };
        let part = |(number, places): (usize, &[Option<u16>])| {
            let mut payload = words([16 * groups * number, values.len()].map(|it| it as i32));
            payload.extend(places.chunks(16).flat_map(|places| self.group(places)));
            block(self.id, 0, [packing | self.number, self.kind, number as u8], &payload)
        };
        values.chunks(16 * groups).enumerate().map(part).collect()
    }

    fn group(self, places: &[Option<u16>]) -> Vec<u8> {
        let sent: Vec<i32> = places.iter().flatten().map(|&value| value.into()).collect();
        let seconds: Vec<i32> = sent.windows(3).map(|v| v[0] - 2 * v[1] + v[2]).collect();
        let fits = |width: &u8| seconds.iter().all(|it| it >> (4 * width - 1) == it >> 31);
        let width = (1..8).find(fits).unwrap_or(8);
        let mask =
            places.iter().rev().fold(0, |mask, place| mask << 1 | i32::from(place.is_none()));

        let mut bytes =
            vec![u8::from(mask != 0) << 7 | (width - 1) << 4 | (places.len() as u8 - 1)];
        bytes.extend(words(Some(mask).filter(|&mask| mask != 0)));
        bytes.extend(self.scale.iter().flatten());
        bytes.extend(words(sent.first().copied()));
        bytes.extend(words(sent.get(1).map(|second| second - sent[0])));
        let digits = |value: &i32| {
            Vec::from_iter((0..width).rev().map(|at| (value >> (4 * at)) as u8 & 0xf))
        };
        let nibbles: Vec<u8> = seconds.iter().flat_map(digits).collect();
        bytes.extend(nibbles.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)));
        bytes
    }
}

/// A message for each of `packets`.
pub fn dive(serial: u16, number: i16, packets: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let message = |(body, packet)| frame(serial, number, packet, std::slice::from_ref(body));
    packets.iter().zip(0..).map(message).collect()
}

/// The same frame as it comes over RUDICS, where it starts with `0`.
pub fn by_rudics(message: &[u8]) -> Vec<u8> {
    let mut bytes = [b"0", &message[1..message.len() - 4]].concat();
    let sum = bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
    bytes.extend([b'$', b'0' + sum / 16, b'0' + sum % 16, b'>']);
    bytes
}
