//! What a BGC-SOLO reports of its own workings.

use chrono::{DateTime, Utc};

use crate::Text;
use crate::columns::{CLOCK, Choice, Dec, Hex, Int, OrNan, Rest, Rows};
use crate::lines::solo2::Leg;

const HUNDREDTHS: Dec = Dec(5, 2);
const SMALL: OrNan<Int> = OrNan(3, Int(3));

line! {
    /// The batteries, the hull, the pump and the CTD on a dive.
    Engineering = "BH" {
        dive: i32 = Int(4),
        queued_packets: u16 = Int(3),
        link_error: i8 = Int(3),
        cpu_battery_v: f64 = HUNDREDTHS,
        pump_battery_v: f64 = HUNDREDTHS,
        loaded_battery_v: f64 = HUNDREDTHS,
        /// At 50 dbar.
        sinking_vacuum_inhg: f64 = HUNDREDTHS,
        /// Before the bladder is filled.
        surface_vacuum_inhg: f64 = HUNDREDTHS,
        inflated_vacuum_inhg: f64 = HUNDREDTHS,
        humidity_percent: u8 = Int(3),
        mean_current_ma: u16 = Int(4),
        peak_current_ma: u16 = Int(4),
        ascent_pump_s: u16 = Int(4),
        surface_pump_s: u16 = Int(4),
        fall_s: u16 = Int(5),
        fall_mm_s: u16 = Int(3),
        ctd_scans: i32 = Int(5),
        ctd_status: u16 = Hex(2, 2),
        bad_bins: u16 = Int(3),
        ice: u8 = Int(1),
        last_interrupt: u16 = Int(3),
        exceptions: u16 = Hex(4, 4),
        /// The rest are named by their places in the block, since their meanings are not certain.
        word_88_counts: u16 = Int(1),
        word_90_counts: u16 = Int(1),
        word_94_counts: u16 = Int(1),
        word_96_counts: u16 = Int(1),
        word_98_counts: u16 = Int(1),
        word_100_counts: u16 = Int(1),
        byte_103_counts: u8 = Int(1),
        byte_104_counts: u8 = Int(1),
        word_106_counts: u16 = Int(1),
        word_108_counts: u16 = Int(1),
    }
}

words! {
    /// How much of a dive has come.
    Extent {
        /// Nothing is known to be missing.
        Whole = "whole",
        Incomplete = "incomplete",
    }
}

line! {
    /// The head of the lines that follow from a dive's packets together.
    Cycle = "BC" {
        dive: i32 = Int(4),
        extent: Extent = Choice(0),
        /// How many packets have come, or what is missing.
        remark: Text = Rest,
    }
}

line! {
    /// One part of the fall or the rise.
    Timed = "BT" {
        dive: i32 = Int(4),
        leg: Leg = Choice(4),
        part: u8 = Int(2),
        start: Option<DateTime<Utc>> = CLOCK,
        readings: Vec<Reading> = Rows(3),
    }
}

line! {
    /// One pressure of the fall or the rise, in the counts of the dive's `FG`.
    Reading = "bt" {
        /// After the start.
        seconds: i32 = Int(6),
        phase: Option<u8> = SMALL,
        pressure_counts: i32 = Int(6),
    }
}

line! {
    /// One part of a dive's list of pump runs.
    PumpRuns = "BU" {
        dive: i32 = Int(4),
        part: u8 = Int(2),
        start: Option<DateTime<Utc>> = CLOCK,
        runs: Vec<PumpRun> = Rows(3),
    }
}

line! {
    /// One run of the pump.
    PumpRun = "bu" {
        /// After the start.
        seconds: Option<i32> = OrNan(6, Int(6)),
        phase: Option<u8> = SMALL,
        pressure_counts: i32 = Int(6),
        duration_s: i16 = Int(5),
        battery_v: f64 = HUNDREDTHS,
        current_ma: u16 = Int(5),
        start_vacuum_counts: Option<u8> = SMALL,
        end_vacuum_counts: Option<u8> = SMALL,
    }
}
