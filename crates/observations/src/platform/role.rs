//! What each kind of record is to the dives.

use sbdshore_archive::Record;

use super::{Claim, INTERPRETERS, Interpreter};

#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// Only one platform gives it.
    Own(&'static dyn Interpreter, Claim),
    /// A line of this dive that several platforms give.
    Shared(i32),
    /// It says whose the lines after it are, when they came or how they are scaled.
    Context,
    /// It holds no observation.
    Ignored,
    /// No interpreter knows it, which a test rules out.
    Unclaimed,
}

impl Role {
    pub(crate) fn owner(self) -> Option<&'static dyn Interpreter> {
        match self {
            Self::Own(interpreter, _) => Some(interpreter),
            _ => None,
        }
    }

    pub(crate) fn dive(self) -> Option<i32> {
        match self {
            Self::Own(_, Claim::Dive(dive) | Claim::OpensSegment(dive)) | Self::Shared(dive) => {
                Some(dive)
            }
            _ => None,
        }
    }
}

pub(crate) fn role_of(record: &Record) -> Role {
    match record {
        Record::Fix(line) => Role::Shared(line.dive),
        Record::Profile(line) => Role::Shared(line.dive),
        Record::CommandEcho(line) => Role::Shared(line.dive),
        Record::Mission(_)
        | Record::OpticalSensor(_)
        | Record::PressureCalibration(_)
        | Record::TemperatureCalibration(_)
        | Record::SalinityCalibration(_)
        | Record::OpticalCalibration(_)
        | Record::BackscatterCalibration(_)
        | Record::Reception(_)
        | Record::Session(_) => Role::Context,
        Record::Note(_) | Record::Modification(_) | Record::Argos(_) | Record::Raw(_) => {
            Role::Ignored
        }
        _ => {
            let claimed = |&it: &&'static dyn Interpreter| Some(Role::Own(it, it.claim(record)?));
            INTERPRETERS.iter().find_map(claimed).unwrap_or(Role::Unclaimed)
        }
    }
}

#[cfg(test)]
mod tests {
    use sbdshore_archive::Reader;

    use super::*;

    /// Another test holds the manual to an example of each kind of record.
    #[test]
    fn each_kind_of_record_is_claimed_once_or_listed() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/archive.md");
        let manual = std::fs::read_to_string(path).unwrap();
        let blocks = manual.split("```text\n").skip(1);
        let examples: String = blocks.filter_map(|block| block.split("```").next()).collect();
        let records: Vec<Record> = Reader::new(examples.as_bytes()).map(Result::unwrap).collect();
        assert!(records.len() > 50);
        for record in &records {
            let claims = INTERPRETERS.iter().filter_map(|it| it.claim(record)).count();
            let role = role_of(record);
            assert!(!matches!(role, Role::Unclaimed), "nothing claims or lists {record}");
            assert_eq!(claims, usize::from(role.owner().is_some()), "the claims on {record}");
        }
    }
}
