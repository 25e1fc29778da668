//! Dives as CSV. Every table starts with the dive, its time and place, and ends with whose it is.

pub(crate) mod adcp;
mod sheet;

use std::io::Write;

use sbdshore_archive::Position;

use self::sheet::Sheet;
use crate::text::{for_spreadsheet, iso};
use crate::{Current, Deployment, Dive, Error, Flags, Name, position_of};

/// The table of profiles, which is the usual one.
pub const PROFILES: &str = "profiles";
/// The table of an ADCP's ensembles, a row for each cell.
pub const ENSEMBLES: &str = "ensembles";
/// The table of an ADCP's Waves pings.
pub const WAVES: &str = "waves";

const FIRST_COLUMNS: [&str; 4] = ["dive", "time", "latitude", "longitude"];
const LAST_COLUMNS: [&str; 3] = ["serial", "mission", "restarts"];

/// A table whose columns are the same for every platform.
struct Fixed {
    name: &'static str,
    columns: &'static str,
    has_rows: fn(&Dive) -> bool,
    write: fn(&mut Rows<'_, '_>, &Dive) -> Result<(), Error>,
}

const FIXED: [Fixed; 5] = [
    Fixed {
        name: PROFILES,
        columns: "pressure_dbar temperature_degc salinity_psu optical depth_m \
                  pressure_qc temperature_qc salinity_qc depth_qc",
        has_rows: |dive| !dive.samples.is_empty(),
        write: profile,
    },
    Fixed {
        name: "fixes",
        columns: "phase valid time_to_fix_s satellites signal_min signal_mean signal_max hdop",
        has_rows: |dive| !dive.fixes.is_empty(),
        write: fixes,
    },
    Fixed {
        name: "currents",
        columns: "east_m_s north_m_s duration_s method",
        has_rows: |dive| dive.current.is_some(),
        write: current,
    },
    Fixed {
        name: "waypoints",
        columns: "waypoint waypoint_latitude waypoint_longitude",
        has_rows: |dive| !dive.waypoints.is_empty(),
        write: waypoints,
    },
    Fixed {
        name: "commands",
        columns: "commands",
        has_rows: |dive| !dive.commands.is_empty(),
        write: commands,
    },
];
const ENGINEERING: &str = "engineering";

/// The tables that would have rows. The first is the usual one for these deployments.
pub fn available(deployments: &[Deployment]) -> Vec<&'static str> {
    let dives = || deployments.iter().flat_map(|deployment| &deployment.dives);
    let fixed = FIXED.iter().filter(|table| dives().any(table.has_rows));
    let mut names: Vec<&str> = fixed.map(|table| table.name).collect();
    if deployments.iter().any(|deployment| !deployment.adcp.ensembles.is_empty()) {
        names.insert(usize::from(names.contains(&PROFILES)), ENSEMBLES);
    }
    names.extend(deployments.iter().any(|it| !it.adcp.pings.is_empty()).then_some(WAVES));
    names.extend(dives().any(|dive| !dive.engineering.is_empty()).then_some(ENGINEERING));
    names.extend(distinct(dives().flat_map(|dive| &dive.series).map(|series| series.name)));
    names
}

/// Writes the table of this name, unless it would have no row.
pub fn write(deployments: &[Deployment], table: &str, out: &mut dyn Write) -> Result<(), Error> {
    let tables = available(deployments);
    if !tables.contains(&table) {
        return Err(Error::Nothing { wanted: format!("row for a table {table:?}"), tables });
    }
    if let Some(kind) = adcp::Kind::named(table) {
        let mut rows = adcp::Rows::new(kind, out)?;
        deployments.iter().try_for_each(|deployment| rows.add(deployment))?;
        return rows.finish();
    }
    let dives = || deployments.iter().flat_map(|deployment| &deployment.dives);
    let fixed = FIXED.iter().find(|fixed| fixed.name == table);
    let names = match table {
        ENGINEERING => distinct(dives().flat_map(|dive| &dive.engineering).map(|it| &it.name)),
        _ => {
            let series = dives().flat_map(|dive| &dive.series).filter(|it| it.name == table);
            distinct(series.flat_map(|series| &series.channels).map(|channel| &channel.name))
        }
    };
    let columns = match fixed {
        Some(fixed) => fixed.columns,
        None if table == ENGINEERING => "",
        None => "row row_time",
    };
    let columns = columns.split_whitespace().chain(names.iter().map(|name| name.as_str()));
    let mut sheet = Sheet::new(out, FIRST_COLUMNS.into_iter().chain(columns).chain(LAST_COLUMNS))?;
    for deployment in deployments {
        let mission = for_spreadsheet(deployment.mission_name());
        for dive in &deployment.dives {
            let rows = &mut Rows::new(&mut sheet, deployment.serial, &mission, dive);
            match fixed {
                Some(fixed) => (fixed.write)(rows, dive)?,
                None if table == ENGINEERING => engineering(rows, dive, &names)?,
                None => series(rows, dive, table, &names)?,
            }
        }
    }
    sheet.finish()
}

/// Each once, in the order of their first coming.
fn distinct<T: PartialEq>(all: impl Iterator<Item = T>) -> Vec<T> {
    all.fold(Vec::new(), |mut found, each| {
        if !found.contains(&each) {
            found.push(each);
        }
        found
    })
}

fn profile(rows: &mut Rows<'_, '_>, dive: &Dive) -> Result<(), Error> {
    dive.samples.iter().try_for_each(|sample| {
        rows.add(|row| {
            row.cells([sample.pressure_dbar, sample.temperature_degc, sample.salinity_psu])?;
            row.cells([sample.optical, sample.depth_m])?;
            let Flags { temperature, salinity, .. } = sample.flags;
            let flags = [sample.pressure_flag(), temperature, salinity, sample.depth_flag()];
            row.cells(flags.map(|flag| Some(flag.code())))
        })
    })
}

fn fixes(rows: &mut Rows<'_, '_>, dive: &Dive) -> Result<(), Error> {
    dive.fixes.iter().try_for_each(|fix| {
        let position = position_of(fix);
        rows.time_and_place = time_and_place(position);
        rows.time_and_place[0] = iso(fix.time);
        rows.add(|row| {
            row.cells([fix.phase, position.is_some().into()].map(Some))?;
            row.cell(fix.time_to_fix_s)?;
            row.cells([fix.satellites, fix.signal_min, fix.signal_mean, fix.signal_max].map(Some))?;
            row.cell(fix.hdop)
        })
    })
}

fn current(rows: &mut Rows<'_, '_>, dive: &Dive) -> Result<(), Error> {
    dive.current.iter().try_for_each(|current| {
        rows.add(|row| {
            row.cells([current.east_m_s, current.north_m_s, current.duration_s].map(Some))?;
            row.cell(Current::METHOD)
        })
    })
}

fn waypoints(rows: &mut Rows<'_, '_>, dive: &Dive) -> Result<(), Error> {
    dive.waypoints.iter().try_for_each(|waypoint| {
        rows.add(|row| {
            row.cell(waypoint.index)?;
            row.cells([waypoint.latitude_deg, waypoint.longitude_deg].map(Some))
        })
    })
}

fn commands(rows: &mut Rows<'_, '_>, dive: &Dive) -> Result<(), Error> {
    dive.commands.iter().try_for_each(|echo| rows.add(|row| row.cell(for_spreadsheet(echo))))
}

fn engineering(rows: &mut Rows<'_, '_>, dive: &Dive, names: &[&Name]) -> Result<(), Error> {
    if dive.engineering.is_empty() {
        return Ok(());
    }
    rows.add(|row| row.cells(names.iter().map(|name| dive.reading(name.as_str()))))
}

fn series(rows: &mut Rows<'_, '_>, dive: &Dive, table: &str, names: &[&Name]) -> Result<(), Error> {
    let Some(series) = dive.series.iter().find(|series| series.name == table) else {
        return Ok(());
    };
    let channel = |name: &&Name| series.channels.iter().find(|channel| channel.name == **name);
    let channels: Vec<_> = names.iter().map(channel).collect();
    (0..series.rows()).try_for_each(|at| {
        rows.add(|row| {
            row.cell(at + 1)?;
            row.cells([series.times.get(at).copied().flatten().map(iso)])?;
            row.cells(channels.iter().map(|&channel| *channel?.values.get(at)?))
        })
    })
}

fn time_and_place(position: Option<Position>) -> [String; 3] {
    position.map_or_else(Default::default, |at| {
        [iso(at.time), at.latitude_deg.to_string(), at.longitude_deg.to_string()]
    })
}

/// The rows of one dive.
struct Rows<'a, 'w> {
    sheet: &'a mut Sheet<'w>,
    dive: &'a Dive,
    time_and_place: [String; 3],
    serial: Option<u32>,
    mission: &'a str,
}

impl<'a, 'w> Rows<'a, 'w> {
    fn new(
        sheet: &'a mut Sheet<'w>,
        serial: Option<u32>,
        mission: &'a str,
        dive: &'a Dive,
    ) -> Self {
        Self { sheet, dive, time_and_place: time_and_place(dive.position), serial, mission }
    }

    fn add(&mut self, own: impl FnOnce(&mut Sheet<'w>) -> Result<(), Error>) -> Result<(), Error> {
        self.sheet.cell(self.dive.number)?;
        self.sheet.cells(self.time_and_place.iter().map(Some))?;
        own(self.sheet)?;
        self.sheet.cells([self.serial])?;
        self.sheet.cell(self.mission)?;
        self.sheet.cell(self.dive.restarts)?;
        self.sheet.end_row()
    }
}
