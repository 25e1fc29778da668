//! The listeners' messages of one transaction.
//!
//! A commit writes about as much for one message as for a hundred. So when many senders call at
//! once, each round of them is confirmed from the journal alone, and their next messages join the
//! same transaction. Fewer messages are confirmed after their lines are written.

use std::time::{Duration, Instant};

use sbdshore_gateway::{Delivery, Reply};

use super::inbox::{Inbox, Load};
use super::journal_thread::{JournalThread, Writing};
use crate::writer::Journaled;

/// So many messages at once are a burst.
const LEAST_MESSAGES: usize = 8;
/// No round begins later, so that lines and other input do not wait for long.
const LONGEST: Duration = Duration::from_millis(100);
/// A sender with a backlog calls again within this time of its confirmation.
const NEXT_ROUND_WITHIN: Duration = Duration::from_millis(5);

pub(super) struct Burst<'a> {
    journal: &'a JournalThread,
    inbox: &'a mut Inbox,
    deliveries: &'a mut Vec<Delivery>,
    /// How many of them have been handed to the writer.
    handed_over: usize,
    /// Of the latest round. The earlier ones are durable.
    writing: Writing,
    began: Instant,
}

impl<'a> Burst<'a> {
    /// `deliveries` is the first round. It gains the later ones, and those that are confirmed
    /// lose their replies.
    pub(super) fn begin(
        journal: &'a JournalThread,
        inbox: &'a mut Inbox,
        deliveries: &'a mut Vec<Delivery>,
    ) -> Self {
        let writing = journal.write(deliveries);
        Self { journal, inbox, deliveries, handed_over: 0, writing, began: Instant::now() }
    }

    fn gather_round(&mut self) {
        let load = Load::of(self.deliveries);
        let is_burst = self.deliveries.len() >= LEAST_MESSAGES;
        let may_go_on = is_burst && load.has_room() && self.began.elapsed() < LONGEST;
        if !may_go_on || !self.writing.succeeds() {
            return;
        }
        self.deliveries.iter_mut().filter_map(|it| it.reply.take()).for_each(Reply::confirm);
        let round = self.inbox.awaited_deliveries(NEXT_ROUND_WITHIN, load);
        if !round.is_empty() {
            self.writing = self.journal.write(&round);
            self.deliveries.extend(round);
        }
    }
}

impl Journaled for Burst<'_> {
    fn next_round(&mut self) -> Option<&[Delivery]> {
        if self.handed_over == self.deliveries.len() {
            self.gather_round();
        }
        let first = std::mem::replace(&mut self.handed_over, self.deliveries.len());
        Some(&self.deliveries[first..]).filter(|round| !round.is_empty())
    }

    fn are_durable(&mut self) -> bool {
        self.writing.succeeds()
    }
}
