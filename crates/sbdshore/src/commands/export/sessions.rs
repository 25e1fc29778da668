//! Adds what only the store knows to the sessions of an archive.

use std::io;

use sbdshore_observations::{DiveStream, Estimate, Session, StoredSessions};
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::{Inspector, StoredSession};

/// An archive can be read by those who may not read the store, and then gives what it has.
pub(super) fn complete(
    dives: &mut DiveStream,
    config: &Config,
    vehicle: &Vehicle,
) -> io::Result<()> {
    let mut stored = StoredSessions::default();
    let mut kept = Ok(());
    let keep = |session| {
        if kept.is_ok() {
            kept = stored.push(observed(session));
        }
    };
    if let Err(error) = Inspector::open(config).and_then(|it| it.each_session_of(vehicle, keep)) {
        tracing::warn!("the sessions are only as their archive has them: {error}");
        return Ok(());
    }
    kept?;
    dives.complete_sessions(stored)
}

fn observed(StoredSession { session, has_momsn }: StoredSession) -> Session {
    let estimate = session.estimate;
    Session {
        dive: None,
        time: Some(session.time),
        imei: i64::from(session.imei).try_into().ok(),
        momsn: has_momsn.then_some(session.momsn),
        status: has_momsn.then_some(session.status),
        is_sound: session.is_sound(),
        bytes: session.payload.len(),
        payload: Some(session.payload),
        estimate: estimate
            .and_then(|at| Estimate::new(at.latitude_deg, at.longitude_deg, at.cep_radius_km)),
    }
}
