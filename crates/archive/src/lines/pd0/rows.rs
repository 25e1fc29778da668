//! The rows of an ensemble. All have one tag, and their second word tells them apart.

use sbdshore_decode::pd0::{BottomTrack, Dbt, Ensemble, Gga, Hdt, Navigation, Nmea, Sentence, Vtg};

use super::columns::{Clock, Counted, Each, OrDash, Plain, Scaled, Velocity, Words};
use crate::columns::{Dec, Hex, Indent, Int, Time};
use crate::layout::{Column, Fields, LINE_END, Misread};

pub(super) const TAG: &str = "v";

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
    count
}

/// Adds row number `place`, counted from 0, to `ensemble`.
pub(super) fn read(
    ensemble: &mut Ensemble,
    place: usize,
    fields: &mut Fields<'_>,
) -> Result<(), Misread> {
    let name = "kind of row";
    let message = match (place, fields.word(name)?) {
        (0, "setup") => return Setup::fill(ensemble, fields),
        (1, "state") => return State::fill(ensemble, fields),
        (0 | 1, other) => return Err(Misread::new(name, other)),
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
    /// A value out of turn would land in another cell.
    fn add<T>(profile: &mut Vec<T>, number: &str, value: Option<T>) -> Result<(), Misread> {
        if value.is_some() && number.parse() != Ok(profile.len() + 1) {
            return Err(Misread::new("cell", number));
        }
        profile.extend(value);
        Ok(())
    }
    let _follows_from_setup: u64 = Scaled(7, 2).read("range", fields)?;
    add(&mut ensemble.velocity_mm_s, number, VELOCITIES.read("velocity", fields)?)?;
    add(&mut ensemble.correlation, number, COUNTS.read("correlation", fields)?)?;
    add(&mut ensemble.echo, number, COUNTS.read("echo", fields)?)?;
    add(&mut ensemble.percent_good, number, COUNTS.read("percent good", fields)?)?;
    add(&mut ensemble.status, number, COUNTS.read("status", fields)?)
}
