//! What a float reports of its own workings.

use crate::Text;
use crate::columns::{Choice, Dec, Flag, Hex, Int, OrNan, Rest, Rows};

const HUNDREDTHS: Dec = Dec(5, 2);
/// The CTD counts its pressure offset in 1/800 dbar.
const OFFSET: Dec = Dec(9, 5);
const WORD: Hex = Hex(4, 4);
const SINCE_V1_6: OrNan<Int> = OrNan(3, Int(3));

line! {
    /// How the previous surfacing's communications went.
    Communications = "FC" {
        dive: i32 = Int(4),
        tries: u16 = Int(3),
        /// Messages from shore.
        replies: u8 = Int(2),
        reply_errors: u8 = Hex(2, 2),
        modem_status: u16 = Int(3),
        sending_s: u16 = Int(4),
    }
}

line! {
    /// The batteries, the hull, the pump and the CTD on a dive.
    Engineering = "FE" {
        dive: i32 = Int(4),
        version: u8 = Int(1),
        packets: u8 = Int(3),
        cpu_battery_v: f64 = HUNDREDTHS,
        pump_battery_v: f64 = HUNDREDTHS,
        /// At the end of the last pump run.
        loaded_battery_v: f64 = HUNDREDTHS,
        /// At 50 dbar; for the test dive, before the self-test.
        sinking_vacuum_inhg: f64 = HUNDREDTHS,
        /// Before the bladder is filled.
        surface_vacuum_inhg: f64 = HUNDREDTHS,
        inflated_vacuum_inhg: f64 = HUNDREDTHS,
        mean_current_ma: u16 = Int(4),
        peak_current_ma: u16 = Int(4),
        ascent_pump_s: u16 = Int(4),
        surface_pump_s: u16 = Int(4),
        /// -1 if the CTD gave no count, -2 if it never started.
        ctd_scans: i32 = Int(5),
        ctd_status: u16 = Hex(2, 2),
        vent_s: f64 = Dec(4, 1),
        vent_status: u8 = Hex(2, 2),
        last_interrupt: u16 = Int(3),
        exceptions: u16 = WORD,
    }
}

line! {
    /// How a normal dive was flown.
    NormalDive = "FN" {
        dive: i32 = Int(4),
        fall_s: u16 = Int(5),
        fall_mm_s: u16 = Int(3),
        /// As sent: seconds by the V1.6 document, tenths by those before and after it.
        seek_pump_time: u16 = Int(4),
        seek_change_dbar: f64 = Dec(6, 1),
        target_pump_s: f64 = Dec(6, 1),
        pressure_offset_dbar: f64 = OFFSET,
        bad_bins: u16 = Int(3),
        previous_packets: u16 = Int(3),
        binning_mode: Option<u8> = SINCE_V1_6,
        sub_cycle: Option<u8> = SINCE_V1_6,
        /// 0 not checked, 1 none, 2 mixed layer, 3 break-up.
        ice: Option<u8> = SINCE_V1_6,
    }
}

line! {
    /// How the test dive ended, and what it recalls of the self-test.
    TestDive = "FI" {
        dive: i32 = Int(4),
        abort_code: u16 = Int(1),
        sending_s: u16 = Int(4),
        cpu_battery_v: f64 = HUNDREDTHS,
        pump_battery_v: f64 = HUNDREDTHS,
        vacuum_inhg: f64 = HUNDREDTHS,
        pump_current_ma: u16 = Int(4),
        pump_s: u16 = Int(4),
        start_oil_vacuum_counts: u8 = Int(3),
        end_oil_vacuum_counts: u8 = Int(3),
    }
}

words! {
    /// The moment of a cycle at which a sample was taken.
    Spot {
        /// At the previous surfacing, before the pressure offset was reset.
        BeforeReset = "before_reset",
        AfterReset = "after_reset",
        InWater = "in_water",
        FallStart = "fall_start",
        FallEnd = "fall_end",
        DriftStart = "drift_start",
        DriftFirstHalf = "drift_mean_1",
        DriftSecondHalf = "drift_mean_2",
        DriftEnd = "drift_end",
        AscentStart = "ascent_start",
        Shallowest = "shallowest",
        AscentEnd = "ascent_end",
    }
}

line! {
    /// The single samples in a dive's engineering block.
    Samples = "FS" {
        dive: i32 = Int(4),
        samples: Vec<Sample> = Rows(2),
    }
}

line! {
    /// One such sample.
    Sample = "fs" {
        spot: Spot = Choice(12),
        pressure_counts: i32 = Int(6),
        temperature_counts: i32 = Int(6),
        salinity_counts: i32 = Int(6),
    }
}

line! {
    /// The report of a float that has given up its mission.
    Abort = "FA" {
        dive: i32 = Int(4),
        version: u8 = Int(1),
        packets: u8 = Int(3),
        code: u16 = Int(1),
        cpu_battery_v: f64 = HUNDREDTHS,
        pump_battery_v: f64 = HUNDREDTHS,
        vacuum_inhg: f64 = HUNDREDTHS,
        /// After the previous cycle's transmission.
        previous_vacuum_inhg: f64 = HUNDREDTHS,
        last_interrupt: u16 = Int(3),
        /// No document describes this word or the next.
        word_21: u16 = WORD,
        word_27: u16 = WORD,
    }
}

line! {
    /// The float's built-in test.
    SelfTest = "FB" {
        dive: i32 = Int(4),
        version: u8 = Int(1),
        packets: u8 = Int(3),
        passed: bool = Flag,
        status: u16 = WORD,
        cpu_battery_v: f64 = HUNDREDTHS,
        pump_battery_v: f64 = HUNDREDTHS,
        loaded_battery_v: f64 = HUNDREDTHS,
        empty_vacuum_inhg: f64 = HUNDREDTHS,
        inflated_vacuum_inhg: f64 = HUNDREDTHS,
        pump_current_ma: u16 = Int(4),
        pump_s: u16 = Int(4),
        start_oil_vacuum_counts: u8 = Int(3),
        end_oil_vacuum_counts: u8 = Int(3),
        valve_open_tries: u8 = Int(2),
        valve_close_tries: u8 = Int(2),
        last_interrupt: u16 = Int(3),
        pressure_offset_dbar: f64 = OFFSET,
        ctd_reply: Text = Rest,
    }
}
