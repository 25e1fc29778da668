//! What is kept of each segment, so that it can be read again.

use std::io;
use std::ops::Range;
use std::rc::Rc;

use chrono::{DateTime, Utc};

use super::segmenter::OwnedSegment;
use super::{Archive, fixes};
use crate::platform::{self, Calibration, Interpreter, Segment};
use crate::scratch::List;
use crate::{Error, TimeAndPlace, packed};

/// In the file's order.
#[derive(Default)]
pub(super) struct Segments {
    all: List<IndexedSegment>,
    /// What seldom changes from one segment to the next is kept once.
    settings: Vec<Settings>,
}

struct Settings {
    interpreter: &'static dyn Interpreter,
    calibration: Rc<Calibration>,
    firmware: Option<u16>,
    damaged_tags: Vec<String>,
}

packed! {
    struct IndexedSegment {
        dive: i32,
        sent: Option<DateTime<Utc>>,
        received: Option<DateTime<Utc>>,
        latest_session: Option<DateTime<Utc>>,
        session: TimeAndPlace,
        /// Its place in `Segments::settings`.
        settings: usize,
        bytes: Range<u64>,
    }
}

impl Segments {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn push(&mut self, owned: OwnedSegment) -> io::Result<()> {
        let OwnedSegment { interpreter, segment } = owned;
        let Segment { dive, sent, received, latest_session, session, bytes, .. } = segment;
        let Segment { calibration, firmware, damaged_tags, .. } = segment;
        let settings = self.place_of(Settings { interpreter, calibration, firmware, damaged_tags });
        self.all.push(&IndexedSegment {
            dive,
            sent,
            received,
            latest_session,
            session,
            settings,
            bytes,
        })
    }

    fn place_of(&mut self, new: Settings) -> usize {
        const SEARCHED: usize = 8;
        let is_the_same = |known: &Settings| {
            known.interpreter.platform() == new.interpreter.platform()
                && (known.firmware, &known.damaged_tags) == (new.firmware, &new.damaged_tags)
                && known.calibration == new.calibration
        };
        if let Some(age) = self.settings.iter().rev().take(SEARCHED).position(is_the_same) {
            return self.settings.len() - 1 - age;
        }
        self.settings.push(new);
        self.settings.len() - 1
    }

    pub(super) fn has_only_plain_profiles(&self) -> bool {
        self.settings.iter().all(|settings| settings.interpreter.has_plain_profiles())
    }

    pub(super) fn read(&self, place: usize, archive: &mut Archive) -> Result<OwnedSegment, Error> {
        let IndexedSegment { dive, sent, received, latest_session, session, settings, bytes } =
            self.all.get(place)?;
        let mut records = archive.records_in(bytes.clone())?;
        records.retain(|record| platform::role_of(record).dive() == Some(dive));
        if records.is_empty() {
            return Err(Error::Rewritten);
        }
        for record in &mut records {
            // The first pass has told of it.
            fixes::check(record, latest_session);
        }
        let settings = &self.settings[settings];
        let segment = Segment {
            dive,
            sent,
            received,
            calibration: settings.calibration.clone(),
            firmware: settings.firmware,
            damaged_tags: settings.damaged_tags.clone(),
            records,
            latest_session,
            session,
            bytes,
        };
        Ok(OwnedSegment { interpreter: settings.interpreter, segment })
    }
}
