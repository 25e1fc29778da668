//! What may be wrong with a vehicle that is out, or that still talks.

use chrono::{DateTime, Utc};

use super::{Concern, Kind, Status};
use crate::config::Vehicle;
use crate::file_key::FileKey;
use crate::format::{momsn_range, stamp};
use crate::pipeline::momsn::Gap;
use crate::pipeline::{BATTERY_SHARE, Dated, Health, VACUUM_SHARE};

/// What the vehicle itself reports. For one that is not out, it `lapses` once the vehicle is quiet.
pub(super) fn add_health(
    status: &mut Status,
    vehicle: &Vehicle,
    file: &FileKey,
    health: &Health,
    lapses: Option<DateTime<Utc>>,
) {
    let limits = vehicle.thresholds;
    let mut raise = |kind, which: &str, at, text: String| {
        let concern = Concern::new(kind, which, text).of_vehicle(file).shown_at(at);
        status.raise(Concern { lapses, ..concern }, None)
    };
    if let Some(Dated { at, value: Some(reason) }) = &health.abort {
        raise(Kind::Abort, "", *at, format!("has aborted: {reason}"));
    }
    if let Some(Dated { at, value: true }) = health.weight_dropped {
        raise(Kind::Weight, "", at, "has dropped its weight".to_owned());
    }
    if let Some(Dated { at, value: true }) = health.self_test_failed {
        raise(Kind::SelfTest, "", at, "has failed its self-test".to_owned());
    }
    if let Some(Dated { at, value: Some(reason) }) = &health.rejected_command {
        raise(Kind::Command, "", *at, format!("has rejected a shore command: {reason}"));
    }
    if let Some(Dated { at, value: Some(place) }) = &health.emergency_ascent {
        raise(Kind::EmergencyAscent, "", *at, format!("has made an emergency ascent {place}"));
    }
    if let Some(Dated { at, value: Some(place) }) = &health.grounded {
        raise(Kind::Grounding, "", *at, format!("has grounded {place}"));
    }
    if let Some(Dated { at, value: cause }) = &health.unreadable {
        raise(Kind::Undecodable, "", *at, format!("is not decoded: {cause}"));
    }
    if let Some(Dated { at, value: names }) = &health.exceptions {
        names.iter().for_each(|name| {
            raise(Kind::Exception, name, *at, format!("reports an exception: {name}"))
        });
    }
    for (field, at, text) in super::bounds::breaches(vehicle, &health.readings) {
        raise(Kind::Bound, field, at, text);
    }
    let readings = [
        (
            Kind::Battery,
            &health.battery_v,
            limits.min_battery_v.unwrap_or(health.best_battery_v * BATTERY_SHARE),
            "a low battery",
            "V",
        ),
        (
            Kind::Vacuum,
            &health.vacuum_inhg,
            limits.min_vacuum_inhg.unwrap_or(health.best_vacuum_inhg * VACUUM_SHARE),
            "a weak vacuum",
            "inHg",
        ),
    ];
    for (kind, reading, least, what, unit) in readings {
        if let Some(Dated { at, value }) = reading.as_ref().filter(|reading| reading.value < least)
        {
            raise(kind, "", *at, format!("has {what}: {value:.2} {unit}, under {least:.2}"));
        }
    }
    let numbers = |id: &str| {
        id.split(['/', ':']).map(|part| part.parse::<u8>().ok()).collect::<Option<Vec<_>>>()
    };
    if let Some((Dated { at, value: sent }, ours)) = health
        .mission_id
        .as_ref()
        .zip(vehicle.mission.as_ref().and_then(|mission| mission.id.as_ref()))
        && numbers(ours).is_some_and(|ours| Some(ours) != numbers(sent))
    {
        raise(
            Kind::MissionId,
            "",
            *at,
            format!("has the mission ID {sent}, but its mission file has {ours}"),
        );
    }
}

pub(super) fn add_outside_mission(
    status: &mut Status,
    vehicle: &Vehicle,
    file: &FileKey,
    heard: DateTime<Utc>,
    lapses: DateTime<Utc>,
) {
    let text = match (vehicle.start, vehicle.end) {
        (_, Some(end)) if end < heard => {
            format!("is still heard from, after its end at {}", stamp(end))
        }
        (Some(start), _) => format!("was heard from before its start at {}", stamp(start)),
        _ => return,
    };
    let concern = Concern::new(Kind::OutsideMission, "", text).of_vehicle(file).shown_at(heard);
    status.raise(Concern { lapses: Some(lapses), ..concern }, None);
}

/// What has not come from a vehicle that is out.
pub(super) fn add_absences(
    status: &mut Status,
    vehicle: &Vehicle,
    file: &FileKey,
    last_heard: Option<DateTime<Utc>>,
    gaps: &[Gap],
) {
    if let Some((since, limit)) = last_heard.or(vehicle.start).zip(vehicle.thresholds.silent_after)
    {
        let text = format!(
            "is silent: {} since {}",
            if last_heard.is_some() { "no message" } else { "no message at all" },
            stamp(since)
        );
        status.raise(
            Concern::new(Kind::Silent, "", text).of_vehicle(file).shown_at(since + limit),
            Some(since + limit),
        );
    }
    for parts in gaps.chunk_by(|one, next| one.shown_by == next.shown_by) {
        let ranges = parts.iter().map(|gap| momsn_range(gap.first, gap.last));
        let (text, shown_by) = (
            format!("is missing MOMSN {}", ranges.collect::<Vec<_>>().join(", ")),
            parts[0].shown_by,
        );
        let concern = Concern::new(Kind::Missing, &format!("before {}", shown_by.momsn), text)
            .of_vehicle(file)
            .event(shown_by.time);
        // Mail overtakes mail, so a gap gets as long to close as a message gets for its pieces.
        status.raise(concern, Some(shown_by.time + vehicle.settle));
    }
}
