//! The lines of ADCPs.
//!
//! They hold every field of the decoder's own types, so an archive gives back what a PD0 file does.

/// Lists, in order, the columns in which some fields of a decoder's type are written.
macro_rules! part {
    ($vis:vis $name:ident of $type:ty { $($($field:ident).+ = $column:expr,)* }) => {
        $vis struct $name;

        impl $name {
            $vis fn write(value: &$type, out: &mut String) {
                $(Column::write(&$column, &value.$($field).+, out);)*
            }

            $vis fn fill(value: &mut $type, fields: &mut Fields<'_>) -> Result<(), Misread> {
                $(value.$($field).+ = Column::read(&$column, [$(stringify!($field)),+].last().unwrap_or(&""), fields)?;)*
                Ok(())
            }
        }
    };
}

/// Like `part!`, for all the fields of a type, which then make one column.
macro_rules! whole {
    ($name:ident of $type:ty { $($columns:tt)* }) => {
        part!($name of $type { $($columns)* });

        impl Column<$type> for $name {
            fn write(&self, value: &$type, out: &mut String) {
                Self::write(value, out);
            }

            fn read(&self, _name: &'static str, fields: &mut Fields<'_>) -> Result<$type, Misread> {
                let mut value = <$type>::default();
                Self::fill(&mut value, fields).map(|()| value)
            }
        }
    };
}

mod columns;
mod ensemble;
mod rows;
mod waves;

use sbdshore_decode::pd0::{
    Ensemble, Reading, WaveAttitude, WaveFirstLeader, WaveLastLeader, WavePing,
};

use crate::Record;

records! {
    /// A line of ADCPs.
    Pd0Record {
        /// `PE` and `v`
        Ensemble(Box<Ensemble>),
        /// `PF`
        WaveFirstLeader(WaveFirstLeader),
        /// `PW`
        WavePing(WavePing),
        /// `PA`
        WaveAttitude(WaveAttitude),
        /// `PL`
        WaveLastLeader(WaveLastLeader),
    }
}

impl From<Reading> for Record {
    fn from(reading: Reading) -> Self {
        Self::Pd0(match reading {
            Reading::Ensemble(ensemble) => Pd0Record::Ensemble(ensemble),
            Reading::WaveFirstLeader(leader) => Pd0Record::WaveFirstLeader(leader),
            Reading::WavePing(ping) => Pd0Record::WavePing(ping),
            Reading::WaveAttitude(attitude) => Pd0Record::WaveAttitude(attitude),
            Reading::WaveLastLeader(leader) => Pd0Record::WaveLastLeader(leader),
            other => return Self::note(format!("this version has no line for {other:?}")),
        })
    }
}
