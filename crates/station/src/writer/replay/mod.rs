//! Writes a file's lines afresh from its stored sessions and notes. It changes nothing itself.

mod homes;
mod inheritance;

use std::collections::HashMap;

use chrono::{DateTime, Utc};
use sbdshore_archive::{Record, lines};

pub(crate) use homes::{Homes, inheriting_files, other_deployments};
pub(crate) use inheritance::{Inheritance, next_lines};

use crate::config::{Config, Vehicle};
use crate::error::Result;
use crate::file_key::FileKey;
use crate::pipeline::routing;
use crate::pipeline::{Assembler, SessionId, Stored};
use crate::store::{FileId, SessionRow, Store};

pub(crate) const CHUNK_BYTES: usize = 256 << 10;

/// The `MOD` line of a rebuilt file. It has no date, so that a rebuild is repeatable.
pub(crate) fn rebuild_stamp() -> String {
    Record::Modification(lines::Modification::new(
        env!("CARGO_PKG_VERSION"),
        "rebuilt by sbdshore from the stored mail",
    ))
    .to_string()
}

pub(crate) enum Chunk<'a> {
    /// Whole lines.
    Lines(&'a [u8]),
    /// The place of the `MOD` line: the top, or the end of what another program began.
    Stamp,
}

impl<'a> Chunk<'a> {
    pub(crate) fn with(&self, stamp: &'a str) -> &'a [u8] {
        match self {
            Self::Lines(bytes) => bytes,
            Self::Stamp => stamp.as_bytes(),
        }
    }
}

pub(crate) struct Replay<'a> {
    pub(crate) store: &'a Store,
    pub(crate) config: &'a Config,
    pub(crate) key: &'a FileKey,
    /// `None` for a file that the store does not have yet.
    pub(crate) file: Option<FileId>,
    pub(crate) vehicle: &'a Vehicle,
    /// In the order in which to take them.
    pub(crate) sessions: Vec<(DateTime<Utc>, SessionId)>,
}

pub(crate) struct Replayed<'a> {
    assembler: Assembler<'a>,
    causes: Vec<(SessionId, String)>,
    /// What its operator might not expect.
    pub(crate) warning: Option<&'static str>,
}

impl Replayed<'_> {
    /// Makes the store go on from the replay.
    pub(crate) fn save(self, store: &Store, file: FileId) -> Result<()> {
        store.replace_causes(file, &self.causes)?;
        store.save_reassembled(file, &self.assembler.finish())
    }
}

impl<'a> Replay<'a> {
    /// A rebuild of a file with these sessions, or `None` if it would leave nothing in the file.
    pub(crate) fn of_rebuild(
        store: &'a Store,
        config: &'a Config,
        key: &'a FileKey,
        file: Option<FileId>,
        mut sessions: Vec<(DateTime<Utc>, SessionId)>,
    ) -> Result<Option<Self>> {
        sessions.sort();
        let own = config
            .vehicle_of(key)
            .filter(|vehicle| vehicle.mission.is_some() || !sessions.is_empty());
        // What another program wrote is in no stored mail, so it stays even with no mission.
        let inherited = file.map_or(Ok(false), |file| store.has_inherited(file))?;
        Ok(own.or(inherited.then_some(&config.raw_stand_in)).map(|vehicle| Self {
            store,
            config,
            key,
            file,
            vehicle,
            sessions,
        }))
    }

    pub(crate) fn run(
        &self,
        mut sink: impl FnMut(Chunk<'_>) -> Result<()>,
    ) -> Result<Replayed<'a>> {
        let (store, mut inheritance) = (self.store, Inheritance::default());
        if let Some(file) = self.file {
            store.each_inherited(file, |lines| {
                inheritance.read(lines);
                sink(Chunk::Lines(lines))
            })?;
        }
        sink(Chunk::Lines(inheritance.line_end().as_bytes()))?;
        sink(Chunk::Stamp)?;

        let settled_until = self
            .file
            .map(|file| store.summary(file))
            .transpose()?
            .and_then(|summary| summary.settled_until);
        let mut replayed = Replayed {
            assembler: store.new_assembler(self.vehicle)?,
            causes: Vec::new(),
            warning: self.warning(&inheritance),
        };
        let inheriting = inheriting_files(store, self.config, self.key)?;
        let mut text = inheritance.opening(self.vehicle);
        // A note follows the last of the sessions that were there when it was written.
        let mut notes = HashMap::<usize, Vec<_>>::new();
        for note in store.written_notes(self.key)? {
            let place = self.sessions.iter().rposition(|&(_, id)| Some(id) <= note.after_session);
            notes.entry(place.map_or(0, |place| place + 1)).or_default().push(note);
        }
        for place in 0..=self.sessions.len() {
            let next = self.sessions.get(place);
            for note in notes.remove(&place).unwrap_or_default() {
                if let Some(until) = settled_until {
                    write(
                        &replayed.assembler.settle(
                            until.min(next.map_or(note.time, |&(time, _)| time.min(note.time))),
                        )?,
                        &mut text,
                    );
                }
                note.record().write(&mut text);
            }
            let Some(&(_, id)) = next else { break };
            let stored = store.session(id)?.stored;
            let inherited = Inherited::of(store, &inheriting, &stored)?;
            let cause = take(self.config, &mut replayed.assembler, &stored, inherited, &mut text)?;
            replayed.causes.extend(cause.map(|cause| (id, cause)));
            if text.len() >= CHUNK_BYTES {
                sink(Chunk::Lines(text.as_bytes()))?;
                text.clear();
            }
        }
        if let Some(until) = settled_until {
            write(&replayed.assembler.settle_by_wall_clock(until)?, &mut text);
        }
        sink(Chunk::Lines(text.as_bytes()))?;
        Ok(replayed)
    }

    /// What its operator might not expect of it.
    pub(crate) fn warning(&self, inheritance: &Inheritance) -> Option<&'static str> {
        match (self.key, &self.vehicle.mission) {
            (FileKey::Vehicle { .. }, None) => Some(
                "what another program wrote stays here, but no mission has this file, so no export by mission or serial has it",
            ),
            _ if inheritance.lacks_correction(self.vehicle) => Some(
                "the mission file's calibration cannot apply to the lines that another program wrote: they keep their own, also in exports",
            ),
            _ => None,
        }
    }
}

/// What a session is to the lines that other programs wrote for its vehicle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inherited {
    Nothing,
    ThisSession,
    OtherSessions,
}

impl Inherited {
    pub(crate) fn of(store: &Store, inheriting: &[FileId], stored: &Stored) -> Result<Self> {
        for &file in inheriting {
            if store.is_inherited(file, stored)? {
                return Ok(Self::ThisSession);
            }
        }
        Ok(if inheriting.is_empty() { Self::Nothing } else { Self::OtherSessions })
    }
}

/// Adds a session's lines to `text`. Returns why its message could not be decoded.
pub(crate) fn take(
    config: &Config,
    assembler: &mut Assembler<'_>,
    stored: &Stored,
    inherited: Inherited,
    text: &mut String,
) -> Result<Option<String>> {
    let own = Some(assembler.vehicle()).filter(|vehicle| vehicle.mission.is_some());
    let reader = own.unwrap_or_else(|| routing::stand_in(config, &stored.session));
    let taken = match inherited {
        Inherited::Nothing => assembler.take(stored, reader)?,
        _ => {
            assembler.take_beside_inherited(stored, reader, inherited == Inherited::ThisSession)?
        }
    };
    write(&taken.settled, text);
    write(&taken.records, text);
    Ok(taken.cause)
}

pub(crate) fn write(records: &[Record], text: &mut String) {
    records.iter().for_each(|record| record.write(text));
}

/// A session that today's configuration puts in another file.
#[derive(Debug, Clone)]
pub(crate) struct Move {
    pub(crate) session: SessionId,
    pub(crate) counts_at: DateTime<Utc>,
    pub(crate) from: FileId,
}

/// The sessions that are in the wrong file, by the file where they belong.
pub(crate) fn moves(
    store: &Store,
    config: &Config,
) -> Result<std::collections::BTreeMap<FileKey, Vec<Move>>> {
    let keys: HashMap<FileId, FileKey> =
        store.files()?.into_iter().map(|row| (row.id, row.key)).collect();
    let mut moves = std::collections::BTreeMap::<_, Vec<_>>::new();
    let mut homes = Homes::new(store, config);
    store.each_filed(|SessionRow { stored, file, .. }| {
        let to = homes.of(&stored.session)?;
        if let Some(from) = file.filter(|from| keys.get(from) != Some(&to)) {
            moves.entry(to).or_default().push(Move {
                session: stored.id,
                counts_at: stored.counts_at,
                from,
            });
        }
        Ok(())
    })?;
    Ok(moves)
}
