//! One group of messages. Only the IDs of their sessions are kept, and the bytes stay in the store.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::lines::Note;
use sbdshore_archive::{Codec, Membership, Platform, Progress, Record, Role, Settings};
use sbdshore_decode::join::Whole;
use serde::{Deserialize, Serialize};

use super::{History, SessionId, Waiting, guarded};
use crate::error::Result;

/// Where the store has a whole message: its sessions, and the header bytes that lead each. It has
/// no field names, as a summary holds a hundred of these.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Source(Vec<SessionId>, usize);

impl Source {
    fn load(&self, history: &dyn History) -> Result<Message> {
        let Self(sessions, header_bytes) = self;
        let (mut bytes, mut at) = (Vec::new(), DateTime::<Utc>::MIN_UTC);
        for &id in sessions {
            let stored = history.session(id)?;
            bytes.extend(stored.session.payload.iter().skip(*header_bytes));
            at = at.max(stored.counts_at);
        }
        Ok(Message { source: self.clone(), bytes, at })
    }
}

pub(super) struct Message {
    source: Source,
    pub(super) bytes: Vec<u8>,
    /// The time of its last session.
    pub(super) at: DateTime<Utc>,
}

impl Message {
    pub(super) fn of(history: &dyn History, whole: &Whole) -> Result<Self> {
        Source(whole.pieces.iter().copied().map(SessionId::of_piece).collect(), whole.header_bytes)
            .load(history)
    }

    pub(super) fn slot(&self, codec: Codec<'_>) -> Option<u8> {
        match codec.role(&self.bytes) {
            Role::Member(place) => Some(place.slot),
            _ => None,
        }
    }
}

/// What it takes to read a group's messages again.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) history: &'a dyn History,
    pub(super) settings: &'a Settings,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Group {
    /// By name. An unassigned file has no platform of its own.
    platform: String,
    pub(super) serial: u32,
    pub(super) dive: i32,
    pub(super) first: DateTime<Utc>,
    pub(super) last: DateTime<Utc>,
    /// In the order in which they came.
    members: Vec<Source>,
    /// How many of them the file has the group's lines for.
    printed: usize,
    /// False while it has only messages that the file had before. Such a group says nothing.
    has_news: bool,
    /// What the platform says is missing.
    lacks: Option<String>,
    /// Members that came again in the latest surfacing, if that was not their own.
    repeats: Vec<Source>,
}

impl Group {
    pub(super) fn new(platform: Platform, place: &Membership, at: DateTime<Utc>) -> Self {
        Self {
            platform: platform.name().to_owned(),
            serial: place.serial,
            dive: place.dive,
            first: at,
            last: at,
            members: Vec::new(),
            printed: 0,
            has_news: false,
            lacks: None,
            repeats: Vec::new(),
        }
    }

    pub(super) fn is_for(&self, platform: Platform, place: &Membership) -> bool {
        (self.serial, self.dive) == (place.serial, place.dive) && self.platform == platform.name()
    }

    fn codec<'a>(&self, settings: &'a Settings) -> Codec<'a> {
        Codec::new(self.platform.parse().unwrap_or(Platform::Raw), settings)
    }

    pub(super) fn load(&self, history: &dyn History) -> Result<Vec<Message>> {
        self.members.iter().map(|source| source.load(history)).collect()
    }

    /// Takes `messages`, which start with those that it had. Returns its lines if it is whole.
    pub(super) fn grow(
        &mut self,
        settings: &Settings,
        messages: &[Message],
        is_news: bool,
    ) -> Vec<Record> {
        self.has_news |= is_news;
        if self.hold(settings, messages) == Progress::Whole {
            self.lines(settings, messages)
        } else {
            Vec::new()
        }
    }

    fn hold(&mut self, settings: &Settings, messages: &[Message]) -> Progress {
        let times = || messages.iter().map(|message| message.at);
        self.first = times().min().unwrap_or(self.first);
        self.last = times().max().unwrap_or(self.last);
        self.members = messages.iter().map(|message| message.source.clone()).collect();
        let progress = guarded(|| Ok(self.codec(settings).progress(&bytes(messages))));
        let progress = progress.unwrap_or_else(Progress::Lacks);
        self.lacks = if let Progress::Lacks(what) = &progress { Some(what.clone()) } else { None };
        progress
    }

    /// Moves the messages from `at` on to a group of their own. Both then owe their lines.
    pub(super) fn split(
        &mut self,
        Reading { history, settings }: Reading<'_>,
        at: DateTime<Utc>,
    ) -> Result<Option<Self>> {
        if self.last < at {
            return Ok(None);
        }
        let (earlier, later): (Vec<_>, Vec<_>) =
            self.load(history)?.into_iter().partition(|message| message.at < at);
        self.printed = 0;
        let mut other = self.clone();
        self.hold(settings, &earlier);
        other.hold(settings, &later);
        Ok(Some(other))
    }

    /// A new dive under an old number may share packets with the old one, such as its pressures.
    /// Until a packet differs, they look like repeats.
    pub(super) fn note_repeat(
        &mut self,
        history: &dyn History,
        message: &Message,
        burst: TimeDelta,
    ) -> Result<()> {
        if message.at - self.last > burst {
            let mut repeats = self.take_repeats(history, message.at, burst)?;
            repeats.retain(|other| other.bytes != message.bytes);
            self.repeats =
                repeats.iter().chain([message]).map(|each| each.source.clone()).collect();
        }
        Ok(())
    }

    /// The repeats of the surfacing that goes on `at` that time.
    pub(super) fn take_repeats(
        &mut self,
        history: &dyn History,
        at: DateTime<Utc>,
        burst: TimeDelta,
    ) -> Result<Vec<Message>> {
        let mut repeats = self
            .repeats
            .drain(..)
            .map(|source| source.load(history))
            .collect::<Result<Vec<_>>>()?;
        repeats.retain(|message| (at - message.at).abs() <= burst);
        Ok(repeats)
    }

    fn owes_lines(&self) -> bool {
        self.has_news && self.printed < self.members.len()
    }

    /// The lines that it owes the file, whole or not.
    pub(super) fn print(
        &mut self,
        Reading { history, settings }: Reading<'_>,
    ) -> Result<Vec<Record>> {
        Ok(if self.owes_lines() { self.lines(settings, &self.load(history)?) } else { Vec::new() })
    }

    fn lines(&mut self, settings: &Settings, messages: &[Message]) -> Vec<Record> {
        if !self.owes_lines() {
            return Vec::new();
        }
        let lines = guarded(|| Ok(self.codec(settings).assemble(&bytes(messages), self.printed)));
        self.printed = messages.len();
        let missing =
            self.lacks.iter().map(|what| Record::note(format!("{}{what}", Note::INCOMPLETE)));
        missing.chain(lines.unwrap_or_else(|cause| vec![Record::note(cause)])).collect()
    }

    /// `None` if it is finished.
    pub(super) fn waiting(&self) -> Option<Waiting> {
        let unfinished = self.owes_lines() || (self.has_news && self.lacks.is_some());
        let Source(sessions, _) = self.members.last().filter(|_| unfinished)?;
        Some(Waiting {
            missing: (self.lacks.clone())
                .unwrap_or_else(|| format!("dive {} may have more packets", self.dive)),
            pieces: self.members.len(),
            last_session: self.last,
            settled: !self.owes_lines(),
            newest_piece: *sessions.last()?,
        })
    }
}

fn bytes(messages: &[Message]) -> Vec<&[u8]> {
    messages.iter().map(|message| &message.bytes[..]).collect()
}
