mod input;
pub(super) mod output;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use chrono::{SubsecRound, Utc};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sbdshore_export::{DropText, EXPORTERS, Error, ExportFlag, Exporter, Request, Source};

use self::input::Input;
use self::output::Output;
use super::count;
use crate::cli::Cli;

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("source").required(true).multiple(true)))]
pub(crate) struct Args {
    /// The kind of file. The last five are for XBT drops
    #[arg(long, ignore_case = true, value_parser = formats())]
    format: &'static Exporter,
    /// The file to write, or - for standard output; for several drops as csiro, meta, sage or calc, a folder
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    /// One of the station's vehicles
    #[arg(long, group = "source")]
    serial: Option<u32>,
    /// The vehicle's mission [default: its latest]; alone, every vehicle on that mission
    #[arg(long, group = "source")]
    mission: Option<String>,
    /// An archive, a Turo drop file or a PD0 file, in place of the station's
    #[arg(group = "source", conflicts_with_all = ["serial", "mission"])]
    file: Option<PathBuf>,
    /// profiles, fixes, engineering, currents, waypoints, commands, doppler or flight; a float's fall, rise,
    /// drift, pump and others; an ADCP's ensembles or waves; a drop file's samples [default: profiles, or ensembles]
    #[arg(long)]
    table: Option<String>,
    /// Only the dives or drops of this number
    #[arg(long, allow_negative_numbers = true)]
    dive: Option<i32>,
    /// For the sound speeds of calc [default: the one behind a drop file's own speeds, or else 35]
    #[arg(long, value_name = "PSU", value_parser = salinity)]
    salinity: Option<f64>,
    /// For the jjvv of drops that have none, as in the BOM formats. SHIP is the usual mask
    #[arg(long)]
    call_sign: Option<String>,
}

fn formats() -> impl TypedValueParser<Value = &'static Exporter> {
    let names = PossibleValuesParser::new(EXPORTERS.iter().map(|exporter| exporter.name));
    names.try_map(|name| Exporter::named(&name).ok_or("no such format"))
}

fn salinity(text: &str) -> Result<f64, &'static str> {
    let psu = text.parse().ok().filter(|psu| (0.0..=45.0).contains(psu));
    psu.ok_or("expected a number from 0 to 45, such as 34.5")
}

pub(crate) fn run(cli: &Cli, args: &Args) -> Result<ExitCode> {
    let exporter = args.format;
    let format = exporter.name;
    for (flag, name, is_given) in [
        (ExportFlag::Table, "--table", args.table.is_some()),
        (ExportFlag::Salinity, "--salinity", args.salinity.is_some()),
        (ExportFlag::CallSign, "--call-sign", args.call_sign.is_some()),
    ] {
        if is_given && !exporter.flags.contains(&flag) {
            tracing::warn!("{name} has no effect on --format {format}");
        }
    }
    let mut input = match &args.file {
        Some(path) => Input::of_file(path)?,
        None => Input::of_station(&cli.load_config()?, args)?,
    };
    if let Some(number) = args.dive {
        input.keep_dive(number)?;
    }
    let mut request = Request::new(exporter, Utc::now().trunc_subsecs(0));
    request.table = args.table.as_deref().map(str::to_ascii_lowercase);
    request.salinity_psu = args.salinity;
    request.call_sign = args.call_sign.clone();
    if let (Source::DropFile(_), Some(path)) = (&input.source, &args.file) {
        request.path = std::path::absolute(path)?.display().to_string();
    }

    let Input { name, source, protected } = input;
    let explain = |error: Error| {
        // A closed pipe must stay an I/O error, which `main` forgives.
        let error = match error {
            Error::Io(cause) => anyhow!(cause),
            other => anyhow!(other),
        };
        error.context(format!("cannot export {name} as {format}"))
    };
    let mut output = Output::sparing(&protected);
    let mut notes = Vec::new();
    if exporter.holds_one_drop() {
        let drops = request.each_drop(source, &mut notes).map_err(explain)?;
        add_drops(&mut output, &args.out, &drops)?;
    } else {
        output.add(&args.out, |out| request.write(source, out, &mut notes).map_err(explain))?;
    }
    output.finish()?;
    notes.iter().for_each(|note| tracing::warn!("{note}"));
    Ok(ExitCode::SUCCESS)
}

fn add_drops(output: &mut Output, out: &Path, drops: &[DropText]) -> Result<()> {
    let mut add = |path: &Path, drop: &DropText| {
        output.add(path, |out| Ok(out.write_all(drop.text.as_bytes())?))
    };
    if let [drop] = drops
        && !output::is_folder(out)
    {
        return add(out, drop);
    }
    ensure!(
        !output::is_standard_output(out) && (out.is_dir() || !out.exists()),
        "there are {} and each needs a file; give --out a folder, or choose one with --dive",
        count(drops.len(), "drop")
    );
    fs::create_dir_all(out).with_context(|| format!("cannot make the folder {}", out.display()))?;
    drops.iter().try_for_each(|drop| add(&out.join(&drop.file_name), drop))?;
    tracing::info!("{} in the folder {}", count(drops.len(), "file"), out.display());
    Ok(())
}
