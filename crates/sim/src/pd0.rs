//! RDI's PD0 ensembles and Waves packets, and their two text forms.

use chrono::{DateTime, Datelike, Timelike, Utc};

/// A block of zeros, but for its ID and these fields at their offsets. It ends at `length` even
/// where fields lie beyond that, as the blocks of older firmware do.
pub fn block(id: u16, length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = id.to_le_bytes().to_vec();
    for &(offset, field) in fields {
        bytes.resize(bytes.len().max(offset + field.len()), 0);
        bytes[offset..][..field.len()].copy_from_slice(field);
    }
    bytes.resize(length, 0);
    bytes
}

/// `source` is 0x7f for an ensemble and 0x79 for a Waves packet.
pub fn frame(source: u8, blocks: &[Vec<u8>], reserved: &[u8]) -> Vec<u8> {
    let mut offset = 6 + 2 * blocks.len();
    let body = [&blocks.concat(), reserved].concat();
    let [low, high] = ((offset + body.len()) as u16).to_le_bytes();
    let mut bytes = vec![0x7f, source, low, high, 0, blocks.len() as u8];
    for block in blocks {
        bytes.extend((offset as u16).to_le_bytes());
        offset += block.len();
    }
    bytes.extend(body);
    let sum: u32 = bytes.iter().map(|&byte| u32::from(byte)).sum();
    bytes.extend((sum as u16).to_le_bytes());
    bytes
}

/// An ensemble's frame, with the usual two reserved bytes.
pub fn ensemble_frame(blocks: &[Vec<u8>]) -> Vec<u8> {
    frame(0x7f, blocks, &[0xa5, 0x5a])
}

pub fn words(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// From the century to the hundredths.
fn clock(time: DateTime<Utc>) -> [u8; 8] {
    let (year, hundredths) = (time.year() as u32, time.nanosecond() / 10_000_000);
    [
        year / 100,
        year % 100,
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
        hundredths,
    ]
    .map(|part| part as u8)
}

/// An ensemble of a 300 kHz WorkHorse that looks down.
#[derive(Debug, Clone, PartialEq)]
pub struct Ensemble {
    pub number: u32,
    pub time: DateTime<Utc>,
    /// Heading, pitch and roll. The heading is taken as unsigned.
    pub attitude_cdeg: [i32; 3],
    pub depth_dm: u16,
    pub temperature_cdegc: i16,
    pub pressure_dapa: i32,
    pub cell_length_cm: u16,
    pub first_cell_cm: u16,
    /// 0 beam, 1 instrument, 2 ship, 3 earth.
    pub coordinates: u8,
    pub velocity_mm_s: Vec<[i16; 4]>,
    /// Of the fixed and the variable leader.
    pub leader_bytes: [usize; 2],
}

impl Ensemble {
    pub fn new(number: u32, time: DateTime<Utc>, velocity_mm_s: Vec<[i16; 4]>) -> Self {
        Self {
            number,
            time,
            attitude_cdeg: [20_058, 127, -60],
            depth_dm: 52,
            temperature_cdegc: 1650,
            pressure_dapa: 5230,
            cell_length_cm: 400,
            first_cell_cm: 610,
            coordinates: 3,
            velocity_mm_s,
            leader_bytes: [59, 65],
        }
    }

    /// Both leaders, velocity, correlation, echo intensity and percent good.
    pub fn blocks(&self) -> Vec<Vec<u8>> {
        let ([low, middle, high, _], time) = (self.number.to_le_bytes(), clock(self.time));
        let cells = self.velocity_mm_s.len();
        let fixed: &[(usize, &[u8])] = &[
            (2, &[50, 41, 0x4a, 0x41]),
            (8, &[4, cells as u8]),
            (10, &words(&[120, self.cell_length_cm as i16, 176])),
            (16, &[1, 64]),
            (20, &words(&[2000])),
            (25, &[self.coordinates << 3 | 7]),
            (30, &[0x7d, 0x3d]),
            (32, &words(&[self.first_cell_cm as i16, 420])),
            (54, &12_345u32.to_le_bytes()),
            (58, &[20]),
        ];
        let variable: &[(usize, &[u8])] = &[
            (2, &[low, middle]),
            (4, &time[1..]),
            (11, &[high]),
            (14, &words(&[1510, self.depth_dm as i16])),
            (18, &words(&self.attitude_cdeg.map(|angle| angle as i16))),
            (24, &words(&[35, self.temperature_cdegc])),
            (48, &self.pressure_dapa.to_le_bytes()),
            (57, &time),
        ];
        let profile = |id, values: &[u8]| block(id, 2 + values.len(), &[(2, values)]);
        let fading = |near: usize, step: usize| -> Vec<u8> {
            (0..4 * cells)
                .map(|place| (near.saturating_sub(place / 4 * step) + place % 4) as u8)
                .collect()
        };
        let good =
            |cell: &[i16; 4]| if cell[0] == i16::MIN { [0, 0, 100, 0] } else { [0, 0, 0, 100] };
        vec![
            block(0x0000, self.leader_bytes[0], fixed),
            block(0x0080, self.leader_bytes[1], variable),
            profile(0x0100, &words(self.velocity_mm_s.as_flattened())),
            profile(0x0200, &fading(127, 1)),
            profile(0x0300, &fading(180, 5)),
            profile(0x0400, &self.velocity_mm_s.iter().flat_map(good).collect::<Vec<_>>()),
        ]
    }

    pub fn bytes(&self) -> Vec<u8> {
        ensemble_frame(&self.blocks())
    }
}

pub fn bottom_track(length: usize, range_cm: [u32; 4], velocity_mm_s: [i16; 4]) -> Vec<u8> {
    let fields: &[(usize, &[u8])] = &[
        (2, &[1]),
        (16, &words(&range_cm.map(|range| range as i16))),
        (24, &words(&velocity_mm_s)),
        (32, &[[250; 4], [80; 4], [100; 4]].concat()),
        (50, &words(&[i16::MIN; 4])),
        (77, &range_cm.map(|range| (range >> 16) as u8)),
    ];
    block(0x0600, length, fields)
}

/// The block of VmDas, with a valid place and time.
pub fn navigation(time: DateTime<Utc>, place_deg: [f64; 2]) -> Vec<u8> {
    let turns =
        place_deg.map(|degrees| ((degrees / 180.0 * 2f64.powi(31)).round() as i32).to_le_bytes());
    let fix =
        [(time.num_seconds_from_midnight() * 10_000).to_le_bytes(), turns[0], turns[1]].concat();
    let fields: &[(usize, &[u8])] = &[
        (2, &[time.day() as u8, time.month() as u8]),
        (4, &words(&[time.year() as i16])),
        (6, &fix[..4]),
        (14, &fix[4..]),
        (22, &fix),
        (46, &[0b10_0011]),
    ];
    block(0x2000, 78, fields)
}

/// The packet that opens a burst at 2 Hz. `cells` count from 1.
pub fn wave_first_leader(burst: u32, start: DateTime<Utc>, samples: u16, cells: &[u8]) -> Vec<u8> {
    let bitmap = cells.iter().fold(0u128, |bits, cell| bits | 1 << (cell - 1)).to_le_bytes();
    let fields: &[(usize, &[u8])] = &[
        (2, &[50, 41, 0xca, 0x41, 32]),
        (7, &words(&[samples as i16, 100, 50, 3600, 210])),
        (17, &[cells.len() as u8]),
        (20, &bitmap),
        (36, &bitmap),
        (52, &clock(start)),
        (60, &burst.to_le_bytes()),
        (64, &[1, 2, 3, 4, 5, 6, 7, 0xf8]),
        (72, &words(&[-150])),
    ];
    frame(0x79, &[block(0x0103, 76, fields)], &[0, 0])
}

/// `attitude_cdeg` is heading, pitch and roll.
pub fn wave_ping(
    number: u16,
    pressure_dapa: i32,
    velocity_mm_s: &[[i16; 4]],
    attitude_cdeg: Option<[i16; 3]>,
) -> Vec<u8> {
    let surface_mm = [pressure_dapa, pressure_dapa + 10, pressure_dapa - 10, -1];
    let fields: &[(usize, &[u8])] = &[
        (2, &number.to_le_bytes()),
        (4, &(50 * u32::from(number - 1)).to_le_bytes()),
        (8, &pressure_dapa.to_le_bytes()),
        (12, &surface_mm.map(i32::to_le_bytes).concat()),
        (28, &words(velocity_mm_s.as_flattened())),
    ];
    let mut blocks = vec![block(0x0203, 28 + 8 * velocity_mm_s.len(), fields)];
    blocks.extend(attitude_cdeg.map(|angles| block(0x0403, 8, &[(2, &words(&angles))])));
    frame(0x79, &blocks, &[0, 0])
}

/// Depth, sound speed, temperature, and then heading, pitch and roll, each with its deviation.
pub fn wave_last_leader(values: [i16; 9]) -> Vec<u8> {
    frame(0x79, &[block(0x0303, 20, &[(2, &words(&values))])], &[0, 0])
}

/// A frame as the instrument writes it in hex.
pub fn hex_text(frame: &[u8]) -> Vec<u8> {
    frame.iter().flat_map(|byte| format!("{byte:02X}").into_bytes()).chain(*b"\r\n").collect()
}

pub fn pd15(frame: &[u8]) -> Vec<u8> {
    let letters = frame.chunks(3).flat_map(|group| {
        let bits =
            (0..3).fold(0, |bits, place| bits << 8 | u32::from(*group.get(place).unwrap_or(&0)));
        [18, 12, 6, 0].map(|shift| 0x40 + (bits >> shift & 63) as u8)
    });
    letters.chain([b'\r']).collect()
}
