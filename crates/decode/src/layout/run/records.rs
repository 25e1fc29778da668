//! The records of a message that has fitted.

use std::mem::take;

use chrono::{DateTime, SubsecRound, Utc};

use super::Run;
use crate::layout::plan::Form;
use crate::layout::{Reading, Record, Value};

impl Run<'_> {
    /// How many values each record of a pass copies. A character counts as one.
    pub(super) fn shared_values(&self) -> usize {
        if self.passes.is_empty() {
            return 0;
        }
        let items = self.message.alone.kept.iter().map(|&slot| self.slots[slot].items());
        let size = |item: &Value| if let Value::Text(text) = item { text.len() } else { 1 };
        items.map(|items| items.iter().map(size).sum::<usize>().max(1)).sum()
    }

    pub(in crate::layout) fn into_reading(self, session_time: DateTime<Utc>) -> Reading {
        let Self { message, mut slots, passes, pass_values, .. } = self;
        let mut records = Vec::with_capacity(passes.len().max(1));
        let mut first_fault = None;
        let mut faults = 0;
        let mut add = |form: &Form, slots: &mut [Value]| {
            let own_time = form.clock.time(slots, session_time).unwrap_or_else(|fault| {
                first_fault.get_or_insert(fault);
                faults += 1;
                None
            });
            let values = form.kept.iter().map(|&slot| {
                if form.own.contains(&slot) { take(&mut slots[slot]) } else { slots[slot].clone() }
            });
            records.push(Record {
                names: form.names.clone(),
                time: own_time.unwrap_or_else(|| session_time.trunc_subsecs(0)),
                values: values.collect(),
            });
        };
        if passes.is_empty() {
            add(&message.alone, &mut slots);
        }
        let mut pass_values = pass_values.into_iter();
        for form in passes.into_iter().map(|group| &message.groups[group]) {
            for (slot, value) in slots[form.own.clone()].iter_mut().zip(&mut pass_values) {
                *slot = value;
            }
            add(form, &mut slots);
        }
        let note = first_fault.map(|fault| {
            let others = if faults > 1 { format!(", in {faults} records") } else { String::new() };
            format!("`{}`: the time {fault}, so the session's stands in{others}", message.name)
        });
        Reading { records, note }
    }
}
