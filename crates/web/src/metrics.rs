//! The status as Prometheus reads it.

use std::fmt;
use std::sync::atomic::AtomicU64;

use chrono::{DateTime, Utc};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use sbdshore_station::status::{Kind, Level, ListenerStatus, Status, VehicleStatus};

use crate::pages::missing_count;

pub(crate) const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labels = Vec<(&'static str, String)>;
type Read<T> = fn(&T) -> Option<f64>;

const OF_LISTENERS: [(&str, &str, Read<ListenerStatus>); 4] = [
    ("up", "1 if its port is open", |each| Some(each.listening.into())),
    ("messages", "Messages that it has stored", |each| Some(each.messages as f64)),
    ("refused", "Connections that it has refused", |each| Some(each.refused.count as f64)),
    ("last_message_timestamp_seconds", "Its last message", |each| each.last_message.map(seconds)),
];

/// Name, help and value. What a vehicle has not reported has no sample.
const OF_VEHICLES: [(&str, &str, Read<VehicleStatus>); 9] = [
    ("level", "0 well, 1 warning, 2 critical", |each| Some(level(each.level))),
    ("sessions", "Sessions in its file", |each| Some(each.sessions as f64)),
    ("last_message_timestamp_seconds", "Its last session", |each| each.last_message.map(seconds)),
    ("last_fix_timestamp_seconds", "Its last valid fix", |each| Some(seconds(each.last_fix?.time))),
    ("last_dive", "Its latest dive", |each| each.last_dive.map(f64::from)),
    ("battery_volts", "Its pump battery", |each| each.battery_v),
    ("vacuum_inhg", "The vacuum in its hull", |each| each.vacuum_inhg),
    ("missing_messages", "MOMSNs that have not come", |each| Some(missing_count(each).into())),
    ("waiting", "Messages and dives that lack pieces", |each| Some(each.waiting.len() as f64)),
];

pub(crate) fn text(status: &Status) -> Result<String, fmt::Error> {
    let mut gauges = Gauges(Registry::with_prefix("sbdshore"));
    let mut single = |name, help, value| gauges.add(name, help, [(Vec::new(), value)]);
    single("level", "The worst concern: 0 none, 1 warning, 2 critical", level(status.level));
    single("unassigned_modems", "Modems that no mission claims", status.unassigned.len() as f64);
    single("unsent_alerts", "Alerts that wait to be sent", status.unsent_alerts as f64);

    let concerns = Kind::ALL.iter().map(|&kind| {
        let count = status.concerns.iter().filter(|concern| concern.kind == kind).count();
        (vec![label("kind", kind.name())], count as f64)
    });
    gauges.add("concerns", "Concerns that hold now", concerns);
    let Status { held, damaged, unrecognised, refused, parked, .. } = status;
    let odd = [
        ("held", held),
        ("damaged", damaged),
        ("unrecognised", unrecognised),
        ("parked", parked),
        ("refused", refused),
        ("test", &status.test_messages),
    ];
    let odd = odd.map(|(kind, mail)| (vec![label("kind", kind)], mail.count as f64));
    gauges.add("odd_mail", "Stored mail that gave no data lines", odd);

    let mailboxes =
        || status.mailboxes.iter().map(|each| (vec![label("mailbox", &each.name)], each));
    let up = mailboxes().map(|(labels, each)| {
        (labels, f64::from(each.trouble.is_none() && each.last_contact.is_some()))
    });
    gauges.add("mailbox_up", "1 if its last contact went well", up);
    let contact =
        mailboxes().filter_map(|(labels, each)| Some((labels, seconds(each.last_contact?))));
    gauges.add(
        "mailbox_last_contact_timestamp_seconds",
        "When it was last read to its end",
        contact,
    );

    for (name, help, read) in OF_LISTENERS {
        let samples = status.listeners.iter().filter_map(|each| {
            Some((vec![label("listener", &each.name), label("kind", each.kind)], read(each)?))
        });
        gauges.add(&format!("listener_{name}"), help, samples);
    }
    for (name, help, read) in OF_VEHICLES {
        let samples = status.vehicles.iter().filter(|each| each.active).filter_map(|each| {
            let serial = label("serial", &each.serial.to_string());
            let labels =
                vec![label("mission", &each.mission), serial, label("platform", each.platform)];
            Some((labels, read(each)?))
        });
        gauges.add(&format!("vehicle_{name}"), help, samples);
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &gauges.0)?;
    Ok(text)
}

struct Gauges(Registry);

impl Gauges {
    fn add(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (Labels, f64)>) {
        let family = Family::<Labels, Gauge<f64, AtomicU64>>::default();
        for (labels, value) in samples {
            family.get_or_create(&labels).set(value);
        }
        self.0.register(name, help, family);
    }
}

fn label(name: &'static str, value: &str) -> (&'static str, String) {
    (name, value.to_owned())
}

fn level(level: Level) -> f64 {
    f64::from(level as u8)
}

fn seconds(time: DateTime<Utc>) -> f64 {
    time.timestamp() as f64
}
