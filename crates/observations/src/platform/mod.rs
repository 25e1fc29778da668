//! What each platform's lines mean.
//!
//! To add a platform, implement [`Interpreter`] in a module here and list it in `INTERPRETERS`.
//! An archive is cut into [`Segment`]s. The platform's [`Grouper`] sees each once and says which
//! make a dive, and [`Interpreter::build`] later gets those of one dive.

mod arvor;
mod bgc_solo;
mod builder;
mod layout;
mod packets;
mod pd0;
mod restarts;
mod role;
mod segment;
mod solo2;
mod spray;
mod xbt;

use sbdshore_archive::{Platform, Record};

pub use self::builder::DiveBuilder;
pub(crate) use self::role::{Role, role_of};
pub use self::segment::{Grouper, Member, Segment};
use crate::Dive;
pub use crate::calibration::Calibration;

pub(crate) const INTERPRETERS: &[&dyn Interpreter] =
    &[&spray::Spray, &solo2::Solo2, &xbt::Xbt, &pd0::Pd0, &arvor::Arvor, &layout::Layout];

/// For a file that has only shared lines.
pub(crate) const USUAL: &dyn Interpreter = &spray::Spray;

pub trait Interpreter: Sync {
    fn platform(&self) -> Platform;

    fn kind(&self) -> VehicleKind {
        VehicleKind::Float
    }

    /// The deepest pressure that it is set to profile from, if it reported that with this dive.
    fn set_pressure_dbar(&self, _dive: &Dive) -> Option<f64> {
        None
    }

    /// Whether it reads the archives of `platform`, which may be a relative of its own.
    fn reads(&self, platform: Platform) -> bool {
        platform == self.platform()
    }

    /// Whether its profiles have only the standard variables, and `build` finds no problem.
    fn has_plain_profiles(&self) -> bool {
        false
    }

    /// What it calls a dive.
    fn noun(&self) -> &'static str {
        "dive"
    }

    /// Whether its segments also take the `G`, `D` and `S` lines, which several platforms give.
    fn has_shared_lines(&self) -> bool {
        true
    }

    /// `None` unless only this platform gives such a record.
    fn claim(&self, record: &Record) -> Option<Claim>;

    /// Takes in one of its own records, if that scales the lines that follow in the file.
    fn calibrate(&self, _record: &Record, _calibration: &mut Calibration) {}

    /// Takes in the tag of a damaged line, if that is one of those records.
    fn forget_calibration(&self, _tag: &str, _calibration: &mut Calibration) {}

    /// By default, the segments of one number are one dive.
    fn grouper(&self) -> Box<dyn Grouper> {
        Box::<segment::ByNumber>::default()
    }

    /// Fills in a dive from its segments, which are in the file's order. It may be asked for the
    /// same dive again, and for dives in any order. By default it takes the fixes and echoes.
    fn build(&self, segments: Vec<Segment>, builder: &mut DiveBuilder) {
        builder.add_fixes_and_commands(&segments);
    }
}

/// How a vehicle takes its profiles, which decides the tests and the formats that suit them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VehicleKind {
    Float,
    Glider,
    Xbt,
}

/// Where one of a platform's own records belongs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// To the vehicle, and to no dive.
    Vehicle,
    /// To the dive of this number.
    Dive(i32),
    /// The same, and it starts a segment even if the last one has that number too.
    OpensSegment(i32),
}

pub(crate) fn interpreter_of(platform: Platform) -> Option<&'static dyn Interpreter> {
    INTERPRETERS.iter().copied().find(|interpreter| interpreter.reads(platform))
}
