//! Which file a session belongs in. It follows from the session and the configuration alone, so a
//! rebuild finds the same answer.

use sbdshore_archive::Platform;
use sbdshore_decode::join::Framing;
use sbdshore_gateway::Session;

use crate::config::{Config, Vehicle};
use crate::file_key::FileKey;

pub(crate) fn route(config: &Config, session: &Session) -> FileKey {
    let serial = named_serial(session);
    let by_serial = || {
        let out = serial
            .into_iter()
            .flat_map(|serial| config.claims.out_with_serial(serial, session.time));
        out.filter(|vehicle| frame_serial(vehicle.platform, session).is_some())
    };
    let vehicle = match config.claims.carrier_of(session.imei, session.time) {
        // Modems get swapped, so a frame's own serial number wins.
        Some(carrier) if carrier.framing == Framing::Single => {
            Some(by_serial().find(|named| named.platform == carrier.platform).unwrap_or(carrier))
        }
        Some(carrier) => Some(carrier),
        None => by_serial().next().filter(|_| by_serial().count() == 1),
    };
    vehicle.and_then(Vehicle::file).unwrap_or(FileKey::Unassigned(session.imei))
}

/// The vehicle that sent a session, even if its dates leave the session out.
pub(crate) fn sender<'a>(config: &'a Config, session: &Session) -> Option<&'a Vehicle> {
    config.claims.sender_of(session.imei, named_serial(session), session.time)
}

/// What reads a session that no vehicle claims.
pub(crate) fn stand_in<'a>(config: &'a Config, session: &Session) -> &'a Vehicle {
    config
        .default_stand_in
        .as_ref()
        .filter(|stand_in| frame_serial(stand_in.platform, session).is_some())
        .unwrap_or(&config.raw_stand_in)
}

fn named_serial(session: &Session) -> Option<u32> {
    Platform::ALL.iter().find_map(|&platform| frame_serial(platform, session))
}

/// The serial number that a session names, if it is a frame that `platform` could have sent.
fn frame_serial(platform: Platform, session: &Session) -> Option<u32> {
    if !platform.sends_x_frames() || !session.is_sound() {
        return None;
    }
    platform.identify(&session.payload)?.serial
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::tests::load;
    use crate::config::{FromText, Moment};

    const A: &str = "300000000000010";
    const B: &str = "300000000000020";
    const C: &str = "300000000000030";

    fn vehicle(serial: u32, platform: &str, more: &str) -> String {
        format!("[[vehicle]]\nserial = {serial}\nplatform = '{platform}'\n{more}\n")
    }

    fn file(config: &Config, imei: &str, time: &str, serial: Option<u16>) -> String {
        let payload =
            serial.map(|serial| sbdshore_sim::frame::frame(serial, 1, 0, &[])).unwrap_or_default();
        let session = Session::bare(
            imei.parse().unwrap(),
            1,
            Moment::from_text(time).unwrap().start(),
            payload,
        );
        route(config, &session).to_string().replace(imei, "IMEI")
    }

    #[test]
    fn the_later_start_wins_from_then_on_and_an_end_includes_its_day() {
        let old = vehicle(12, "spray", &format!("imei = {A}"));
        let config = load(
            "",
            &[("old", &old), ("new", &format!("start = 2026-03-01\nend = 2026-03-31\n{old}"))],
        )
        .unwrap();
        for (time, expected) in [
            ("2026-02-28T23:59:59", "old/0012.txt"),
            ("2026-03-01", "new/0012.txt"),
            ("2026-03-31T23:59:59", "new/0012.txt"),
            ("2026-04-01", "unassigned/IMEI.txt"),
        ] {
            assert_eq!(file(&config, A, time, None), expected, "{time}");
            assert_eq!(file(&config, A, time, Some(12)), expected, "{time}");
        }
    }

    #[test]
    fn a_redeployment_keeps_its_modem_unless_it_names_another() {
        let old = vehicle(12, "spray", &format!("imei = {A}"));
        let with = |more: &str| {
            load(
                "",
                &[
                    ("old", &old),
                    ("new", &vehicle(12, "spray", &format!("start = 2026-03-01\n{more}"))),
                ],
            )
            .unwrap()
        };
        assert_eq!(file(&with(""), A, "2026-03-02", None), "new/0012.txt");
        assert_eq!(
            file(&with(&format!("imei = {B}")), A, "2026-03-02", None),
            "unassigned/IMEI.txt"
        );
    }

    #[test]
    fn a_frames_serial_wins_under_single_framing_only() {
        let fleet = [
            vehicle(12, "spray", &format!("imei = {A}")),
            vehicle(13, "spray", ""),
            vehicle(14, "spray", &format!("imei = {B}\nframing = 'parcel'")),
            vehicle(15, "raw", "imei = 300000000000040"),
        ];
        let config = load("", &[("m", &fleet.concat())]).unwrap();
        for (imei, serial, expected) in [
            (A, 13, "m/0013.txt"),
            (A, 99, "m/0012.txt"),
            (A, 15, "m/0012.txt"),
            (B, 13, "m/0014.txt"),
            (C, 12, "m/0012.txt"),
            (C, 15, "unassigned/IMEI.txt"),
            ("300000000000040", 12, "m/0015.txt"),
        ] {
            assert_eq!(
                file(&config, imei, "2026-01-01", Some(serial)),
                expected,
                "{imei} {serial}"
            );
        }
    }
}
