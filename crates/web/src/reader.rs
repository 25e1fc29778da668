//! The one thread that reads archives for the pages.
//!
//! It has one archive open at a time, so memory does not grow with the number of open pages. That
//! archive stays open for a while, so a step to the next dive does not index it again.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::body::Bytes;
use sbdshore_observations::Dives;

use crate::archive::Archive;
use crate::cache::{Cache, Entry, Key, Product};
use crate::error::Failure;
use crate::worker::Worker;

pub(crate) struct Reader {
    worker: Worker<OpenArchive>,
    cache: Arc<Mutex<Cache>>,
}

/// With its version.
#[derive(Default)]
struct OpenArchive(Option<(String, Dives)>);

impl OpenArchive {
    fn dives(&mut self, archive: &Archive, version: &str) -> Result<&mut Dives, Failure> {
        // Any other is closed before this one is indexed.
        let same = self.0.take().filter(|(open, _)| open == version);
        let open = match same {
            Some(open) => open,
            None => (version.to_owned(), archive.dives_so_far()?),
        };
        Ok(&mut self.0.insert(open).1)
    }
}

impl Reader {
    pub(crate) fn start() -> io::Result<Self> {
        Ok(Self { worker: Worker::start("web-reader")?, cache: Arc::default() })
    }

    pub(crate) async fn read<T: Send + 'static>(
        &self,
        archive: &Archive,
        work: impl FnOnce(&mut Dives) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let archive = archive.clone();
        self.worker.run(move |open| work(open.dives(&archive, &archive.version())?)).await
    }

    /// What `make` gives for the archive as it is now. That is made once for each version.
    pub(crate) async fn current(
        &self,
        archive: &Archive,
        product: Product,
        make: impl FnOnce(&mut Dives) -> Result<Vec<u8>, Failure> + Send + 'static,
    ) -> Result<Bytes, Failure> {
        let key = Key { archive: archive.path.clone(), product };
        if let Some(bytes) = kept(&self.cache, &key, &archive.version()) {
            return Ok(bytes);
        }
        let (archive, cache) = (archive.clone(), self.cache.clone());
        let look_up_or_make = move |open: &mut OpenArchive| {
            let version = archive.version();
            // Another page may have asked for the same just before.
            if let Some(bytes) = kept(&cache, &key, &version) {
                return Ok(bytes);
            }
            let bytes = Bytes::from(make(open.dives(&archive, &version)?)?.into_boxed_slice());
            lock(&cache).put(key, Entry { version, bytes: bytes.clone() });
            Ok(bytes)
        };
        self.worker.run(look_up_or_make).await
    }

    /// What was last made of the archive, however it has changed since.
    pub(crate) fn last_made(&self, archive: &Archive, product: Product) -> Option<Bytes> {
        let key = Key { archive: archive.path.clone(), product };
        lock(&self.cache).get(&key).map(|entry| entry.bytes)
    }
}

fn lock(cache: &Mutex<Cache>) -> MutexGuard<'_, Cache> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

fn kept(cache: &Mutex<Cache>, key: &Key, version: &str) -> Option<Bytes> {
    lock(cache).get(key).filter(|entry| entry.version == version).map(|entry| entry.bytes)
}
