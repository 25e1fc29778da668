//! Packet types 5 and 7: what the float is set to do.

use chrono::{DateTime, Utc};

use super::firmware::Generation;
use super::values::Bytes;
use super::{Firmware, Layout, Value, fields};
use crate::Error;

/// One packet of settings. They govern the cycles after its own.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The cycle that has just ended.
    pub cycle: u16,
    /// Which settings they are.
    pub kind: SettingsKind,
    /// When the packet was made.
    pub clock: DateTime<Utc>,
    /// `None` if the firmware lays them out in a way that is not known.
    pub values: Option<Vec<Value>>,
}

/// The two packets of settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SettingsKind {
    /// Type 5.
    Mission,
    /// Type 7.
    Ice,
}

impl Settings {
    pub(super) fn read(
        bytes: Bytes<'_>,
        kind: SettingsKind,
        firmware: Option<Firmware>,
    ) -> Result<Self, Error> {
        let cycle = match bytes.layout {
            Layout::Arvor => bytes.u16(1),
            Layout::Deep => bytes.u16(7).saturating_sub(1),
        };
        let mission = |end| Some([bytes.values(fields::MISSION), bytes.values(end)].concat());
        let values = match (kind, firmware.map(|firmware| firmware.generation)) {
            (SettingsKind::Ice, _) => Some(bytes.values(fields::ICE)),
            (_, Some(Generation::First | Generation::Deep)) => mission(fields::MISSION_END),
            (_, Some(Generation::Second | Generation::Rbr)) => mission(fields::LATER_MISSION_END),
            (_, Some(Generation::LaterRbr)) => None,
            (_, None) => mission(&[]),
        };
        Ok(Self { cycle, kind, clock: bytes.stamp("clock", bytes.at(4, 1))?, values })
    }

    /// The setting of that name, such as `drift_period_h`.
    pub fn value(&self, name: &str) -> Option<f64> {
        let found = self.values.as_ref()?.iter().find(|value| value.name == name);
        found.map(|value| value.value)
    }
}
