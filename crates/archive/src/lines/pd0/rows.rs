//! The rows of an ensemble. All have one tag, and their second word tells them apart.

use sbdshore_decode::pd0::{
    BottomTrack, Dbt, Ensemble, Gga, Hdt, Navigation, Nmea, Sentence, VerticalBeam, Vtg,
};

use super::columns::{Clock, Counted, Each, Facing, Named, OrDash, Plain, Scaled, Velocity, Words};
use crate::columns::{Dec, Hex, Indent, Int, OrNan, Time};
use crate::line::{Column, Fields, LINE_END, Misread};

pub(super) const TAG: &str = "v";

part!(pub(super) Head of Ensemble {
    variable.number = Int(6),
    variable.time = Clock,
    variable.heading_cdeg = Scaled(6, 2),
    variable.pitch_cdeg = Scaled(6, 2),
    variable.roll_cdeg = Scaled(6, 2),
    variable.depth_dm = Scaled(6, 1),
    variable.pressure_dapa = OrNan(8, Scaled(8, 3)),
    variable.temperature_cdegc = Scaled(5, 2),
    fixed.coordinate_system = Named,
    fixed.facing_up = Facing,
});

part!(Setup of Ensemble {
    fixed.cells = Int(1),
    fixed.cell_length_cm = Scaled(1, 2),
    fixed.first_cell_cm = Scaled(1, 2),
    fixed.blank_cm = Scaled(1, 2),
    fixed.pulse_length_cm = OrDash(Scaled(1, 2)),
    fixed.pings = Int(1),
    fixed.beams = Int(1),
    fixed.beam_angle_deg = OrDash(Int(1)),
    fixed.frequency_khz = OrDash(Int(1)),
    fixed.serial = OrDash(Int(1)),
    fixed.firmware_version = Int(1),
    fixed.firmware_revision = Int(1),
    fixed.heading_alignment_cdeg = Scaled(1, 2),
    fixed.heading_bias_cdeg = Scaled(1, 2),
    fixed.least_correlation = Int(1),
    fixed.greatest_error_velocity_mm_s = Int(1),
    fixed.configuration = Hex(4, 4),
    fixed.transform_bits = Hex(1, 1),
    fixed.sensor_source_bits = Hex(2, 2),
});

part!(State of Ensemble {
    variable.sound_speed_m_s = Int(1),
    variable.salinity_ppt = Int(1),
    variable.self_test_bits = Hex(4, 4),
    variable.error_status_bits = OrDash(Hex(8, 8)),
    variable.pressure_variance_dapa = OrDash(Int(1)),
    variable.adc_counts = OrDash(Each(Int(1))),
    variable.time_y2k_clock = OrDash(Clock),
    byte_offset = Int(1),
    other_block_ids = Counted(Hex(4, 4)),
});

part!(AbsentSensors of Ensemble {
    fixed.absent_sensor_bits = Hex(2, 2),
});

whole!(Vertical of VerticalBeam {
    cells = Int(1),
    cell_length_cm = Scaled(1, 2),
    first_cell_cm = Scaled(1, 2),
    pings = Int(1),
});

whole!(Bottom of BottomTrack {
    range_cm = Each(Scaled(1, 2)),
    velocity_mm_s = Each(Velocity),
    correlation = Each(Int(3)),
    amplitude = Each(Int(3)),
    percent_good = Each(Int(3)),
    pings = Int(1),
    reference_velocity_mm_s = OrDash(Each(Velocity)),
});

whole!(Voyage of Navigation {
    last_fix_time = OrDash(Time("%Y-%m-%dT%H:%M:%S%.fZ")),
    last_lat_lon_deg = OrDash(Each(Dec(1, 7))),
    first_lat_lon_deg = OrDash(Each(Dec(1, 7))),
    speed_mm_s = OrDash(Int(1)),
    true_track_cdeg = OrDash(Scaled(1, 2)),
    speed_made_good_mm_s = OrDash(Int(1)),
    direction_made_good_cdeg = OrDash(Scaled(1, 2)),
    heading_cdeg = OrDash(Scaled(1, 2)),
    pitch_cdeg = OrDash(Scaled(1, 2)),
    roll_cdeg = OrDash(Scaled(1, 2)),
    clock_offset_ms = OrDash(Scaled(1, 3)),
});

whole!(AsText of Sentence {
    delta_s = OrDash(Plain),
    text = Words,
});

whole!(GpsFix of Gga {
    delta_s = OrDash(Plain),
    time_utc = OrDash(Plain),
    lat_lon_deg = OrDash(Each(Plain)),
    quality = Int(1),
    satellites = Int(1),
    hdop = OrDash(Plain),
    altitude_m = OrDash(Plain),
});

whole!(Course of Vtg {
    delta_s = OrDash(Plain),
    true_course_deg = OrDash(Plain),
    magnetic_course_deg = OrDash(Plain),
    speed_km_h = OrDash(Plain),
});

whole!(Sounding of Dbt {
    delta_s = OrDash(Plain),
    depth_m = OrDash(Plain),
});

whole!(Compass of Hdt {
    delta_s = OrDash(Plain),
    heading_deg = OrDash(Plain),
});

const VELOCITIES: OrDash<Each<Velocity>> = OrDash(Each(Velocity));
const COUNT: OrDash<Int> = OrDash(Int(3));
const COUNTS: OrDash<Indent<Each<Int>>> = OrDash(Indent(1, Each(Int(3))));

/// Writes the rows, the cells last so that they are what `tail` shows, and returns their number.
pub(super) fn write(ensemble: &Ensemble, out: &mut String) -> usize {
    let mut count = 0;
    let mut row = |name: &str, columns: &dyn Fn(&mut String)| {
        out.extend([TAG, name]);
        columns(out);
        out.push_str(LINE_END);
        count += 1;
    };
    row(" setup", &|out| Setup::write(ensemble, out));
    row(" state", &|out| State::write(ensemble, out));
    if ensemble.is_second_profile {
        row(" profile 2", &|_| ());
    }
    if ensemble.fixed.absent_sensor_bits != 0 {
        row(" absent", &|out| AbsentSensors::write(ensemble, out));
    }
    for message in &ensemble.nmea {
        match message {
            Nmea::Sentence(sentence) => row(" nmea", &|out| AsText::write(sentence, out)),
            Nmea::Gga(fix) => row(" gga", &|out| GpsFix::write(fix, out)),
            Nmea::Vtg(course) => row(" vtg", &|out| Course::write(course, out)),
            Nmea::Dbt(sounding) => row(" dbt", &|out| Sounding::write(sounding, out)),
            Nmea::Hdt(heading) => row(" hdt", &|out| Compass::write(heading, out)),
            _ => {}
        }
    }
    if let Some(navigation) = &ensemble.navigation {
        row(" nav", &|out| Voyage::write(navigation, out));
    }
    if let Some(track) = &ensemble.bottom_track {
        row(" bottom", &|out| Bottom::write(track, out));
    }
    if let Some(beam) = &ensemble.vertical_beam {
        row(" vertical", &|out| Vertical::write(beam, out));
        for cell in 0..beam.cells_sent() {
            row(" fifth", &|out| write_vertical_cell(beam, cell, out));
        }
    }
    let Ensemble { velocity_mm_s, correlation, echo, percent_good, status, .. } = ensemble;
    let counts = [correlation, echo, percent_good, status];
    for cell in 0..counts.map(Vec::len).into_iter().fold(velocity_mm_s.len(), usize::max) {
        row("", &|out| {
            Int(3).write(&(cell + 1), out);
            Scaled(7, 2).write(&ensemble.fixed.range_cm(cell), out);
            VELOCITIES.write(&velocity_mm_s.get(cell).copied(), out);
            counts.iter().for_each(|profile| COUNTS.write(&profile.get(cell).copied(), out));
        });
    }
    let Some(second) = &ensemble.second_profile else { return count };
    row(" second", &|out| Head::write(second, out));
    count + write(second, out)
}

fn write_vertical_cell(beam: &VerticalBeam, cell: usize, out: &mut String) {
    Int(3).write(&(cell + 1), out);
    Scaled(7, 2).write(&beam.range_cm(cell), out);
    OrDash(Velocity).write(&beam.velocity_mm_s.get(cell).copied(), out);
    for counts in [&beam.correlation, &beam.echo, &beam.percent_good, &beam.status] {
        COUNT.write(&counts.get(cell).copied(), out);
    }
}

/// Reads an ensemble's rows in turn.
#[derive(Default)]
pub(super) struct Reader {
    /// Since `PE`, or since the row that starts the second profile.
    rows_read: usize,
}

impl Reader {
    pub(super) fn has_leaders(&self) -> bool {
        self.rows_read >= 2
    }

    pub(super) fn read(
        &mut self,
        ensemble: &mut Ensemble,
        fields: &mut Fields<'_>,
    ) -> Result<(), Misread> {
        let mut ahead = fields.clone();
        let starts_second = ahead.word("kind of row")? == "second";
        if starts_second && self.has_leaders() && ensemble.second_profile.is_none() {
            *fields = ahead;
            self.rows_read = 0;
            return Head::fill(ensemble.second_profile.insert(Box::default()), fields);
        }
        let place = self.rows_read;
        self.rows_read += 1;
        match &mut ensemble.second_profile {
            Some(second) => read(second, place, fields),
            None => read(ensemble, place, fields),
        }
    }
}

/// Adds row number `place`, counted from 0, to `ensemble`.
fn read(ensemble: &mut Ensemble, place: usize, fields: &mut Fields<'_>) -> Result<(), Misread> {
    let name = "kind of row";
    let message = match (place, fields.word(name)?) {
        (0, "setup") => return Setup::fill(ensemble, fields),
        (1, "state") => return State::fill(ensemble, fields),
        (0 | 1, other) => return Err(Misread::new(name, other)),
        (_, "profile") => {
            ensemble.is_second_profile = true;
            return fields.parse("profile", |word| (word == "2").then_some(()));
        }
        (_, "absent") => return AbsentSensors::fill(ensemble, fields),
        (_, "vertical") => {
            return Vertical.read(name, fields).map(|it| ensemble.vertical_beam = Some(it));
        }
        (_, "fifth") => {
            let beam =
                ensemble.vertical_beam.as_mut().ok_or_else(|| Misread::new(name, "fifth"))?;
            return read_vertical_cell(beam, fields);
        }
        (_, "nav") => return Voyage.read(name, fields).map(|it| ensemble.navigation = Some(it)),
        (_, "bottom") => {
            return Bottom.read(name, fields).map(|it| ensemble.bottom_track = Some(it));
        }
        (_, "nmea") => Nmea::Sentence(AsText.read(name, fields)?),
        (_, "gga") => Nmea::Gga(GpsFix.read(name, fields)?),
        (_, "vtg") => Nmea::Vtg(Course.read(name, fields)?),
        (_, "dbt") => Nmea::Dbt(Sounding.read(name, fields)?),
        (_, "hdt") => Nmea::Hdt(Compass.read(name, fields)?),
        (_, number) => return read_cell(ensemble, number, fields),
    };
    ensemble.nmea.push(message);
    Ok(())
}

fn read_cell(
    ensemble: &mut Ensemble,
    number: &str,
    fields: &mut Fields<'_>,
) -> Result<(), Misread> {
    let _follows_from_setup: u64 = Scaled(7, 2).read("range", fields)?;
    add(&mut ensemble.velocity_mm_s, number, VELOCITIES.read("velocity", fields)?)?;
    add(&mut ensemble.correlation, number, COUNTS.read("correlation", fields)?)?;
    add(&mut ensemble.echo, number, COUNTS.read("echo", fields)?)?;
    add(&mut ensemble.percent_good, number, COUNTS.read("percent good", fields)?)?;
    add(&mut ensemble.status, number, COUNTS.read("status", fields)?)
}

fn read_vertical_cell(beam: &mut VerticalBeam, fields: &mut Fields<'_>) -> Result<(), Misread> {
    let number = fields.word("cell")?;
    let _follows_from_setup: u64 = Scaled(7, 2).read("range", fields)?;
    add(&mut beam.velocity_mm_s, number, OrDash(Velocity).read("velocity", fields)?)?;
    add(&mut beam.correlation, number, COUNT.read("correlation", fields)?)?;
    add(&mut beam.echo, number, COUNT.read("echo", fields)?)?;
    add(&mut beam.percent_good, number, COUNT.read("percent good", fields)?)?;
    add(&mut beam.status, number, COUNT.read("status", fields)?)
}

/// A value out of turn would land in another cell.
fn add<T>(profile: &mut Vec<T>, number: &str, value: Option<T>) -> Result<(), Misread> {
    if value.is_some() && number.parse() != Ok(profile.len() + 1) {
        return Err(Misread::new("cell", number));
    }
    profile.extend(value);
    Ok(())
}
