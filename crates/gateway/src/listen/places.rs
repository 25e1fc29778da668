//! Bounds a listener's connections. When all places are taken, a newcomer gets that of the
//! connection which has come least far, so that idle ones can keep no sender out.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::Notify;

/// Three listeners and the fleet page stay within the usual 1,024 open files.
pub(super) const MAX_CONNECTIONS: usize = 200;

/// How far a connection has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Answered,
    Silent,
    Talking,
    /// It has given a webhook's secret.
    Admitted,
    /// Its message is with the station, and nothing may cut it off.
    Whole,
}

struct Occupant {
    stage: Stage,
    displaced: Arc<Notify>,
}

#[derive(Default)]
struct Table {
    /// Oldest first.
    occupants: BTreeMap<u64, Occupant>,
    next_number: u64,
}

#[derive(Clone, Default)]
pub(super) struct Places(Arc<Mutex<Table>>);

impl Places {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if every place has a message that waits for the station.
    pub(super) fn take(&self) -> Option<Place> {
        let mut table = self.table();
        if table.occupants.len() >= MAX_CONNECTIONS {
            let unfinished = table.occupants.iter().filter(|(_, it)| it.stage < Stage::Whole);
            let (&number, _) = unfinished.min_by_key(|(_, it)| it.stage)?;
            table.occupants.remove(&number)?.displaced.notify_one();
        }
        let number = table.next_number;
        table.next_number += 1;
        let displaced = Arc::new(Notify::new());
        let occupant = Occupant { stage: Stage::Silent, displaced: displaced.clone() };
        table.occupants.insert(number, occupant);
        Some(Place { places: self.clone(), number, displaced })
    }
}

/// It is free again when it is dropped.
pub(super) struct Place {
    places: Places,
    number: u64,
    displaced: Arc<Notify>,
}

impl Place {
    pub(super) fn reach(&self, stage: Stage) {
        if let Some(occupant) = self.places.table().occupants.get_mut(&self.number) {
            occupant.stage = stage;
        }
    }

    /// `None` once it is displaced.
    pub(super) fn stage(&self) -> Option<Stage> {
        self.places.table().occupants.get(&self.number).map(|occupant| occupant.stage)
    }

    pub(super) async fn displaced(&self) {
        self.displaced.notified().await;
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.places.table().occupants.remove(&self.number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_silent_connection_yields_and_a_whole_message_never_does() {
        let places = Places::default();
        let mut taken: Vec<Place> = (0..MAX_CONNECTIONS).map(|_| places.take().unwrap()).collect();
        taken[0].reach(Stage::Talking);
        taken.extend(places.take());
        let stages = [0, 1, 2].map(|number| taken[number].stage());
        assert_eq!(stages, [Some(Stage::Talking), None, Some(Stage::Silent)]);

        taken.iter().for_each(|place| place.reach(Stage::Whole));
        assert!(places.take().is_none());
        taken.pop();
        assert!(places.take().is_some());
    }
}
