//! A cycle's samples as tables.

use sbdshore_archive::lines::arvor::{Device, Leg, Optode, Sample, pressure_calibration};
use sbdshore_archive::lines::{Calibration, Scan};

use super::lines_of;
use crate::calibration::Scale;
use crate::platform::Segment;
use crate::variable::{PRESSURE, PUMPED, SALINITY, TEMPERATURE};
use crate::{Column, Flag, PROFILES, Table, TimeAndPlace, Variable};

/// The whole ascent. Its counts have one scale, whatever the file's header says.
pub(super) fn ascent(segment: &Segment) -> Option<Table> {
    let scans = &segment.profiles().next()?.scans;
    let column = |variable: &Variable, scale: Scale, counts: fn(&Scan) -> i32| {
        Column::new(variable.clone(), scans.iter().map(|scan| scale.apply(counts(scan))))
    };
    let pressure = column(&PRESSURE, pressure_calibration().into(), |it| it.pressure_counts);
    let pump_stop = lines_of!(ArvorPumpStop in [segment]).next().map(|line| line.pressure_dbar);
    let is_pumped: Vec<_> = pressure.values.iter().map(|&at| Some(at? > pump_stop?)).collect();
    let mut columns = vec![
        pressure,
        column(&TEMPERATURE, Calibration::<'T'>::default().into(), |it| it.temperature_counts),
        column(&SALINITY, Calibration::<'S'>::default().into(), |it| it.salinity_counts),
        Column::new(PUMPED.clone(), is_pumped.iter().map(|is_pumped| is_pumped.map(f64::from))),
    ];
    let oxygen = lines_of!(ArvorOxygen in [segment]).find(|it| it.levels.len() == scans.len());
    let optodes = oxygen.iter().flat_map(|line| &line.levels).map(|level| level.optode);
    columns.extend(optode_columns(&optodes.collect::<Vec<_>>()));

    let mut table = Table::new(PROFILES, columns);
    table.assess();
    let salinity = table.column_mut(&SALINITY)?;
    for (row, _) in is_pumped.iter().enumerate().filter(|&(_, &it)| it == Some(false)) {
        salinity.raise_flag(row, Flag::ProbablyBad);
    }
    Some(table)
}

pub(super) fn descent(segments: &[&Segment], at: TimeAndPlace) -> Table {
    let mut table = of_samples(Leg::Descent, &samples_of(Leg::Descent, segments));
    table.at = Some(at);
    table.assess();
    table
}

/// Those that have rows.
pub(super) fn series(segments: &[&Segment]) -> Vec<Table> {
    let timed = |leg| {
        let samples = samples_of(leg, segments);
        let times = samples.iter().map(|sample| sample.time).collect();
        Table { times, ..of_samples(leg, &samples) }
    };
    let tables = [Leg::Drift, Leg::NearSurface, Leg::InAir].map(timed).into_iter();
    tables.chain([hydraulics(segments)]).filter(|table| table.rows() > 0).collect()
}

/// Lines that came on top of a whole cycle are put in order by their first samples.
fn samples_of<'a>(leg: Leg, segments: &[&'a Segment]) -> Vec<&'a Sample> {
    let mut lines: Vec<_> = lines_of!(ArvorSeries in segments).filter(|it| it.leg == leg).collect();
    lines.sort_by_key(|line| line.samples.first().map(|sample| sample.time));
    lines.dedup();
    lines.into_iter().flat_map(|line| &line.samples).collect()
}

fn of_samples(leg: Leg, samples: &[&Sample]) -> Table {
    let column = |variable: &Variable, value: fn(&Sample) -> f64| {
        Column::new(variable.clone(), samples.iter().map(|sample| Some(value(sample))))
    };
    let mut columns = vec![
        column(&PRESSURE, |sample| sample.pressure_dbar),
        column(&TEMPERATURE, |sample| sample.temperature_degc),
        column(&SALINITY, |sample| sample.salinity_psu),
    ];
    columns.extend(optode_columns(&samples.iter().map(|it| it.optode).collect::<Vec<_>>()));
    Table::new(leg.word(), columns)
}

/// None for a float that has no optode.
fn optode_columns(optodes: &[Option<Optode>]) -> Vec<Column> {
    if optodes.iter().all(Option::is_none) {
        return Vec::new();
    }
    let column = |name, heading: &'static str, about: &'static str, value: fn(Optode) -> f64| {
        let variable = Variable {
            description: Some(about.into()),
            heading: Some(heading.into()),
            decimals: Some(3),
            ..Variable::named(name)
        };
        Column::new(variable, optodes.iter().map(|optode| optode.map(value)))
    };
    vec![
        column("oxygen_c1_phase_deg", "C1 deg", "oxygen optode's raw phase in blue light", |it| {
            it.c1_phase_deg
        }),
        column("oxygen_c2_phase_deg", "C2 deg", "oxygen optode's raw phase in red light", |it| {
            it.c2_phase_deg
        }),
        column("optode_temperature_degc", "optode degC", "oxygen optode's temperature", |it| {
            it.temperature_degc
        }),
    ]
}

fn hydraulics(segments: &[&Segment]) -> Table {
    let mut actions: Vec<_> =
        lines_of!(ArvorHydraulics in segments).flat_map(|line| &line.actions).collect();
    // Actions of one minute may be in two packets, which come in any order.
    actions.sort_by(|one, other| {
        let [first, second] = [one, other].map(|it| (it.elapsed_min, it.pressure_dbar));
        first.cmp(&second).then(one.duration_s.total_cmp(&other.duration_s))
    });
    let mut table = Table::new("hydraulics", Vec::new());
    for action in actions {
        table.times.push(action.time);
        table.push_row(&[
            ("pump", Some(f64::from(action.device == Device::Pump))),
            ("pressure_dbar", Some(action.pressure_dbar.into())),
            ("duration_s", Some(action.duration_s)),
        ]);
    }
    table
}
