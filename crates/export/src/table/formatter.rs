//! Formats dives on a second thread, while the first reads the next ones and writes the last.

use std::io::Write;
use std::sync::mpsc;
use std::thread;

use sbdshore_observations::{Dive, Table};

use super::cells::Cells;
use crate::Error;

/// About so many rows are handed over at a time.
const BATCH_ROWS: usize = 2000;
/// What a dive weighs besides its tables.
const ROWS_A_DIVE: usize = 30;
const MOST_BATCHES: usize = 4;

/// It goes there and back, so that each thread frees only its own memory.
#[derive(Default)]
struct Batch {
    dives: Vec<Dive>,
    text: Cells,
}

type Read = Result<Dive, sbdshore_observations::Error>;

/// Writes the rows that `add_rows` makes of each dive, in order.
pub(super) fn write_all(
    mut dives: impl Iterator<Item = Read>,
    add_rows: impl Fn(&mut Dive, &mut Cells) + Sync,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let add_rows = &add_rows;
    thread::scope(|scope| {
        let (hand_over, handed_over) = mpsc::channel::<Batch>();
        let (hand_back, handed_back) = mpsc::channel();
        thread::Builder::new().spawn_scoped(scope, move || {
            handed_over.into_iter().try_for_each(|mut batch| {
                batch.dives.iter_mut().for_each(|dive| add_rows(dive, &mut batch.text));
                hand_back.send(batch).ok()
            })
        })?;
        // Empty batches go round first, and each one that comes back is written and filled anew.
        let unused = std::iter::repeat_with(Batch::default).take(MOST_BATCHES);
        let mut hand_over = Some(hand_over);
        for mut batch in unused.chain(handed_back) {
            batch.text.write_rows(out)?;
            batch.refill(&mut dives)?;
            // Once this is dropped, the other thread finishes what it has, and the loop ends.
            hand_over.take_if(|_| batch.dives.is_empty());
            if let Some(hand_over) = &hand_over {
                // It fails only after a panic over there, which the scope passes on.
                let _ = hand_over.send(batch);
            }
        }
        Ok(())
    })
}

impl Batch {
    fn refill(&mut self, dives: &mut impl Iterator<Item = Read>) -> Result<(), Error> {
        self.dives.clear();
        let mut rows = 0;
        while rows < BATCH_ROWS {
            let Some(dive) = dives.next().transpose()? else { break };
            let tables = dive.profiles.iter().chain(&dive.series);
            rows += ROWS_A_DIVE + tables.map(Table::rows).sum::<usize>();
            self.dives.push(dive);
        }
        Ok(())
    }
}
