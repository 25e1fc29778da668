//! The command line: arguments in, exit code out.

mod allocator;
mod cli;
mod commands;
mod logging;
mod platform_args;
mod publish;

use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::filter::LevelFilter;

fn main() -> ExitCode {
    let cli = cli::Cli::parse();
    // The demo tells its own story, which the daemon's log would repeat.
    let is_demo = matches!(cli.command, cli::Command::Demo(_));
    let level = if is_demo { LevelFilter::ERROR } else { LevelFilter::INFO };
    logging::init(cli.verbose, matches!(cli.command, cli::Command::Run { .. }), level);
    sbdshore_gateway::install_crypto();
    cli.run().unwrap_or_else(|error| {
        // Whoever reads our output, such as `head`, has seen enough.
        if error
            .downcast_ref::<std::io::Error>()
            .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        tracing::error!("{error:#}");
        ExitCode::FAILURE
    })
}
