//! The writer's queue, from which it takes deliveries in batches.

use std::time::{Duration, Instant};

use sbdshore_gateway::{Delivery, SourceEvent};

use super::Input;
use crate::writer::BATCH_SESSIONS;

const BATCH_RECEIPTS: usize = BATCH_SESSIONS as usize * 3 / 4;
const BATCH_BYTES: usize = 4 << 20;

/// How much of a batch is taken up.
#[derive(Default)]
pub(super) struct Load {
    receipts: usize,
    bytes: usize,
}

impl Load {
    pub(super) fn of(deliveries: &[Delivery]) -> Self {
        let mut load = Self::default();
        deliveries.iter().for_each(|delivery| load.add(delivery));
        load
    }

    fn add(&mut self, delivery: &Delivery) {
        self.receipts += delivery.receipts.len();
        self.bytes += delivery.receipts.iter().map(|receipt| receipt.raw.len()).sum::<usize>();
    }

    pub(super) fn has_room(&self) -> bool {
        self.receipts < BATCH_RECEIPTS && self.bytes < BATCH_BYTES
    }
}

pub(super) struct Inbox {
    queue: flume::Receiver<Input>,
    /// What ended the last batch. It comes before the queue.
    set_aside: Option<Input>,
}

impl Inbox {
    pub(super) fn new(queue: flume::Receiver<Input>) -> Self {
        Self { queue, set_aside: None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.set_aside.is_none() && self.queue.is_empty()
    }

    /// A batch of the deliveries that come next. It waits with `patience` for the first.
    pub(super) fn deliveries(&mut self, patience: Duration) -> Vec<Delivery> {
        self.take_while(patience, Load::default(), |_| true)
    }

    /// Like [`Self::deliveries`], for what has come to the listeners and fits on top of `load`.
    pub(super) fn awaited_deliveries(&mut self, patience: Duration, load: Load) -> Vec<Delivery> {
        self.take_while(patience, load, |delivery| delivery.reply.is_some())
    }

    /// The input that ended the last batch, unless that is a delivery too.
    pub(super) fn other_input(&mut self) -> Option<Input> {
        self.set_aside
            .take_if(|input| !matches!(input, Input::Source(_, SourceEvent::Delivered(_))))
    }

    /// Any input, or `None` once `deadline` has passed.
    pub(super) fn next_before(&mut self, deadline: Instant) -> Option<Input> {
        self.set_aside.take().or_else(|| self.queue.recv_deadline(deadline).ok())
    }

    fn take_while(
        &mut self,
        patience: Duration,
        mut load: Load,
        is_wanted: impl Fn(&Delivery) -> bool,
    ) -> Vec<Delivery> {
        let mut deliveries = Vec::new();
        let mut next = self.next_before(Instant::now() + patience);
        loop {
            match next {
                Some(Input::Source(_, SourceEvent::Delivered(delivery)))
                    if is_wanted(&delivery) =>
                {
                    load.add(&delivery);
                    deliveries.push(delivery);
                }
                other => {
                    self.set_aside = other;
                    return deliveries;
                }
            }
            next = if load.has_room() { self.queue.try_recv().ok() } else { None };
        }
    }
}
