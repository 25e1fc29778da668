//! What follows from a message that is a stream of packets.

use std::ops::Range;

use sbdshore_archive::{CycleCodec, Dating, Identity, PacketPlace, Record};

use super::cycles::{Arrival, Packet, Reading};
use super::{Assembler, Printed, Stored, Taken, estimate, guarded};
use crate::error::Result;

impl Assembler<'_> {
    pub(super) fn packets(
        &mut self,
        codec: CycleCodec<'_>,
        stored: &Stored,
        taken: &mut Taken,
    ) -> Result<()> {
        let payload = &stored.session.payload;
        let split = guarded(|| {
            let place = |bytes: Range<usize>| (codec.place(&payload[bytes.clone()]), bytes);
            Ok(codec.packets(payload)?.into_iter().map(place).collect::<Vec<_>>())
        });
        let packets = match split {
            Ok(packets) => packets,
            Err(cause) => {
                taken.refuse(cause, payload);
                return Ok(());
            }
        };
        let places = || packets.iter().filter_map(|(place, _)| *place);
        if let Some(first) = places().next() {
            let mut identity = Identity::default();
            identity.dive = first.cycle;
            taken.identity = Some(identity);
            self.summary.last_decoded_dive = first.cycle;
        }
        // The packet that names a reset comes after the first that was made since.
        for place in places() {
            if let Dating::Reset(reset) = place.dating {
                let reading = Reading { history: &*self.history, codec };
                taken.records.extend(self.summary.cycles.add_reset(
                    reading,
                    reset,
                    stored.counts_at,
                )?);
            }
        }
        let mut repeats = 0;
        for (place, bytes) in packets {
            let printed =
                Printed::of(place.map_or(0, |place| place.cycle), &payload[bytes.clone()]);
            if self.is_new(printed)? {
                self.packet(codec, stored, bytes, place, taken)?;
            } else {
                repeats += 1;
            }
        }
        if repeats > 0 {
            taken.records.push(Record::note(format!("{repeats} of its packets came before")));
        }
        Ok(())
    }

    fn packet(
        &mut self,
        codec: CycleCodec<'_>,
        stored: &Stored,
        bytes: Range<usize>,
        place: Option<PacketPlace>,
        taken: &mut Taken,
    ) -> Result<()> {
        let (content, at) = (&stored.session.payload[bytes.clone()], stored.counts_at);
        let decode = || self.vehicle.codec().decode(content, stored.session.time, estimate(stored));
        let decoded = match guarded(decode) {
            Ok(decoded) => decoded,
            Err(cause) => {
                taken.refuse(cause, content);
                return Ok(());
            }
        };
        taken.records.extend(decoded.records);
        taken.cause = decoded.refusal.or(taken.cause.take());
        self.note_vitals(decoded.vitals, stored, at);
        let Some(PacketPlace { cycle, dating, is_counted, topic, .. }) = place else {
            return Ok(());
        };

        let packet =
            Packet { session: stored.id, bytes, cycle, reset_by: dating.reset_by(at), topic };
        if !decoded.facts.is_empty() {
            self.note_replies(&decoded.facts);
            let is_newest = self.summary.cycles.is_newest(&packet);
            self.summary.health.absorb_in_order(at, cycle, decoded.facts, is_newest);
        }
        let arrival = Arrival { packet, counted: is_counted.then_some(content), session_time: at };
        let reading = Reading { history: &*self.history, codec };
        taken.records.extend(self.summary.cycles.add(reading, arrival)?);
        Ok(())
    }
}
