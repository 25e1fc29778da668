//! A thread that does costly jobs one at a time.
//!
//! The allocator keeps each thread's freed memory for that thread. So the same jobs on a pool of
//! threads would cost their peak once for each of them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{io, thread};

use tokio::sync::oneshot;

use crate::error::Failure;

const FORGET_AFTER: Duration = Duration::from_secs(60);

type Job<Kept> = Box<dyn FnOnce(&mut Kept) + Send>;

/// `Kept` passes from job to job, until the thread has been idle for a while.
pub(crate) struct Worker<Kept> {
    jobs: Sender<Job<Kept>>,
}

impl<Kept: Default + 'static> Worker<Kept> {
    pub(crate) fn start(name: &str) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        thread::Builder::new().name(name.to_owned()).spawn(move || serve(&queue))?;
        Ok(Self { jobs })
    }

    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Kept) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (reply, answer) = oneshot::channel();
        let job = move |kept: &mut Kept| {
            // Work that nobody waits for any more would let the queue grow without end.
            if !reply.is_closed() {
                let _ = reply.send(work(kept));
            }
        };
        self.jobs.send(Box::new(job)).or(Err(Failure::Fault))?;
        answer.await.unwrap_or(Err(Failure::Fault))
    }
}

fn serve<Kept: Default>(queue: &Receiver<Job<Kept>>) {
    let mut kept = Kept::default();
    loop {
        let is_still_good = match queue.recv_timeout(FORGET_AFTER) {
            Ok(job) => catch_unwind(AssertUnwindSafe(|| job(&mut kept))).is_ok(),
            Err(RecvTimeoutError::Timeout) => false,
            Err(RecvTimeoutError::Disconnected) => return,
        };
        if !is_still_good {
            kept = Kept::default();
        }
    }
}
