#[derive(Debug, clap::Args)]
pub(crate) struct Args {}

pub(super) fn run(_cli: &crate::cli::Cli, _args: &Args) -> anyhow::Result<std::process::ExitCode> {
    anyhow::bail!("not built yet")
}
