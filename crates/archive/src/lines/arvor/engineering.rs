//! What a float reports of its own workings.

use chrono::{DateTime, Utc};

use super::values::{ValueRows, Values};
use crate::Text;
use crate::columns::{CLOCK, Choice, Dec, Flag, ISO_TIME, Int, OrNan, Rest, Rows, Word};

line! {
    /// What the float reports in each session at the surface. A `G` line follows it.
    Report = "NR" {
        dive: i32 = Int(4),
        /// By the float's clock. It is also the time of the fix.
        time: DateTime<Utc> = ISO_TIME,
        /// Only a valid fix has one.
        latitude_deg: Option<f64> = OrNan(10, Dec(10, 6)),
        longitude_deg: Option<f64> = OrNan(11, Dec(11, 6)),
        battery_v: Option<f64> = OrNan(4, Dec(4, 1)),
        internal_pressure_mbar: Option<u16> = OrNan(4, Int(4)),
        end_of_life: bool = Flag,
        firmware: Text = Word(0),
        values: Values = ValueRows,
    }
}

impl Report {
    /// How far the pressure in the hull is below the standard atmosphere's.
    pub fn vacuum_inhg(&self) -> Option<f64> {
        const ATMOSPHERE_MBAR: f64 = 1013.25;
        const MBAR_PER_INHG: f64 = 33.8639;
        let vacuum_mbar = ATMOSPHERE_MBAR - f64::from(self.internal_pressure_mbar?);
        Some((vacuum_mbar / MBAR_PER_INHG * 100.0).round() / 100.0)
    }
}

words! {
    /// How much of a cycle the lines after an `NC` hold.
    Extent {
        /// All that the float counted.
        Whole = "whole",
        /// All that has come, which is less.
        Incomplete = "incomplete",
        /// Packets that are not counted, and came after the cycle was whole.
        More = "more",
        /// Only hex.
        Undecoded = "undecoded",
    }
}

line! {
    /// The head of the lines of one cycle.
    Cycle = "NC" {
        dive: i32 = Int(4),
        /// The reset before the cycle was at this time, or if no `NS` follows, no later.
        reset_by: DateTime<Utc> = ISO_TIME,
        extent: Extent = Choice(0),
        /// What is missing, and why.
        remark: Text = Rest,
    }
}

line! {
    /// The float's counts for a cycle, and the state of its parts.
    Summary = "NS" {
        dive: i32 = Int(4),
        last_reset: DateTime<Utc> = ISO_TIME,
        values: Values = ValueRows,
    }
}

words! {
    /// What cut a descent short.
    IncidentKind {
        Grounding = "grounding",
        EmergencyAscent = "emergency_ascent",
    }
}

line! {
    /// A grounding or an emergency ascent.
    Incident = "NI" {
        dive: i32 = Int(4),
        incident: IncidentKind = Choice(0),
        time: Option<DateTime<Utc>> = CLOCK,
        pressure_dbar: u16 = Int(4),
        /// Of a grounding: 2 leaving the surface, 3 descent, 4 drift, 5 descent to the profile's
        /// depth, 6 waiting there.
        phase: Option<u8> = OrNan(1, Int(1)),
        /// Of the valve before a grounding, or of the pump in an ascent.
        actions: u8 = Int(2),
    }
}

words! {
    /// A step of a cycle.
    Phase {
        Start = "start",
        Descent = "descent",
        Stable = "stable",
        Park = "park",
        DeepDescent = "deep_descent",
        DeepPark = "deep_park",
        Ascent = "ascent",
        AscentEnd = "ascent_end",
        Transmit = "transmit",
    }
}

line! {
    /// When the phases of a cycle began.
    Times = "NT" {
        dive: i32 = Int(4),
        /// The time of the report that they follow from.
        reported: DateTime<Utc> = ISO_TIME,
        phases: Vec<PhaseTime> = Rows(1),
    }
}

line! {
    /// One phase's start.
    PhaseTime = "nt" {
        phase: Phase = Choice(12),
        time: DateTime<Utc> = ISO_TIME,
    }
}

words! {
    /// The two sets of parameters.
    ParameterSet {
        Mission = "mission",
        Ice = "ice",
    }
}

line! {
    /// What the float is set to do from its next cycle on.
    Parameters = "NX" {
        dive: i32 = Int(4),
        time: DateTime<Utc> = ISO_TIME,
        set: ParameterSet = Choice(0),
        values: Values = ValueRows,
    }
}
