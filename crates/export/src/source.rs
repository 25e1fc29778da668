//! What is exported, told from a file's content.

use std::io::{self, Cursor, Read, Seek};

use sbdshore_archive::{Reader, Record};
use sbdshore_decode::pd0;
use sbdshore_observations::scratch::Spool;
use sbdshore_observations::{DiveStream, Selection, Wanted};

use crate::netcdf::classic;
use crate::xbt::DropFile;
use crate::{Error, ExportFlag, Notes, Pd0File, Request};

/// How much of a file decides its kind.
const HEAD_BYTES: u64 = 256 << 10;

pub enum Source {
    Archives(Vec<DiveStream>),
    DropFile(DropFile),
    Pd0(Pd0File),
}

impl Source {
    /// Takes an archive, a Turo drop file or a PD0 file. What is neither of the first two fails
    /// later, if no PD0 frame turns up in it.
    pub fn read(mut input: impl Read + Seek + 'static, wanted: &Wanted) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        input.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
        if bytes.is_empty() {
            return Err(Error::Lacks("it is empty"));
        }
        let is_netcdf = classic::is_netcdf(&bytes);
        if !is_netcdf && !is_archive(&bytes) {
            let input = Box::new(Cursor::new(bytes).chain(input));
            return Ok(Self::Pd0(Pd0File { input, period: wanted.selection.period }));
        }
        if is_netcdf {
            classic::check_version(&bytes)?;
            input.read_to_end(&mut bytes)?;
            return DropFile::read(&bytes).map(Self::DropFile);
        }
        let dives = if input.rewind().is_ok() {
            DiveStream::open(input, None, wanted)?
        } else {
            // A pipe cannot be read twice.
            let mut copy = Spool::of(&bytes)?;
            io::copy(&mut input, &mut copy)?;
            DiveStream::open(copy.into_reader(), None, wanted)?
        };
        Ok(Self::Archives(vec![dives]))
    }

    /// Whether it plainly has nothing of the selection that it was opened with.
    pub fn lacks(&self, selection: &Selection) -> bool {
        let has_any = |dives: &DiveStream| {
            let summary = dives.summary();
            let has_other_data =
                summary.ensemble_count > 0 || summary.has_pings || summary.has_sessions;
            summary.dive_count > 0
                || !summary.messages.is_empty()
                || has_other_data && selection.dives.is_empty()
        };
        match self {
            _ if selection.is_everything() => false,
            Self::Archives(vehicles) => !vehicles.iter().any(has_any),
            Self::DropFile(file) => {
                !selection.has_dive(file.number())
                    || !selection.period.contains(Some(file.position.time))
            }
            Self::Pd0(_) => !selection.dives.is_empty(),
        }
    }

    /// A PD0 file's losses go to `notes`.
    pub(crate) fn into_dives(
        self,
        request: &Request,
        notes: &mut Notes,
    ) -> Result<Vec<DiveStream>, Error> {
        let has_tables = request.exporter.flags.contains(&ExportFlag::Table);
        Ok(match self {
            Self::Archives(vehicles) => vehicles,
            Self::DropFile(file) => vec![file.to_dives()?],
            Self::Pd0(file) => vec![file.into_stream(has_tables, notes)?],
        })
    }
}

/// An archive's `RAW` lines may be PD0 in hex, and a PD0 file's bytes may happen to form a short
/// line. So the lines that chance cannot form decide first, and then PD0's checksums.
fn is_archive(head: &[u8]) -> bool {
    let records = || Reader::new(head).filter(|item| !matches!(item, Ok(Record::Note(_))));
    let is_telling = |record: Record| {
        matches!(
            record,
            Record::Reception(_)
                | Record::Session(_)
                | Record::Fix(_)
                | Record::Pd0(_)
                | Record::Layout(_)
        )
    };
    records().flatten().any(is_telling)
        || (records().any(|item| item.is_ok()) && pd0::Reader::read_all(head).readings.is_empty())
}
