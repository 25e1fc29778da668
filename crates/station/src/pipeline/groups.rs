//! Gathers the messages that belong together, such as the packets of a float's dive.
//!
//! The platform says which group a message is in, and which lines follow. This decides which of
//! the groups with that number is meant, by session time, for numbers start again and mail can be
//! late. Where there is doubt it begins another group: half a dive is better than a mixed one.

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::{Codec, Membership, Platform, Record};
use serde::{Deserialize, Serialize};

use super::Waiting;
use super::group::{Group, Message, Reading};
use crate::error::Result;

/// A dive a day, each lacking a packet, for as long as a dive stays open.
const MAX_UNFINISHED: usize = 64;
/// A finished group is kept only for a packet on top of its count.
const MAX_FINISHED: usize = 4;
const MAX_RESTARTS: usize = 32;

/// From `at` on, the numbers above `dive` mean other groups.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Restart {
    serial: u32,
    dive: i32,
    at: DateTime<Utc>,
}

impl Restart {
    fn renumbers(&self, group: &Group) -> bool {
        self.serial == group.serial && self.dive < group.dive
    }
}

/// A whole message that is one of a group.
pub(super) struct Arrival {
    pub(super) platform: Platform,
    pub(super) place: Membership,
    pub(super) message: Message,
    /// False if the file has had these bytes before.
    pub(super) is_new: bool,
}

/// The lines that a message brings about.
#[derive(Default)]
pub(super) struct Gathered {
    /// Those of the groups that it ends, which belong before its own.
    pub(super) ended: Vec<Record>,
    pub(super) assembled: Vec<Record>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Groups {
    /// In the order in which they began.
    kept: Vec<Group>,
    restarts: Vec<Restart>,
}

impl Groups {
    pub(super) fn is_empty(&self) -> bool {
        self.kept.is_empty() && self.restarts.is_empty()
    }

    /// Sessions less than `burst` apart count as one surfacing.
    pub(super) fn add(
        &mut self,
        reading: Reading<'_>,
        new: Arrival,
        burst: TimeDelta,
    ) -> Result<Gathered> {
        let Arrival { platform, place, message, is_new } = new;
        let codec = Codec::new(platform, reading.settings);
        let at = message.at;
        let ended = self.remove(reading, |group| at - group.first > place.open_for)?;
        let mut gathered = Gathered { ended, ..Gathered::default() };
        let mut messages = Vec::new();
        let mut home = self.nearest(platform, &place, at);
        if let Some(group) = home.map(|index| &mut self.kept[index]) {
            messages = group.load(reading.history)?;
            let has_slot = |old: &&Message| old.slot(codec) == Some(place.slot);
            match messages.iter().find(has_slot) {
                None => {}
                Some(old) if old.bytes == message.bytes => {
                    group.note_repeat(reading.history, &message, burst)?;
                    return Ok(gathered);
                }
                // A repeat from an earlier group with this number.
                Some(_) if !is_new => return Ok(gathered),
                Some(_) => {
                    messages = group.take_repeats(reading.history, at, burst)?;
                    messages.retain(|old| old.slot(codec) != Some(place.slot));
                    gathered.ended.extend(group.print(reading)?);
                    home = None;
                }
            }
        }
        if home.is_none() && place.starts_up && is_new {
            let restart = Restart { serial: place.serial, dive: place.dive, at };
            gathered.ended.extend(self.restart(reading, restart)?);
        }
        let index = home.unwrap_or_else(|| {
            self.kept.push(Group::new(platform, &place, at));
            self.kept.len() - 1
        });
        messages.push(message);
        let lines = self.kept[index].grow(reading.settings, &messages, is_new);
        gathered.assembled = marked(lines, &self.kept[index], &self.restarts);
        gathered.ended.extend(self.trim(reading)?);
        Ok(gathered)
    }

    /// The group that a session `at` that time is closest to, with no restart between them.
    fn nearest(&self, platform: Platform, place: &Membership, at: DateTime<Utc>) -> Option<usize> {
        let may_join = |group: &Group| {
            let (from, to) = (group.first.min(at), group.last.max(at));
            let parts = |restart: &Restart| {
                restart.renumbers(group) && from < restart.at && restart.at <= to
            };
            group.is_for(platform, place)
                && to - from <= place.open_for
                && !self.restarts.iter().any(parts)
        };
        let candidates = self.kept.iter().enumerate().rev().filter(|(_, group)| may_join(group));
        let distance =
            |group: &Group| (group.first - at).max(at - group.last).max(TimeDelta::zero());
        candidates.min_by_key(|(_, group)| distance(group)).map(|(index, _)| index)
    }

    fn restart(&mut self, reading: Reading<'_>, restart: Restart) -> Result<Vec<Record>> {
        let (mut records, mut later) = (Vec::new(), Vec::new());
        for group in &mut self.kept {
            if restart.renumbers(group) && group.first < restart.at {
                // The restart's own mail may be late, and a group may have grown across it.
                later.extend(group.split(reading, restart.at)?);
                records.extend(group.print(reading)?);
            }
        }
        self.kept.extend(later);
        self.restarts.push(restart);
        self.restarts.drain(..self.restarts.len().saturating_sub(MAX_RESTARTS));
        Ok(records)
    }

    /// Forgets the groups that began first, of those over the limits.
    fn trim(&mut self, reading: Reading<'_>) -> Result<Vec<Record>> {
        let finished = self.kept.iter().filter(|group| group.waiting().is_none()).count();
        let mut spare_finished = finished.saturating_sub(MAX_FINISHED);
        let mut spare_unfinished = (self.kept.len() - finished).saturating_sub(MAX_UNFINISHED);
        let overflows = spare_unfinished > 0;
        let mut records = self.remove(reading, |group| {
            let spare =
                if group.waiting().is_some() { &mut spare_unfinished } else { &mut spare_finished };
            spare.checked_sub(1).map(|fewer| *spare = fewer).is_some()
        })?;
        if overflows {
            let note =
                format!("over {MAX_UNFINISHED} dives lack packets: the oldest waits no longer");
            records.push(Record::note(note));
        }
        Ok(records)
    }

    /// Drops groups, and returns the lines that they still owed.
    fn remove(
        &mut self,
        reading: Reading<'_>,
        mut goes: impl FnMut(&Group) -> bool,
    ) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for mut group in self.kept.extract_if(.., |group| goes(group)) {
            records.extend(group.print(reading)?);
        }
        Ok(records)
    }

    /// Drops the groups of a vehicle that is not what it seemed, and returns their messages.
    pub(super) fn disown(&mut self, reading: Reading<'_>, serial: u32) -> Result<Vec<Message>> {
        let mut messages = Vec::new();
        for group in self.kept.extract_if(.., |group| group.serial == serial) {
            messages.extend(group.load(reading.history)?);
        }
        Ok(messages)
    }

    pub(super) fn waiting(&self) -> impl Iterator<Item = Waiting> {
        self.kept.iter().filter_map(Group::waiting)
    }

    /// Prints the groups that have had no new message for `wait` by `now`.
    pub(super) fn settle(
        &mut self,
        reading: Reading<'_>,
        now: DateTime<Utc>,
        wait: TimeDelta,
    ) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for group in self.kept.iter_mut().filter(|group| group.last + wait <= now) {
            records.extend(marked(group.print(reading)?, group, &self.restarts));
        }
        Ok(records)
    }
}

/// Late mail puts an old dive among those that have its number now.
fn marked(mut lines: Vec<Record>, group: &Group, restarts: &[Restart]) -> Vec<Record> {
    let follows = |restart: &Restart| restart.renumbers(group) && group.last < restart.at;
    if !lines.is_empty() && restarts.iter().any(follows) {
        lines.insert(0, Record::note(format!("this dive {} is from before a restart", group.dive)));
    }
    lines
}
