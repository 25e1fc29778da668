mod choice;
mod drop_files;
mod input;
mod job;
pub(super) mod output;
mod sessions;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use chrono::{SubsecRound, Utc};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sbdshore_export::{EXPORTERS, Error, ExportFlag, Exporter, Request};

use self::choice::Choice;
use self::input::Opener;
use self::job::Job;
pub(crate) use self::job::file_stem;
use super::incomplete::Waiting;
use crate::cli::Cli;

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("source").required(true).multiple(true)))]
pub(crate) struct Args {
    /// The kind of file. The last five are for XBT drops [default: by the ending of --out]
    #[arg(long, ignore_case = true, value_parser = formats())]
    format: Option<&'static Exporter>,
    /// The file to write, - for standard output, or a folder for a file each
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    #[command(flatten)]
    choice: Choice,
    /// An archive, a Turo drop file or a PD0 file, in place of the station's
    #[arg(group = "source", conflicts_with_all = ["serial", "mission", "all"])]
    file: Option<PathBuf>,
    /// profiles, sessions, fixes, engineering, currents, waypoints, commands, doppler or flight; a float's fall, rise,
    /// drift, pump and others; an ADCP's ensembles or waves; a drop file's samples; a layout's message
    /// [default: profiles, ensembles, or the message with the most records]
    #[arg(long)]
    table: Option<String>,
    /// For the sound speeds of calc [default: the one behind a drop file's own speeds, or else 35]
    #[arg(long, value_name = "PSU", value_parser = salinity)]
    salinity: Option<f64>,
    /// For the jjvv or bufr of drops that have none, as in the BOM formats. SHIP is the usual mask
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
    export(cli, args).or_else(|error| {
        let Some(Error::Metadata(missing)) = error.downcast_ref() else { return Err(error) };
        if args.file.is_some() {
            tracing::error!(
                "{error:#}; a file has only the station's, so export a vehicle with --serial"
            );
        } else {
            tracing::error!("{error:#}; add these to the configuration, and fill them in");
        }
        // The log would put it on one line.
        io::stderr().write_all(missing.to_toml().as_bytes())?;
        Ok(ExitCode::FAILURE)
    })
}

fn export(cli: &Cli, args: &Args) -> Result<ExitCode> {
    let Some(exporter) = args.exporter() else {
        let plain = EXPORTERS.iter().filter(|it| !it.names_its_files());
        let endings: Vec<_> = plain.map(|it| format!(".{}", it.extension)).collect();
        tracing::error!("give --format, or an --out that ends in one of {}", endings.join(", "));
        return Ok(ExitCode::from(2));
    };
    let mut request = args.request(exporter);
    if args.file.is_some() && exporter.names_its_files() && cli.config_path().is_some() {
        request.metadata = cli.load_config()?.metadata;
    }
    let wanted = request.wanted(args.choice.selection()?);
    output::keep_scratch_beside(&args.out);
    let mut opener = Opener { request: &request, wanted, waiting: Waiting::default() };
    if let Some(path) = &args.file {
        let mut job = Job::new(args, &request, std::slice::from_ref(path));
        job.add_file(&opener, path)?;
        job.finish()?;
    } else {
        let config = cli.load_config()?;
        let vehicles = args.choice.vehicles(&config)?;
        opener.waiting = Waiting::of(&config);
        let mut job = Job::new(args, &request, &input::station_files(&config));
        job.add_vehicles(&opener, &config, &vehicles)?;
        job.finish()?;
    }
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn exporter(&self) -> Option<&'static Exporter> {
        let by_ending = || Exporter::with_extension(self.out.extension()?.to_str()?);
        self.format.or_else(|| by_ending().filter(|_| !output::is_folder(&self.out)))
    }

    fn request(&self, exporter: &'static Exporter) -> Request {
        for (flag, name, is_given) in [
            (ExportFlag::Table, "--table", self.table.is_some()),
            (ExportFlag::Salinity, "--salinity", self.salinity.is_some()),
            (ExportFlag::CallSign, "--call-sign", self.call_sign.is_some()),
        ] {
            if is_given && !exporter.flags.contains(&flag) {
                tracing::warn!("{name} has no effect on --format {}", exporter.name);
            }
        }
        let mut request = Request::new(exporter, Utc::now().trunc_subsecs(0));
        request.table = self.table.as_deref().map(str::to_ascii_lowercase);
        request.salinity_psu = self.salinity;
        request.call_sign.clone_from(&self.call_sign);
        request
    }
}
