use std::fmt;

use serde::Serialize;

use crate::Text;
use crate::layout::{Fields, Line, Misread};
use crate::lines::*;

/// Lists every kind of line once, for the enum, the writer and the reader.
macro_rules! records {
    ($($(#[$meta:meta])* $variant:ident($line:ty),)*) => {
        /// One line of an archive, with the rows that belong to it.
        ///
        /// It displays as those lines, each ended by CR LF, and serialises with a `kind`.
        #[derive(Debug, Clone, PartialEq, Serialize)]
        #[serde(tag = "kind", rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Record {
            $($(#[$meta])* $variant($line),)*
        }

        impl Record {
            /// Appends the record's lines to `out`.
            pub fn write(&self, out: &mut String) {
                match self {
                    $(Self::$variant(line) => line.write(out),)*
                }
            }

            /// How to read a line whose first word is `tag`, if any kind has it.
            pub(crate) fn kind_of(tag: &str) -> Option<Kind> {
                $(if <$line>::has_tag(tag) {
                    let read = |fields: Fields<'_>| fields.read_all().map(Self::$variant);
                    return Some(Kind { row_tag: <$line>::ROW_TAG, read });
                })*
                None
            }

            /// Whether any kind of line has rows whose first word is `tag`.
            pub(crate) fn is_row_tag(tag: &str) -> bool {
                [$(<$line>::ROW_TAG),*].contains(&Some(tag))
            }
        }
    };
}

pub(crate) struct Kind {
    pub(crate) row_tag: Option<&'static str>,
    pub(crate) read: fn(Fields<'_>) -> Result<Record, Misread>,
}

records! {
    /// `#`
    Note(Note),
    /// `MOD`
    Modification(Modification),
    /// `MD`
    Mission(Mission),
    /// `VN`
    Vehicle(Vehicle),
    /// `VO`
    OpticalSensor(OpticalSensor),
    /// `VA`
    Argos(Argos),
    /// `CP12`
    PressureCalibration(Calibration<'P'>),
    /// `CT22`
    TemperatureCalibration(Calibration<'T'>),
    /// `CS32`
    SalinityCalibration(Calibration<'S'>),
    /// `CO44`
    OpticalCalibration(OpticalCalibration),
    /// `CD58`
    BackscatterCalibration(BackscatterCalibration),
    /// `!dive`
    Reception(Reception),
    /// `SBD`
    Session(Session),
    /// `RAW`
    Raw(Raw),
    /// `G`
    Fix(Fix),
    /// `D` and `p`
    Profile(Profile),
    /// `EC01`
    Communications(Communications),
    /// `EF01`
    Flight(Flight),
    /// `EN01`
    Navigation(Navigation),
    /// `EP01`
    Pump(Pump),
    /// `B1`
    DopplerSettings(DopplerSettings),
    /// `AT` and `a`
    Doppler(Series<'A'>),
    /// `ET` and `e`
    EngineeringSeries(Series<'E'>),
    /// `W` and `w`
    Waypoints(Waypoints),
    /// `R` and `r`
    Route(Route),
    /// `X` and `x`
    Parameters(Parameters),
    /// `S`
    CommandEcho(CommandEcho),
}

impl Record {
    /// A `#` line for people.
    pub fn note(text: impl AsRef<[u8]>) -> Self {
        Self::Note(Note { text: Text::from([b" ", text.as_ref()].concat()) })
    }

    /// A `RAW` line.
    pub fn raw(payload: &[u8]) -> Self {
        Self::Raw(Raw { payload: payload.to_vec() })
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = String::new();
        self.write(&mut lines);
        f.write_str(&lines)
    }
}
