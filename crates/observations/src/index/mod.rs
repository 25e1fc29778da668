//! Where in an archive each dive's lines are. All that grows with the archive is in a [`List`].

mod adcp;
mod first_pass;
mod fixes;
mod gaps;
mod headers;
mod messages;
mod segmenter;
mod segments;
mod sessions;
mod walk;

use std::io::{self, Read, Seek};

use sbdshore_archive::{ChunkedReader, Position};

use self::adcp::AdcpIndex;
use self::headers::HeaderIndex;
use self::messages::MessageIndex;
use self::segments::Segments;
use self::sessions::SessionIndex;
pub use self::sessions::StoredSessions;
pub(crate) use self::walk::{Built, Walk};
use crate::platform::Member;
use crate::scratch::List;
use crate::{Deployment, Error, KnownVehicle, Problem, Selection};

pub(crate) trait Input: Read + Seek {}

impl<T: Read + Seek> Input for T {}

pub(crate) type Archive = ChunkedReader<Box<dyn Input>>;

pub(crate) struct Index {
    pub(crate) archive: Archive,
    segments: Segments,
    /// The segments of each dive in turn.
    members: List<Member>,
    pub(crate) headers: HeaderIndex,
    pub(crate) adcp: AdcpIndex,
    pub(crate) messages: MessageIndex,
    pub(crate) sessions: SessionIndex,
}

impl Index {
    pub(crate) fn read(
        input: Box<dyn Input>,
        vehicle: Option<KnownVehicle>,
        problems: &mut Vec<Problem>,
    ) -> Result<(Deployment, Self), Error> {
        first_pass::read(ChunkedReader::new(input)?, vehicle, problems)
    }

    /// Whether no dive can bring a problem, or a profile with other than the standard variables.
    pub(crate) fn has_only_plain_profiles(&self) -> bool {
        self.segments.has_only_plain_profiles()
    }

    /// Those of a layout's records and of an ADCP's ensembles.
    pub(crate) fn fixes_outside_dives(&self) -> impl Iterator<Item = io::Result<Position>> {
        self.messages.fixes().chain(self.adcp.fixes())
    }

    /// Keeps only the records, ensembles and pings that are wanted.
    pub(crate) fn retain(&mut self, Selection { dives, period }: &Selection) -> io::Result<()> {
        self.adcp.retain(*period)?;
        self.messages.retain(|time| dives.is_empty() && period.contains(Some(time)))
    }
}
