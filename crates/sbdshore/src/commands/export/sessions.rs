//! Adds what only the store knows to the sessions of an archive.

use sbdshore_observations::{Dives, Estimate, Session};
use sbdshore_station::config::{Config, Vehicle};
use sbdshore_station::{Inspector, StoredSession};

/// An archive can be read by those who may not read the store, and then gives what it has.
pub(super) fn complete(dives: &mut Dives, config: &Config, vehicle: &Vehicle) {
    match Inspector::open(config).and_then(|inspector| inspector.sessions_of(vehicle)) {
        Ok(stored) => dives.complete_sessions(stored.into_iter().map(observed).collect()),
        Err(error) => tracing::warn!("the sessions are only as their archive has them: {error}"),
    }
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
