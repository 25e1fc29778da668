//! The passes of lists and groups.

use std::mem::take;

use super::Run;
use crate::layout::Value;
use crate::layout::extent::Extent;
use crate::layout::misfit::{Reason, Stop};
use crate::layout::plan::{Count, Repeat, Step};

impl<'a> Run<'a> {
    pub(super) fn repeat(&mut self, step: &'a Step, repeat: &'a Repeat) -> Result<(), Stop<'a>> {
        if repeat.group.is_none() {
            self.slots[repeat.slots.clone()].fill(Value::List(Vec::new()));
        }
        let passes = match repeat.count {
            Count::Fixed(passes) => passes,
            Count::InSlot(slot) => count_in(&self.slots[slot]).ok_or_else(|| {
                let reason = Reason::NoCount(self.slots[slot].clone());
                self.stop(&step.label, self.cursor.place.bit, reason)
            })?,
            Count::Rest { pass: Some(pass), later } => {
                self.has_met_end = true;
                while later.end(pass.end(self.cursor.place)).bit <= self.cursor.total_bits() {
                    self.pass(step, repeat)?;
                }
                return Ok(());
            }
            Count::Rest { pass: None, later } => return self.uneven_passes(step, repeat, later),
        };
        (0..passes).try_for_each(|_| self.pass(step, repeat))
    }

    fn pass(&mut self, step: &'a Step, repeat: &'a Repeat) -> Result<(), Stop<'a>> {
        let spent = self.spend(repeat.steps.len().max(repeat.slots.len()));
        spent.map_err(|reason| self.stop(&step.label, self.cursor.place.bit, reason))?;
        self.steps(&repeat.steps)?;
        if let Some(group) = repeat.group {
            self.passes.push(group);
            self.pass_values.extend(self.slots[repeat.slots.clone()].iter_mut().map(take));
        }
        Ok(())
    }

    /// The rest of the payload, in passes whose size shows only as they are read.
    fn uneven_passes(
        &mut self,
        step: &'a Step,
        repeat: &'a Repeat,
        later: Extent,
    ) -> Result<(), Stop<'a>> {
        self.has_met_end = true;
        let total_bits = self.cursor.total_bits();
        self.cursor.columns_end = (total_bits / 8).saturating_sub(later.bytes()) as usize;
        loop {
            let (cursor, sums) = (self.cursor, self.sums);
            let room_bits = total_bits.saturating_sub(later.end(cursor.place).bit);
            // With no whole byte left, what remains is padding or the empty column after a last
            // separator. The message fits with or without a pass over that.
            let is_optional = room_bits < 8;
            if is_optional && later.bytes() > 0 {
                return Ok(());
            }
            let (passes, values) = (self.passes.len(), self.pass_values.len());
            let traced = self.trace.as_ref().map_or(0, Vec::len);
            let outcome = self.pass(step, repeat);
            let has_moved = self.cursor.place.bit > cursor.place.bit;
            match outcome {
                Ok(()) if has_moved => {}
                Ok(()) if cursor.has_empty_column() => return Ok(()),
                Err(stop) if !is_optional => return Err(stop),
                _ => {
                    // Only a group's pass can have kept anything, since a list stores last.
                    self.passes.truncate(passes);
                    self.pass_values.truncate(values);
                    self.trace.iter_mut().for_each(|trace| trace.truncate(traced));
                    (self.cursor, self.sums) = (cursor, sums);
                    return Ok(());
                }
            }
        }
    }
}

fn count_in(value: &Value) -> Option<u64> {
    let count = value.number().filter(|count| *count >= 0.0 && count.fract() == 0.0)?;
    Some(count as u64)
}
