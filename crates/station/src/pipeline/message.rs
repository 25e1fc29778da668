//! What follows from a whole message.

use chrono::{DateTime, Utc};
use sbdshore_archive::vitals::Vitals;
use sbdshore_archive::{Identity, Platform, Record, Role};
use sbdshore_decode::join::Whole;

use super::group::{Message, Reading};
use super::groups::Arrival;
use super::joiners::framing_advice;
use super::{Assembler, Printed, Stored, Taken, estimate, guarded};
use crate::config::Vehicle;
use crate::error::Result;

impl Assembler<'_> {
    pub(super) fn message(
        &mut self,
        whole: &Whole,
        stored: &Stored,
        reader: &Vehicle,
        taken: &mut Taken,
    ) -> Result<()> {
        let (platform, codec, message) = (reader.platform, reader.codec(), &whole.bytes[..]);
        if let Some(cycles) = codec.cycles() {
            return self.packets(cycles, stored, taken);
        }
        let role = guarded(|| Ok(codec.role(message))).unwrap_or(Role::Alone);
        if let Some(cause) = self.foreign(role, reader, taken)? {
            taken.refuse(cause, message);
            return Ok(());
        }
        let decoded = guarded(|| {
            Ok((
                codec.decode(message, stored.session.time, estimate(stored))?,
                codec.identify(message),
            ))
        });
        let (decoded, identity) = match decoded {
            Ok((_, Some(Identity { serial: Some(serial), .. })))
                if reader.mission.is_some() && serial != reader.serial() =>
            {
                taken.refuse(
                    format!("the message names serial {serial}, not {}", reader.serial()),
                    message,
                );
                return Ok(());
            }
            Ok(decoded) => decoded,
            Err(cause) => {
                taken.refuse(cause + &framing_advice(message, reader), message);
                return Ok(());
            }
        };
        taken.identity = identity.or(taken.identity);
        if platform == Platform::Raw {
            taken.records.extend(decoded.records);
            return Ok(());
        }
        if platform == Platform::Layout {
            return self.described(decoded, whole, stored, taken);
        }
        let dive = identity.map_or(self.summary.last_decoded_dive, |identity| identity.dive);
        self.summary.last_decoded_dive = dive;
        let is_new = match identity {
            Some(identity) => self.is_new(Printed::of(identity.dive, message))?,
            None => self.is_new_text(message, stored.counts_at)?,
        };
        if is_new {
            taken.records.extend(decoded.records);
            self.note_replies(&decoded.facts);
            let vitals = if platform.dives() {
                decoded.vitals
            } else {
                vec![Vitals::of_facts(&decoded.facts)]
            };
            self.note_vitals(vitals, stored, self.sent_at(whole, stored)?);
            self.summary.health.absorb(stored.counts_at, dive, decoded.facts);
        } else {
            taken.records.push(Record::note("this message was sent again; its lines are above"));
        }
        if let Role::Member(place) = role {
            let arrival =
                Arrival { platform, place, message: Message::of(&*self.history, whole)?, is_new };
            let reading = Reading { history: &*self.history, settings: &self.vehicle.settings };
            let gathered = self.summary.groups.add(reading, arrival, self.vehicle.settle)?;
            taken.settled.extend(gathered.ended);
            taken.records.extend(gathered.assembled);
        }
        Ok(())
    }

    /// Why a message is not to be decoded, if it or an earlier one shows that its sender is of
    /// another kind than its platform.
    fn foreign(
        &mut self,
        role: Role,
        reader: &Vehicle,
        taken: &mut Taken,
    ) -> Result<Option<String>> {
        let reading = Reading { history: &*self.history, settings: &self.vehicle.settings };
        let foreign = &mut self.summary.foreign;
        let serial = match role {
            Role::Foreign { serial, kind }
                if reader.mission.is_none() || serial == reader.serial() =>
            {
                foreign.insert(serial, kind.to_owned());
                for earlier in self.summary.groups.disown(reading, serial)? {
                    let note = format!("an earlier message of this {kind} is not decoded either");
                    taken.settled.extend([Record::note(note), Record::raw(&earlier.bytes)]);
                }
                serial
            }
            Role::Member(place) => place.serial,
            _ => return Ok(None),
        };
        let platform = reader.platform;
        // The mark outlives the setting that it was made under.
        let kind = foreign.get(&serial).filter(|kind| *kind != platform.display_name());
        Ok(kind.map(|kind| {
            let own = Platform::ALL.iter().find(|other| other.display_name() == kind);
            let advice = own.map(|own| format!(": set `platform = \"{own}\"` and run `rebuild`"));
            let advice = advice.unwrap_or_default();
            format!("serial {serial} is a {kind}, which {platform} would misread{advice}")
        }))
    }

    /// A message with no number or date of its own, such as a ship's text, may be meant again. It is
    /// a repeat only of one in the same hour of the clock or a neighbouring one.
    fn is_new_text(&mut self, message: &[u8], at: DateTime<Utc>) -> Result<bool> {
        let hour = at.timestamp().div_euclid(3600);
        let in_hour = |hour: i64| Printed::of(0, &[&hour.to_be_bytes(), message].concat());
        for neighbour in [hour - 1, hour + 1].map(in_hour) {
            if self.printed.contains(&neighbour) || self.history.was_printed(&neighbour)? {
                return Ok(false);
            }
        }
        self.is_new(in_hour(hour))
    }

    pub(super) fn is_new(&mut self, message: Printed) -> Result<bool> {
        if self.history.was_printed(&message)? {
            return Ok(false);
        }
        Ok(self.printed.insert(message))
    }
}
