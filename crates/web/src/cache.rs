//! What has lately been made of the archives, up to a fixed number of bytes.

use std::collections::VecDeque;
use std::path::PathBuf;

use axum::body::Bytes;

use crate::dive_address::DiveAddress;

/// An open page asks for its plots only when they change, so a miss is rare and this can be small.
const MOST_BYTES: usize = 8 << 20;
const MOST_ENTRIES: usize = 200;

/// What is made of an archive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Product {
    Plots,
    Downloads,
    DivePlots(DiveAddress),
    DivePage(DiveAddress),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Key {
    pub(crate) archive: PathBuf,
    pub(crate) product: Product,
}

#[derive(Clone)]
pub(crate) struct Entry {
    /// Of the archive that it was made of.
    pub(crate) version: String,
    pub(crate) bytes: Bytes,
}

/// The entry that was used last is last.
#[derive(Default)]
pub(crate) struct Cache(VecDeque<(Key, Entry)>);

impl Cache {
    pub(crate) fn get(&mut self, key: &Key) -> Option<Entry> {
        let place = self.0.iter().position(|(other, _)| other == key)?;
        let (key, entry) = self.0.remove(place)?;
        self.0.push_back((key, entry.clone()));
        Some(entry)
    }

    pub(crate) fn put(&mut self, key: Key, entry: Entry) {
        self.0.retain(|(other, _)| *other != key);
        let room = MOST_BYTES.saturating_sub(entry.bytes.len());
        while self.0.len() >= MOST_ENTRIES || self.bytes() > room {
            self.0.pop_front();
        }
        self.0.push_back((key, entry));
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(|(_, entry)| entry.bytes.len()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_version_replaces_the_old_and_the_least_used_makes_room() {
        let key = |name: &str| Key { archive: name.into(), product: Product::Plots };
        let entry =
            |version: &str| Entry { version: version.into(), bytes: vec![0; 3 << 20].into() };
        let mut cache = Cache::default();
        for (name, version) in [("a", "1"), ("b", "1"), ("b", "2")] {
            cache.put(key(name), entry(version));
        }
        assert_eq!(cache.get(&key("b")).unwrap().version, "2");
        assert!(cache.get(&key("a")).is_some());
        cache.put(key("c"), entry("1"));
        assert_eq!(["a", "b", "c"].map(|it| cache.get(&key(it)).is_some()), [true, false, true]);
    }
}
