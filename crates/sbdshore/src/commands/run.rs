use anyhow::{Context, Result};
use sbdshore_station::config::Config;
use sbdshore_station::daemon::{self, Mode, Shared};

use super::{block_on, describe};

pub(crate) fn run(config: Config, once: bool) -> Result<()> {
    if !config.has_sources() {
        tracing::warn!(
            "{} has no [[mailbox]] or [[listen]], so mail comes only by `import`",
            config.path.display()
        );
    }
    let shared = Shared::new(config);
    if !once {
        sbdshore_web::serve(shared.clone()).context("cannot start the fleet page")?;
    }
    let tally = block_on(daemon::run(
        shared,
        if once { Mode::DrainOnce } else { Mode::Watch },
        std::future::pending(),
    ))??;
    if once {
        say!("{}", describe(&tally));
    }
    Ok(())
}
