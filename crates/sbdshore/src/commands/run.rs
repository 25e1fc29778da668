use std::sync::Arc;

use anyhow::{Context, Result};
use sbdshore_station::Error;
use sbdshore_station::config::Config;
use sbdshore_station::daemon::{self, Mode, Shared};
use tokio::signal::unix::{SignalKind, signal};

use super::{block_on, describe};
use crate::{allocator, publish};

pub(crate) fn run(config: Config, once: bool) -> Result<()> {
    if config.web.is_some() && !once {
        allocator::restart_to_return_large_buffers();
    }
    if !config.has_sources() {
        tracing::warn!(
            "{} has no [[mailbox]] or [[listen]], so mail comes only by `import`",
            config.path.display()
        );
    }
    let shared = Shared::new(config);
    if once {
        return run_once(&shared);
    }
    sbdshore_web::serve(shared.clone()).context("cannot start the fleet page")?;
    publish::start(shared.clone()).context("cannot start to publish")?;
    block_on(daemon::run(shared, Mode::Watch, std::future::pending()))??;
    Ok(())
}

fn run_once(shared: &Arc<Shared>) -> Result<()> {
    let drained = block_on(daemon::run(shared.clone(), Mode::DrainOnce, std::future::pending()))?;
    let config = shared.config();
    // What has come is published even if a mailbox was out of reach.
    let has_run = matches!(drained, Ok(_) | Err(Error::Refused(_))) && !shared.is_stopping();
    let published = if has_run && config.publications().next().is_some() {
        block_on(publish_until_signal(config))?
    } else {
        Ok(())
    };
    say!("{}", describe(&drained?, "email"));
    published
}

/// The daemon has taken over these signals for good, so they would no longer end the process.
async fn publish_until_signal(config: Arc<Config>) -> Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    tokio::select! {
        published = tokio::task::spawn_blocking(move || publish::once(&config)) => published?,
        _ = terminate.recv() => Ok(()),
        _ = interrupt.recv() => Ok(()),
    }
}
