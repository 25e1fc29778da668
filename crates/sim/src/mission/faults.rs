//! What can go wrong on a mission.

use std::ops::Range;

use super::{Mission, Salinity};

const PUMP_RECOVERY: u16 = 0x0001;

/// A fault's size is reached at once, unless it is given for each dive.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    Leak {
        inhg_per_dive: f64,
    },
    VacuumLoss {
        inhg: f64,
    },
    BatteryDrain {
        volts_per_dive: f64,
    },
    TurnsAt {
        dbar: f64,
    },
    Shoaling {
        dbar_per_dive: f64,
    },
    PumpCurrent {
        times: f64,
    },
    PumpWear {
        share_per_dive: f64,
    },
    PumpTime {
        times: f64,
    },
    SlowFixes {
        seconds: f64,
    },
    DeadGps,
    NoSalinity,
    StuckSalinity,
    /// A current leaves it this share of its way, which may be less than none.
    Headway {
        share: f64,
    },
    PumpRecovery,
}

impl Mission {
    /// Gives the dives with these `numbers` a fault.
    pub fn with(mut self, fault: Fault, numbers: Range<i16>) -> Self {
        for (dive, count) in self.numbered(numbers).zip((1..).map(f64::from)) {
            match fault {
                Fault::Leak { inhg_per_dive } => {
                    dive.vacuum_inhg = (dive.vacuum_inhg - inhg_per_dive * count).max(0.0);
                }
                Fault::VacuumLoss { inhg } => dive.vacuum_inhg -= inhg,
                Fault::BatteryDrain { volts_per_dive } => dive.battery_v -= volts_per_dive * count,
                Fault::TurnsAt { dbar } => dive.depth_dbar *= dbar / 505.0,
                Fault::Shoaling { dbar_per_dive } => {
                    dive.depth_dbar = (dive.depth_dbar - dbar_per_dive * count).max(20.0);
                }
                Fault::PumpCurrent { times } => dive.pump_current *= times,
                Fault::PumpWear { share_per_dive } => dive.pump_current += share_per_dive * count,
                Fault::PumpTime { times } => dive.pump_time *= times,
                Fault::SlowFixes { seconds } => {
                    dive.fixes_s = dive.fixes_s.map(|took_s| took_s.map(|own| own + seconds));
                }
                Fault::DeadGps => dive.fixes_s = [None; 2],
                Fault::NoSalinity => dive.salinity = Salinity::Absent,
                Fault::StuckSalinity => dive.salinity = Salinity::Stuck,
                Fault::Headway { share } => dive.headway_m *= share,
                Fault::PumpRecovery => dive.exceptions |= PUMP_RECOVERY,
            }
        }
        self
    }
}
