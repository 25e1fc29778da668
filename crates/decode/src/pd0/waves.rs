//! The packets of a Waves burst: a first leader, some 2400 pings, and a last leader.

use chrono::NaiveDateTime;
use serde::Serialize;

use super::block::{Block, Frame};
use super::{Reading, clock};
use crate::Error;

/// How a burst is sampled. It dates the pings that follow, and names their cells.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct WaveFirstLeader {
    #[serde(serialize_with = "clock::serialize")]
    pub start: NaiveDateTime,
    pub burst_number: u32,
    pub firmware_version: u8,
    pub firmware_revision: u8,
    /// As in a fixed leader.
    pub configuration: u16,
    pub profile_cells: u8,
    pub samples_per_burst: u16,
    pub cell_length_cm: u16,
    pub sample_interval_cs: u16,
    pub burst_interval_s: u16,
    pub first_cell_cm: u16,
    /// How many cells each ping holds.
    pub cells_out: u8,
    pub selected_data: u16,
    /// The cells, from 1, chosen for the directional spectrum.
    pub dws_cells: Vec<u8>,
    /// The cells, from 1, chosen for the non-directional one.
    pub vel_cells: Vec<u8>,
    /// Of the CPU board, not of the instrument.
    pub cpu_serial_hex: String,
    pub temperature_cdegc: i16,
}

/// One sample of a burst.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct WavePing {
    /// From 1.
    pub ping: u16,
    pub since_start_cs: u32,
    pub pressure_dapa: i32,
    /// The range along each beam, or -1.
    pub surface_mm: [i32; 4],
    /// Along each beam, for each chosen cell.
    pub velocity_mm_s: Vec<[i16; 4]>,
    #[serde(flatten)]
    pub attitude: Option<WaveAttitude>,
}

/// How a moving instrument lay at one ping.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct WaveAttitude {
    pub heading_cdeg: u16,
    pub pitch_cdeg: i16,
    pub roll_cdeg: i16,
}

/// The means of a burst, and their standard deviations.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct WaveLastLeader {
    pub depth_dm: u16,
    pub sound_speed_m_s: u16,
    pub temperature_cdegc: i16,
    pub heading_cdeg: u16,
    pub heading_std_cdeg: u16,
    pub pitch_cdeg: i16,
    pub pitch_std_cdeg: u16,
    pub roll_cdeg: i16,
    pub roll_std_cdeg: u16,
}

/// Appends the frame's readings. After an error some of them may be there.
pub(super) fn decode(frame: Frame<'_>, readings: &mut Vec<Reading>) -> Result<(), Error> {
    let before = readings.len();
    for block in frame.blocks() {
        let reading = match block.id {
            0x0103 => Reading::WaveFirstLeader(first_leader(&block)?),
            0x0203 => Reading::WavePing(ping(&block)?),
            0x0303 => Reading::WaveLastLeader(last_leader(&block)?),
            0x0403 => Reading::WaveAttitude(attitude(&block)?),
            _ => continue,
        };
        match (readings[before..].last_mut(), reading) {
            (Some(Reading::WavePing(ping)), Reading::WaveAttitude(attitude))
                if ping.attitude.is_none() =>
            {
                ping.attitude = Some(attitude);
            }
            (_, reading) => readings.push(reading),
        }
    }
    if readings.len() == before {
        return Err(frame.lacks("none of them is a known Waves block"));
    }
    Ok(())
}

fn first_leader(block: &Block<'_>) -> Result<WaveFirstLeader, Error> {
    block.require("Waves first leader", 74)?;
    let cells =
        |at| (1..=128).filter(|cell| block.get::<u128>(at) >> (cell - 1) & 1 == 1).collect();
    Ok(WaveFirstLeader {
        start: clock::read_with_century(block, 52)?,
        burst_number: block.get(60),
        firmware_version: block.get(2),
        firmware_revision: block.get(3),
        configuration: block.get(4),
        profile_cells: block.get(6),
        samples_per_burst: block.get(7),
        cell_length_cm: block.get(9),
        sample_interval_cs: block.get(11),
        burst_interval_s: block.get(13),
        first_cell_cm: block.get(15),
        cells_out: block.get(17),
        selected_data: block.get(18),
        dws_cells: cells(20),
        vel_cells: cells(36),
        cpu_serial_hex: format!("{:016x}", u64::from_be_bytes(block.get(64))),
        temperature_cdegc: block.get(72),
    })
}

/// The block's own length gives the number of cells, so a ping outlives the loss of its leader.
fn ping(block: &Block<'_>) -> Result<WavePing, Error> {
    block.require("Waves ping", 28)?;
    Ok(WavePing {
        ping: block.get(2),
        since_start_cs: block.get(4),
        pressure_dapa: block.get(8),
        surface_mm: block.get(12),
        velocity_mm_s: block.list(28, usize::MAX),
        attitude: None,
    })
}

fn attitude(block: &Block<'_>) -> Result<WaveAttitude, Error> {
    block.require("Waves attitude", 8)?;
    Ok(WaveAttitude {
        heading_cdeg: block.get(2),
        pitch_cdeg: block.get(4),
        roll_cdeg: block.get(6),
    })
}

fn last_leader(block: &Block<'_>) -> Result<WaveLastLeader, Error> {
    block.require("Waves last leader", 20)?;
    Ok(WaveLastLeader {
        depth_dm: block.get(2),
        sound_speed_m_s: block.get(4),
        temperature_cdegc: block.get(6),
        heading_cdeg: block.get(8),
        heading_std_cdeg: block.get(10),
        pitch_cdeg: block.get(12),
        pitch_std_cdeg: block.get(14),
        roll_cdeg: block.get(16),
        roll_std_cdeg: block.get(18),
    })
}
