//! One line on standard error for each event.
//!
//! Only `tracing` events are shown. The libraries that print passwords at their trace level
//! (async-imap, ureq) use the `log` crate, which is given no logger, so no setting can show them.

use std::fmt;

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

/// A daemon's lines are `dated`; a short command's need not be. The level is the `usual` one, unless
/// another is asked for.
pub(crate) fn init(verbose: bool, dated: bool, usual: LevelFilter) {
    let asked = std::env::var("RUST_LOG").ok().and_then(|filter| filter.parse::<Targets>().ok());
    let asked = asked.and_then(|filter| {
        filter
            .iter()
            .filter(|(target, _)| target.starts_with("sbdshore"))
            .map(|(_, level)| level)
            .max()
            .or(filter.default_level())
    });
    // A command's failure is told as an error, so that level is always on.
    let level =
        if verbose { LevelFilter::DEBUG } else { asked.unwrap_or(usual).max(LevelFilter::ERROR) };
    let lines = tracing_subscriber::fmt::layer()
        .event_format(Lines { journal: stderr_is_journal(), dated })
        .with_writer(std::io::stderr);
    tracing_subscriber::registry()
        .with(lines.log_internal_errors(false))
        .with(Targets::new().with_target("sbdshore", level))
        .init();
}

fn stderr_is_journal() -> bool {
    let stream =
        rustix::fs::fstat(std::io::stderr()).map(|stat| format!("{}:{}", stat.st_dev, stat.st_ino));
    stream.is_ok_and(|stream| std::env::var("JOURNAL_STREAM") == Ok(stream))
}

struct Lines {
    /// The journal adds its own time, and takes a priority in place of a word.
    journal: bool,
    dated: bool,
}

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static>
    FormatEvent<S, N> for Lines
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let (priority, word) = match *event.metadata().level() {
            Level::ERROR => (3, "error"),
            Level::WARN => (4, "warning"),
            Level::INFO => (6, "info"),
            _ => (7, "debug"),
        };
        let mut message = String::new();
        context.format_fields(Writer::new(&mut message), event)?;
        let message = message.replace('\n', "\\n").replace('\r', "\\r");
        if self.journal {
            writeln!(out, "<{priority}>{message}")
        } else if self.dated {
            writeln!(
                out,
                "{} {word}: {message}",
                sbdshore_station::format::stamp(sbdshore_station::now())
            )
        } else {
            writeln!(out, "{word}: {message}")
        }
    }
}
