//! The lines that a session gives whatever it carries.

use sbdshore_archive::{Dialect, Record, lines};

use super::Stored;
use crate::config::Vehicle;

/// `!dive` and `SBD`.
pub(super) fn lines(
    stored: &Stored,
    dialect: Dialect,
    serial: u32,
    dive: i32,
    packet: u8,
) -> [Record; 2] {
    let session = &stored.session;
    let mut line = lines::Session::default();
    line.dive = dive;
    line.serial = serial;
    line.imei = session.imei.to_string().into();
    line.year_day = lines::Session::year_day_of(session.time);
    line.valid = session.is_sound();
    line.momsn = session.momsn;
    line.bytes = session.payload.len();
    line.latitude_deg = session.estimate.map(|estimate| estimate.latitude_deg);
    line.longitude_deg = session.estimate.map(|estimate| estimate.longitude_deg);
    line.cep_radius_km = session.estimate.and_then(|estimate| estimate.cep_radius_km);
    if dialect == Dialect::Scripps2019 {
        line.packet = Some(packet);
        line.delay_s = Some((stored.received - session.time).num_seconds());
    }
    [Record::Reception(lines::Reception::new(dive, stored.received)), Record::Session(line)]
}

/// What is amiss with the session itself.
pub(super) fn notes(stored: &Stored, vehicle: &Vehicle) -> Vec<Record> {
    let session = &stored.session;
    let early = (stored.counts_at != session.time).then(|| {
        format!(
            "the session is dated {}, over a day after it was stored; it counts as of then",
            crate::format::stamp(session.time)
        )
    });
    let unnumbered = stored.unnumbered.then(|| lines::Session::NO_MOMSN_NOTE.to_owned());
    let swapped = vehicle.imei.filter(|&own| own != session.imei).map(|own| {
        format!(
            "warning: this came through modem {}, but the mission file has {own} for serial {}",
            session.imei,
            vehicle.serial()
        )
    });
    [session.fault(), early, swapped, unnumbered].into_iter().flatten().map(Record::note).collect()
}
