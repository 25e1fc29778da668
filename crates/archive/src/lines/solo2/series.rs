//! A float's series, other than the binned profile of its `D` line.

use chrono::{DateTime, Utc};

use crate::columns::{CLOCK, Choice, Dec, Int, OrNan, Rows};

const PHASE: OrNan<Int> = OrNan(3, Int(3));

line! {
    /// The profile of a second thermometer, in the bins of the dive's `D`.
    SecondTemperature = "FU" {
        dive: i32 = Int(4),
        bins: Vec<TemperatureBin> = Rows(4),
    }
}

line! {
    /// One bin of the second thermometer.
    TemperatureBin = "fu" {
        pressure_counts: i32 = Int(6),
        temperature_counts: i32 = Int(6),
    }
}

line! {
    /// A stretch of the profile, scan by scan.
    HighResolution = "FH" {
        dive: i32 = Int(4),
        scans: Vec<Scan> = Rows(4),
    }
}

line! {
    /// One scan of the CTD.
    Scan = "fh" {
        pressure_counts: i32 = Int(6),
        temperature_counts: i32 = Int(6),
        salinity_counts: i32 = Int(6),
    }
}

line! {
    /// Samples at the parking depth.
    Drift = "FD" {
        dive: i32 = Int(4),
        start: Option<DateTime<Utc>> = CLOCK,
        samples: Vec<DriftSample> = Rows(4),
    }
}

line! {
    /// One sample of the drift.
    DriftSample = "fd" {
        /// After the start.
        seconds: Option<i32> = OrNan(7, Int(7)),
        pressure_counts: i32 = Int(6),
        temperature_counts: i32 = Int(6),
        salinity_counts: i32 = Int(6),
    }
}

words! {
    /// The part of a cycle that a timed series covers.
    Leg {
        Fall = "fall",
        Rise = "rise",
        /// Its counts take the dive's [`SurfaceGains`](super::SurfaceGains).
        Surface = "surface",
    }
}

line! {
    /// One part of a series against time.
    Timed = "FT" {
        dive: i32 = Int(4),
        leg: Leg = Choice(7),
        part: u8 = Int(2),
        start: Option<DateTime<Utc>> = CLOCK,
        readings: Vec<Reading> = Rows(3),
    }
}

line! {
    /// One reading of a timed series.
    Reading = "ft" {
        /// After the start, as sent. In V1.6 it wraps at 65,536.
        seconds: u16 = Int(5),
        phase: Option<u8> = PHASE,
        pressure_counts: i32 = Int(6),
        temperature_counts: i32 = Int(6),
        salinity_counts: i32 = Int(6),
    }
}

line! {
    /// One part of a dive's list of pump runs.
    PumpRuns = "FP" {
        dive: i32 = Int(4),
        part: u8 = Int(2),
        runs: Vec<PumpRun> = Rows(3),
    }
}

line! {
    /// One run of the pump. A float gives its vacuum either in counts or in inHg.
    PumpRun = "fp" {
        phase: Option<u8> = PHASE,
        pressure_counts: i32 = Int(6),
        duration_s: i16 = Int(5),
        battery_v: f64 = Dec(5, 2),
        current_ma: u16 = Int(5),
        start_vacuum_counts: Option<u8> = OrNan(3, Int(3)),
        end_vacuum_counts: Option<u8> = OrNan(3, Int(3)),
        vacuum_inhg: Option<f64> = OrNan(5, Dec(5, 2)),
    }
}

line! {
    /// One part of an ALAMO's list of valve openings.
    ValveOpenings = "FV" {
        dive: i32 = Int(4),
        part: u8 = Int(2),
        openings: Vec<ValveOpening> = Rows(3),
    }
}

line! {
    /// One opening of the valve.
    ValveOpening = "fv" {
        phase: Option<u8> = PHASE,
        pressure_counts: i32 = Int(6),
        duration_s: i16 = Int(5),
        vacuum_inhg: f64 = Dec(5, 2),
    }
}
