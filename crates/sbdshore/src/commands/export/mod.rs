pub(super) mod output;

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use chrono::{SubsecRound, Utc};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sbdshore_export::{Deployment, DropText, Error, Format, Problem, Request, Source};
use sbdshore_station::config::{Config, Vehicle};

use self::output::Output;
use super::count;
use crate::cli::Cli;

/// A file that an editor has ruined can have a problem on every line.
const MOST_PROBLEMS_SHOWN: usize = 20;

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("source").required(true).multiple(true)))]
pub(crate) struct Args {
    /// The kind of file. The last five are for XBT drops
    #[arg(long, ignore_case = true, value_parser = formats())]
    format: Format,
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

fn formats() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::ALL.map(Format::name));
    names.try_map(|name| Format::named(&name).ok_or("no such format"))
}

fn salinity(text: &str) -> Result<f64, &'static str> {
    let psu = text.parse().ok().filter(|psu| (0.0..=45.0).contains(psu));
    psu.ok_or("expected a number from 0 to 45, such as 34.5")
}

pub(super) fn run(cli: &Cli, args: &Args) -> Result<ExitCode> {
    let format = args.format;
    for (flag, is_given, applies) in [
        ("--table", args.table.is_some(), matches!(format, Format::Csv | Format::Netcdf)),
        ("--salinity", args.salinity.is_some(), format == Format::Calc),
        ("--call-sign", args.call_sign.is_some(), format == Format::Jjvv),
    ] {
        if is_given && !applies {
            tracing::warn!("{flag} has no effect on --format {format}");
        }
    }
    let mut input = match &args.file {
        Some(path) => Input::of_file(path)?,
        None => Input::of_station(&cli.load_config()?, args)?,
    };
    if let Some(number) = args.dive {
        input.keep_dive(number)?;
    }
    let mut request = Request::new(format, Utc::now().trunc_subsecs(0));
    request.table = args.table.as_deref().map(str::to_ascii_lowercase);
    (request.salinity_psu, request.call_sign) = (args.salinity, args.call_sign.clone());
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
    let (mut output, mut notes) = (Output::sparing(&protected), Vec::new());
    if format.holds_one_drop() {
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

struct Input {
    /// For messages.
    name: String,
    source: Source,
    /// What `--out` must not replace.
    protected: Vec<PathBuf>,
}

impl Input {
    fn of_file(path: &Path) -> Result<Self> {
        let read = || Source::read(File::open(path)?);
        let source = read().with_context(|| format!("cannot read {}", path.display()))?;
        if let Source::Archives(deployments) = &source {
            deployments.iter().for_each(|deployment| report(path, &deployment.problems));
        }
        Ok(Self { name: path.display().to_string(), source, protected: vec![path.to_owned()] })
    }

    fn of_station(config: &Config, args: &Args) -> Result<Self> {
        let mission = args.mission.as_deref();
        let (name, vehicles) = match (args.serial, mission.unwrap_or_default()) {
            (Some(serial), _) => {
                (format!("vehicle {serial}"), vec![config.find_vehicle(serial, mission)?])
            }
            (None, mission) => (format!("mission {mission}"), vehicles_on(config, mission)?),
        };
        let path_of = |vehicle: &Vehicle| vehicle.file().map(|file| config.path_of(&file));
        let mut deployments = Vec::new();
        for (vehicle, path) in vehicles.into_iter().filter_map(|it| Some((it, path_of(it)?))) {
            let serial = vehicle.settings.serial;
            match fs::read(&path) {
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    tracing::warn!("vehicle {serial} has no file {}", path.display());
                }
                read => {
                    let read = Deployment::read(
                        &read.with_context(|| format!("cannot read {}", path.display()))?,
                    );
                    report(&path, &read.problems);
                    deployments.push(Deployment {
                        serial: Some(serial),
                        platform: Some(vehicle.platform),
                        ..read
                    });
                }
            }
        }
        ensure!(!deployments.is_empty(), "cannot export {name}: it has no archive yet");
        let mut protected: Vec<_> = config.vehicles().iter().filter_map(path_of).collect();
        protected.extend(config.missions.iter().map(|mission| mission.path.clone()));
        protected.push(config.path.clone());
        protected
            .extend(config.data_dir.read_dir().into_iter().flatten().flatten().map(|it| it.path()));
        Ok(Self { name, source: Source::Archives(deployments), protected })
    }

    fn keep_dive(&mut self, number: i32) -> Result<()> {
        let Source::Archives(deployments) = &mut self.source else {
            anyhow::bail!("--dive chooses from an archive, and {} is none", self.name);
        };
        deployments.iter_mut().for_each(|it| it.dives.retain(|dive| dive.number == number));
        deployments.retain(|deployment| !deployment.dives.is_empty());
        ensure!(!deployments.is_empty(), "{} has no dive or drop {number}", self.name);
        Ok(())
    }
}

/// A mission's file names it before its `name` does, since two missions may share that.
fn vehicles_on<'a>(config: &'a Config, name: &str) -> Result<Vec<&'a Vehicle>> {
    let missions = || config.missions.iter();
    let mut found: Vec<_> = missions().filter(|it| it.key.eq_ignore_ascii_case(name)).collect();
    if found.is_empty() {
        found = missions().filter(|it| it.name.eq_ignore_ascii_case(name)).collect();
    }
    ensure!(
        !found.is_empty(),
        "there is no mission named {name:?} in {}",
        config.missions_dir.display()
    );
    let is_on =
        |vehicle: &&Vehicle| vehicle.mission.as_ref().is_some_and(|own| found.contains(&own));
    let mut vehicles: Vec<&Vehicle> = config.vehicles().iter().filter(is_on).collect();
    vehicles.sort_by_key(|vehicle| (vehicle.settings.serial, vehicle.start));
    Ok(vehicles)
}

fn report(path: &Path, problems: &[Problem]) {
    let (shown, rest) = problems.split_at(problems.len().min(MOST_PROBLEMS_SHOWN));
    shown.iter().for_each(|problem| tracing::warn!("{}: {problem}", path.display()));
    if !rest.is_empty() {
        tracing::warn!("{}: {}", path.display(), count(rest.len(), "more problem"));
    }
}
