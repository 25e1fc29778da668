//! The names of a message, and the rules for each of its records.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::entry::Scope;
use super::table::{Given, LayoutError, Result, Table, nearest, shown};
use crate::layout::clock::{Clock, PARTS};
use crate::layout::plan::{Form, Message, Slot, Step, Type};
use crate::layout::record::Names;

/// Besides the parts of a time, these are single numbers.
const WITH_MEANING: [&str; 5] = ["time", "latitude", "longitude", "fix_age", "battery"];
const MOST_ENTRIES: usize = 2000;

#[derive(Default)]
pub(super) struct Slots {
    slots: Vec<Slot>,
    /// In seconds since 1970, by the slot of a `time`.
    epochs_s: BTreeMap<usize, i64>,
    groups: usize,
    entries: usize,
}

impl Slots {
    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn count_entry(&mut self, table: &Table<'_>) -> Result<()> {
        self.entries += 1;
        if self.entries > MOST_ENTRIES {
            let fault = format!("this message has over {MOST_ENTRIES} entries");
            return Err(table.error(fault, "use `repeat` for fields that are alike"));
        }
        Ok(())
    }

    pub(super) fn open_group(&mut self) -> usize {
        self.groups += 1;
        self.groups - 1
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        field_type: Type,
        scope: Scope,
        line: usize,
    ) -> Result<usize> {
        let refuse = |fault: String, fix: &str| Err(LayoutError::new(line, fault, fix));
        let is_part = |name: &str| PARTS.contains(&name);
        let shares_record =
            |other: &&Slot| other.group.zip(scope.group).is_none_or(|(one, other)| one == other);
        for Slot { name: other, line, .. } in self.slots.iter().filter(shares_record) {
            if **other == *name {
                let fault = format!("`{name}` is twice in one record, here and on line {line}");
                return refuse(fault, "rename or remove one");
            }
            if (name == "time" && is_part(other)) || (&**other == "time" && is_part(name)) {
                let fault = format!("`{name}` stands beside the `{other}` of line {line}");
                return refuse(fault, "a record has `time` or its parts, so rename one");
            }
        }
        let has_meaning = WITH_MEANING.contains(&name) || is_part(name);
        if has_meaning && scope.is_list {
            let fix = "rename it, or put it in an outermost group, whose passes are records";
            return refuse(format!("`{name}` has a meaning, and cannot be a list"), fix);
        }
        if has_meaning && matches!(field_type, Type::Text(_)) {
            let fix = "use `number`, `nmea` or a `time_format`, or rename it";
            return refuse(format!("`{name}` has a meaning, and cannot be text"), fix);
        }
        let Scope { is_list, group, .. } = scope;
        self.slots.push(Slot { name: name.into(), unit: None, field_type, is_list, group, line });
        Ok(self.slots.len() - 1)
    }

    pub(super) fn set_unit(&mut self, slot: usize, unit: Option<String>) {
        self.slots[slot].unit = unit;
    }

    pub(super) fn set_epoch(&mut self, slot: usize, epoch_s: i64) {
        self.epochs_s.insert(slot, epoch_s);
    }

    /// The slot and type of the field that `given` refers to by `name`.
    pub(super) fn earlier_number(
        &self,
        given: Given<'_>,
        name: &str,
        scope: Scope,
    ) -> Result<(usize, Type)> {
        let is_in_reach = |slot: &Slot| slot.group.is_none() || slot.group == scope.group;
        let is_usable = |slot: &Slot| is_in_reach(slot) && !slot.is_list && !slot.is_text();
        let found = self.slots.iter().rposition(|slot| *slot.name == *name);
        let fault = match found.map(|place| (place, &self.slots[place])) {
            Some((place, slot)) if is_usable(slot) => return Ok((place, slot.field_type)),
            Some((_, slot)) if slot.is_list => "is a list",
            Some((_, slot)) if slot.is_text() => "is text",
            Some(_) => "belongs to the records of another group",
            None => "is not an earlier field",
        };
        let usable: Vec<&str> =
            self.slots.iter().filter(|it| is_usable(it)).map(|it| &*it.name).collect();
        let fix = match () {
            () if name.parse::<f64>().is_ok() => "write a number without quotes".to_owned(),
            () if usable.is_empty() => {
                "name an earlier single number of the same record".to_owned()
            }
            () => nearest(name, &usable),
        };
        Err(given.error(format!("names {}, which {fault}", shown(name)), fix))
    }

    pub(super) fn into_message(
        self,
        name: &str,
        separator: u8,
        steps: Vec<Step>,
    ) -> Result<Message> {
        let groups = (0..self.groups).map(|group| self.form(name, Some(group)));
        let groups = groups.collect::<Result<_>>()?;
        let alone = self.form(name, None)?;
        Ok(Message { name: name.to_owned(), separator, steps, slots: self.slots, alone, groups })
    }

    /// The record of a pass of `group`, or of the values outside the groups.
    fn form(&self, message: &str, group: Option<usize>) -> Result<Form> {
        let is_held = |&place: &usize| self.slots[place].group.is_none_or(|own| Some(own) == group);
        let held: Vec<usize> = (0..self.len()).filter(is_held).collect();
        let kept: Vec<usize> =
            held.iter().copied().filter(|&it| self.slots[it].is_kept()).collect();
        let fields = kept.iter().map(|&place| self.slots[place].name.clone()).collect();
        let is_own = |slot: &Slot| slot.group == group;
        let first = self.slots.iter().position(is_own).unwrap_or(0);
        let end = self.slots.iter().rposition(is_own).map_or(0, |last| last + 1);
        let clock = match self.clock(&held) {
            // The groups complete the date, so a payload with no pass has no time of its own.
            Err(_) if group.is_none() && self.groups > 0 => Clock::Absent,
            clock => clock?,
        };
        let names = Arc::new(Names { message: message.to_owned(), fields });
        Ok(Form { names, kept, own: first..end, clock })
    }

    fn clock(&self, held: &[usize]) -> Result<Clock> {
        let find =
            |name: &str| held.iter().copied().find(|&place| *self.slots[place].name == *name);
        if let Some(slot) = find("time") {
            let epoch_s = self.epochs_s.get(&slot).copied().unwrap_or(0);
            return Ok(Clock::Seconds { slot, epoch_s });
        }
        let parts = PARTS.map(find);
        let Some(&first) = parts.iter().flatten().min() else { return Ok(Clock::Absent) };
        match parts[..3].iter().position(Option::is_none) {
            None => Ok(Clock::Parts(parts)),
            Some(lacking) => {
                let Slot { name, line, .. } = &self.slots[first];
                let fault = format!("`{name}` is part of a time that has no `{}`", PARTS[lacking]);
                let fix = "give the whole date, or rename the parts and take the session's time";
                Err(LayoutError::new(*line, fault, fix))
            }
        }
    }
}
