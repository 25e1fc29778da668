//! Where each dive stands on a time axis.

use std::collections::HashMap;

use sbdshore_archive::{Reader, Record};
use sbdshore_export::{Deployment, Dive};

pub(super) struct Dated<'a> {
    /// Unix seconds.
    pub(super) time: i64,
    pub(super) dive: &'a Dive,
}

/// A vehicle whose GPS has failed is the one whose trends matter most, so a dive with no valid fix
/// takes the time of its mail.
pub(super) struct Timeline {
    received: HashMap<i32, i64>,
    /// A number names its latest dive, so only the dives since the last restart can be found.
    restarts: u32,
}

impl Timeline {
    pub(super) fn of(archive: &[u8], deployment: &Deployment) -> Self {
        let lines = archive.split_inclusive(|&byte| byte == b'\n');
        let receptions = lines.filter(|line| line.starts_with(b"!dive")).flat_map(Reader::new);
        let (mut received, mut previous) = (HashMap::new(), None);
        for record in receptions {
            // Mailbox checks go on bearing the number of the dive before them.
            if let Ok(Record::Reception(line)) = record
                && previous.replace(line.dive) != Some(line.dive)
            {
                received.insert(line.dive, line.time.timestamp());
            }
        }
        Self { received, restarts: deployment.dives.last().map_or(0, |dive| dive.restarts) }
    }

    /// Those of `dives` that have a time, oldest first.
    pub(super) fn order<'a>(&self, dives: impl Iterator<Item = &'a Dive>) -> Vec<Dated<'a>> {
        let dated = |dive: &'a Dive| {
            let received =
                self.received.get(&dive.number).filter(|_| dive.restarts == self.restarts);
            Some(Dated {
                time: dive.time().map(|time| time.timestamp()).or(received.copied())?,
                dive,
            })
        };
        let mut dated: Vec<_> = dives.filter_map(dated).collect();
        dated.sort_by_key(|dated| dated.time);
        dated
    }
}
