//! Turo's TxData, and its Argos packets.

use chrono::{DateTime, Datelike, Timelike, Utc};

#[derive(Debug, Clone, PartialEq)]
pub struct TxData {
    /// `B2`, `B3`, `C2` or `C3`.
    pub id: [u8; 2],
    pub number: u8,
    pub time: DateTime<Utc>,
    /// Latitude and longitude.
    pub place_deg: [f64; 2],
    pub gts: bool,
    pub recorder: u8,
    pub probe: u16,
    pub call_sign: String,
    /// Metres and degrees Celsius.
    pub points: Vec<[f64; 2]>,
}

impl TxData {
    /// A Deep Blue from a Quoll, in the CSIRO format.
    pub fn new(
        number: u8,
        time: DateTime<Utc>,
        place_deg: [f64; 2],
        points: Vec<[f64; 2]>,
    ) -> Self {
        let call_sign = "SIM1".to_owned();
        Self {
            id: *b"C3",
            number,
            time,
            place_deg,
            gts: true,
            recorder: 72,
            probe: 52,
            call_sign,
            points,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let ([north, east], count) = (self.place_deg, self.points.len() as u32);
        let csiro = self.id[0] == b'C';
        let mut fields = vec![
            (16, u16::from_be_bytes(self.id).into()),
            (8, self.number.into()),
            (4, self.time.year() as u32 % 16),
            (4, self.time.month0()),
            (5, self.time.day()),
            (5, self.time.hour()),
            (6, self.time.minute()),
            (20, (east.rem_euclid(360.0) * 2900.0).round() as u32),
            (20, ((north + 90.0) * 2900.0).round() as u32),
            (1, self.gts.into()),
            (6, if csiro { count >> 8 } else { count }),
            (7, self.recorder.into()),
            (10, self.probe.into()),
        ];
        if csiro {
            fields.push((8, count & 255));
            let letters = self.call_sign.bytes().chain(std::iter::repeat(0));
            fields.extend(letters.take(9).map(|letter| (8, letter.into())));
        }
        for [depth_m, degc] in &self.points {
            fields.push((13, ((degc + 3.0) * 200.0).round() as u32));
            fields.push((11, (depth_m * 2.0).round() as u32));
        }
        let bits: Vec<u8> = fields
            .into_iter()
            .flat_map(|(width, value)| (0..width).rev().map(move |bit| (value >> bit) as u8 & 1))
            .collect();
        bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect()
    }
}

/// The four packets of a message, cut or padded to 116 bytes.
pub fn argos_packets(sequence: u8, message: &[u8]) -> Vec<Vec<u8>> {
    let mut padded = message.to_vec();
    padded.resize(116, 0);
    let packet = |(body, number): (&[u8], u8)| {
        let covered = [&[sequence << 2 | number], body].concat();
        let crc = covered.iter().fold(0xffff, |crc: u16, &byte| {
            (0..8).fold(crc ^ u16::from(byte) << 8, |crc, _| (crc << 1) ^ ((crc >> 15) * 0x1021))
        });
        [&crc.to_be_bytes()[..], &covered].concat()
    };
    padded.chunks(29).zip(0..).map(packet).collect()
}
