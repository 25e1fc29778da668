//! What is exported, told from a file's content.

use std::io::{self, Cursor, Read, Seek};

use sbdshore_archive::{Platform, Reader, Record};
use sbdshore_decode::pd0;
use sbdshore_observations::adcp::{Adcp, Clock};
use sbdshore_observations::{Deployment, Dives, Period, Problem, Selection};

use crate::netcdf::classic;
use crate::xbt::DropFile;
use crate::{Error, Notes};

/// How much of a file decides its kind.
const HEAD_BYTES: u64 = 256 << 10;
const CHUNK_BYTES: u64 = 256 << 10;

pub enum Source {
    Archives(Vec<Dives>),
    DropFile(DropFile),
    Pd0(Pd0File),
}

/// Not read yet, since it may be larger than memory.
pub struct Pd0File {
    input: Box<dyn Read>,
    period: Period,
}

impl Source {
    /// Takes an archive, a Turo drop file or a PD0 file. What is neither of the first two fails
    /// later, if no PD0 frame turns up in it.
    pub fn read(mut input: impl Read + Seek + 'static) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        input.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
        if bytes.is_empty() {
            return Err(Error::Lacks("it is empty"));
        }
        let is_netcdf = classic::is_netcdf(&bytes);
        if !is_netcdf && !is_archive(&bytes) {
            let input = Box::new(Cursor::new(bytes).chain(input));
            return Ok(Self::Pd0(Pd0File { input, period: Period::default() }));
        }
        if is_netcdf {
            classic::check_version(&bytes)?;
            input.read_to_end(&mut bytes)?;
            return DropFile::read(&bytes).map(Self::DropFile);
        }
        let dives = if input.rewind().is_ok() {
            Dives::open(input, None)?
        } else {
            // A pipe cannot be read twice.
            input.read_to_end(&mut bytes)?;
            Dives::open(Cursor::new(bytes), None)?
        };
        Ok(Self::Archives(vec![dives]))
    }

    /// Keeps only what is wanted. Returns false if that is plainly nothing.
    pub fn select(&mut self, selection: &Selection) -> Result<bool, Error> {
        match self {
            _ if selection.is_everything() => Ok(true),
            Self::Archives(vehicles) => {
                vehicles.iter_mut().try_for_each(|dives| dives.select(selection))?;
                let has_any = |dives: &Dives| {
                    let contents = dives.contents();
                    let has_adcp_data = !contents.ensembles.is_empty() || contents.has_pings;
                    let has_other_data = has_adcp_data || contents.sessions > 0;
                    !contents.dives.is_empty()
                        || !contents.messages.is_empty()
                        || has_other_data && selection.dives.is_empty()
                };
                Ok(vehicles.iter().any(has_any))
            }
            Self::DropFile(file) => Ok(selection.has_dive(file.number())
                && selection.period.contains(Some(file.position.time))),
            Self::Pd0(file) => {
                file.period = selection.period;
                Ok(selection.dives.is_empty())
            }
        }
    }

    /// A PD0 file is read into memory, and its losses go to `notes`.
    pub(crate) fn into_dives(self, notes: &mut Notes) -> Result<Vec<Dives>, Error> {
        Ok(match self {
            Self::Archives(vehicles) => vehicles,
            Self::DropFile(file) => vec![file.to_dives()],
            Self::Pd0(input) => {
                let adcp = read_pd0(input, notes, |_| Ok(()))?;
                let deployment =
                    Deployment { platform: Some(Platform::Pd0), ..Deployment::default() };
                vec![Dives::in_memory(deployment, Vec::new(), adcp)]
            }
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

/// Gathers a PD0 file's readings, and shows them to `drain` as they grow, which may take them away.
pub(crate) fn read_pd0(
    Pd0File { mut input, period }: Pd0File,
    notes: &mut Notes,
    mut drain: impl FnMut(&mut Adcp) -> io::Result<()>,
) -> Result<Adcp, Error> {
    let mut adcp = Adcp::default();
    let mut fresh = Adcp::default();
    let mut clock = Clock::default();
    let mut undated_pings = 0;
    let mut take = |readings: Vec<pd0::Reading>| {
        for reading in readings {
            if let Record::Pd0(record) = reading.into() {
                fresh.add(record);
            }
        }
        undated_pings += fresh.pings.iter().filter(|ping| ping.time.is_none()).count();
        fresh.retain(period, &mut clock);
        adcp.ensembles.append(&mut fresh.ensembles);
        adcp.pings.append(&mut fresh.pings);
        drain(&mut adcp)
    };
    let mut reader = pd0::Reader::new();
    let mut chunk = Vec::new();
    while input.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk)? > 0 {
        take(reader.push(&chunk))?;
        chunk.clear();
    }
    let ending = reader.finish();
    take(ending.readings)?;
    if let Some(cause) = ending.tally.failure() {
        return Err(Error::Unrecognised(cause));
    }
    notes.extend(ending.tally.has_losses().then(|| ending.tally.to_string()));
    if undated_pings > 0 && !period.is_all_time() {
        notes.push(Problem::Undated("Waves pings", undated_pings).to_string());
    }
    Ok(adcp)
}
