use chrono::{DateTime, Utc};
use sbdshore_archive::ReadError;

/// Why an archive cannot be read at all.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("the archive was rewritten while it was being read")]
    Rewritten,
}

/// Something in an archive that its reader should be told of.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("{0}, so it is left out, with any value that depends on it")]
    Damaged(ReadError),
    #[error("lines of an unknown kind are passed over: {0}")]
    UnknownLines(usize),
    #[error("payloads that were not decoded are left out, and stay in the file as RAW lines: {0}")]
    Undecoded(usize),
    #[error(
        "the file is unfinished from line {0} (no line end, or too few rows), so that is left out"
    )]
    Unfinished(usize),
    #[error("dive {0} has no calibration lines before it, so the usual coefficients are used")]
    UsualCalibration(i32),
    #[error(
        "dive {0} has optical counts but no CO44 line before it, so they are left out; \
         `optical` in the vehicle's mission file gives that line"
    )]
    NoOpticalCalibration(i32),
    #[error(
        "dive {0} lacks its own gains, so the usual ones are used and its profile is flagged 3"
    )]
    AssumedGains(i32),
    #[error("`bad_sensor` names {sensor:?}, which flags nothing: the profiles here have {known}")]
    UnknownSensor { sensor: String, known: String },
    /// `noun` is the platform's word for a dive.
    #[error("{noun} {dive} is incomplete: {lacking}")]
    Incomplete { noun: &'static str, dive: i32, lacking: String },
    #[error("the fix of dive {dive} at {} is marked valid but {fault}, so it is left out", time.format("%F %R"))]
    WrongFix { dive: i32, time: DateTime<Utc>, fault: FixFault },
    #[error("drop {0} is at exactly 0, 0, as with no GPS, so it is left out of the track")]
    DropWithoutFix(i32),
    #[error("{0} with no time are left out of the period: {1}")]
    Undated(&'static str, usize),
    #[error(
        "the {field} of {message} has had several units, so it is given none; `sbdshore rebuild` applies one layout to all"
    )]
    SeveralUnits { message: String, field: String },
}

/// Why a fix that calls itself valid is not believed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum FixFault {
    #[error("lies at exactly 0, 0")]
    Null,
    #[error("is dated over a day after its session")]
    Future,
}

impl Problem {
    /// Whether it is about the scale of measured values, and so nothing to a track.
    pub fn is_about_calibration(&self) -> bool {
        matches!(
            self,
            Self::UsualCalibration(_) | Self::NoOpticalCalibration(_) | Self::AssumedGains(_)
        )
    }

    /// What a reader has to tell once it has ended.
    pub fn at_end(unknown_lines: usize, unfinished_line: Option<usize>) -> Vec<Self> {
        let unknown = (unknown_lines > 0).then_some(Self::UnknownLines(unknown_lines));
        unknown.into_iter().chain(unfinished_line.map(Self::Unfinished)).collect()
    }
}
