//! The one thread that reads archives for the pages.
//!
//! It has one archive open at a time, so memory does not grow with the number of open pages. That
//! archive stays open for a while, so a step to the next dive does not index it again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, thread};

use axum::body::Bytes;
use sbdshore_observations::Dives;
use tokio::sync::oneshot;

use crate::archive::Archive;
use crate::cache::{Cache, Entry, Key, Product};
use crate::error::Failure;

const CLOSE_AFTER: Duration = Duration::from_secs(60);

type Job = Box<dyn FnOnce(&mut OpenArchive) + Send>;

pub(crate) struct Reader {
    jobs: Sender<Job>,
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
        let (jobs, queue) = mpsc::channel();
        thread::Builder::new().name("web-reader".to_owned()).spawn(move || serve(&queue))?;
        Ok(Self { jobs, cache: Arc::default() })
    }

    pub(crate) async fn read<T: Send + 'static>(
        &self,
        archive: &Archive,
        work: impl FnOnce(&mut Dives) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let archive = archive.clone();
        self.run(move |open| work(open.dives(&archive, &archive.version())?)).await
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
        self.run(move |open| {
            let version = archive.version();
            // Another page may have asked for the same just before.
            if let Some(bytes) = kept(&cache, &key, &version) {
                return Ok(bytes);
            }
            let bytes = Bytes::from(make(open.dives(&archive, &version)?)?.into_boxed_slice());
            lock(&cache).put(key, Entry { version, bytes: bytes.clone() });
            Ok(bytes)
        })
        .await
    }

    /// What was last made of the archive, however it has changed since.
    pub(crate) fn last_made(&self, archive: &Archive, product: Product) -> Option<Bytes> {
        let key = Key { archive: archive.path.clone(), product };
        lock(&self.cache).get(&key).map(|entry| entry.bytes)
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut OpenArchive) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (reply, answer) = oneshot::channel();
        let job = move |open: &mut OpenArchive| {
            // Work that nobody waits for any more would let the queue grow without end.
            if !reply.is_closed() {
                let _ = reply.send(work(open));
            }
        };
        self.jobs.send(Box::new(job)).or(Err(Failure::Fault))?;
        answer.await.unwrap_or(Err(Failure::Fault))
    }
}

fn serve(queue: &Receiver<Job>) {
    let mut open = OpenArchive::default();
    loop {
        let keeps_archive = match queue.recv_timeout(CLOSE_AFTER) {
            Ok(job) => catch_unwind(AssertUnwindSafe(|| job(&mut open))).is_ok(),
            Err(RecvTimeoutError::Timeout) => false,
            Err(RecvTimeoutError::Disconnected) => return,
        };
        if !keeps_archive {
            open = OpenArchive::default();
        }
    }
}

fn lock(cache: &Mutex<Cache>) -> MutexGuard<'_, Cache> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

fn kept(cache: &Mutex<Cache>, key: &Key, version: &str) -> Option<Bytes> {
    lock(cache).get(key).filter(|entry| entry.version == version).map(|entry| entry.bytes)
}
