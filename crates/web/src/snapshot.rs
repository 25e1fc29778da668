//! A reading of the store that all open pages share for a while.

use std::sync::Arc;
use std::time::{Duration, Instant};

use sbdshore_station::Inspector;
use sbdshore_station::config::Config;
use tokio::sync::Mutex;

use crate::error::Failure;
use crate::worker::Worker;

const KEPT_AT_LEAST: Duration = Duration::from_millis(500);
/// Reading a large fleet again and again takes at most one part in this many of the time.
const SHARE_OF_TIME: u32 = 10;

/// `Question` is what else the value depends on, besides the configuration.
pub(crate) struct Snapshot<Question, Value>(Arc<Mutex<Option<Kept<Question, Value>>>>);

struct Kept<Question, Value> {
    question: Question,
    value: Arc<Value>,
    config: Arc<Config>,
    until: Instant,
}

impl<Question, Value> Snapshot<Question, Value>
where
    Question: PartialEq + Send + 'static,
    Value: Send + Sync + 'static,
{
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    pub(crate) async fn get(
        &self,
        worker: &Worker<()>,
        config: Arc<Config>,
        question: Question,
        read: impl FnOnce(&Inspector) -> Result<Value, sbdshore_station::Error> + Send + 'static,
    ) -> Result<Arc<Value>, Failure> {
        let mut kept = self.0.clone().lock_owned().await;
        let is_fresh = |old: &&Kept<Question, Value>| {
            Instant::now() < old.until
                && old.question == question
                && Arc::ptr_eq(&old.config, &config)
        };
        if let Some(old) = kept.as_ref().filter(is_fresh) {
            return Ok(old.value.clone());
        }
        let read_and_keep = move |(): &mut ()| {
            let began = Instant::now();
            let value = Arc::new(read(&Inspector::open_or_empty(&config)?)?);
            let until = began + KEPT_AT_LEAST.max(began.elapsed() * SHARE_OF_TIME);
            *kept = Some(Kept { question, value: value.clone(), config, until });
            Ok(value)
        };
        worker.run(read_and_keep).await
    }
}
