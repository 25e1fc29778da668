//! The `D` line and its rows, which gliders and floats share.

use crate::columns::{Int, Labelled, Rows};

line! {
    /// A profile, or for a Spray one packet's share of it.
    Profile = "D" {
        dive: i32 = Int(4),
        scans: Vec<Scan> = Labelled(Rows(4), "npts"),
    }
}

line! {
    /// One row of a profile. A count of 0 is no value.
    Scan = "p" {
        dive: i32 = Int(4),
        packet: u8 = Int(1),
        pressure_counts: i32 = Int(5),
        temperature_counts: i32 = Int(5),
        salinity_counts: i32 = Int(5),
        optical_counts: i32 = Int(5),
    }
}

impl Profile {
    /// Lines up pressure, temperature, salinity and optical counts; a shorter one ends in zeros.
    pub(crate) fn of_counts(dive: i32, packet: u8, sensors: [&[i32]; 4]) -> Self {
        let scan = |row: usize| {
            let [pressure_counts, temperature_counts, salinity_counts, optical_counts] =
                sensors.map(|counts| counts.get(row).copied().unwrap_or(0));
            Scan {
                dive,
                packet,
                pressure_counts,
                temperature_counts,
                salinity_counts,
                optical_counts,
            }
        };
        Self {
            dive,
            scans: (0..sensors.iter().map(|counts| counts.len()).max().unwrap_or(0))
                .map(scan)
                .collect(),
        }
    }
}
