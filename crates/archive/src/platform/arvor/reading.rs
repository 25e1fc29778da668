//! Tells whether a float is what its settings say. Only its report can show that.

use sbdshore_decode::Error;
use sbdshore_decode::arvor::{self as wire, Firmware, Layout, Packet, Report};

pub(super) enum Reading {
    Own(Packet),
    Foreign(Foreign),
}

/// The report of a float of another model, or with firmware that is not known.
#[derive(Clone)]
pub(super) struct Foreign {
    pub(super) cycle: u16,
    pub(super) cause: String,
}

impl Reading {
    pub(super) fn of(
        packet: &[u8],
        layout: Layout,
        firmware: Option<Firmware>,
    ) -> Result<Self, Error> {
        let own = wire::decode(packet, layout, firmware);
        let [0, cycle_high, cycle_low, _, checksum_high, checksum_low, ..] = *packet else {
            return own.map(Self::Own);
        };
        let as_arvor = report_in(packet, Layout::Arvor);
        let is_known_arvor = as_arvor.as_ref().is_some_and(|report| report.firmware.is_some());
        let cause = match layout {
            Layout::Deep if is_known_arvor || own.is_err() && as_arvor.is_some() => {
                wrong_model("an Arvor's or a Provor's", "arvor")
            }
            Layout::Deep => return own.map(Self::Own),
            _ if is_known_arvor => return own.map(Self::Own),
            _ if report_in(packet, Layout::Deep).is_some() => wrong_model("a Deep Arvor's", "deep"),
            _ => {
                let checksum = u16::from_be_bytes([checksum_high, checksum_low]);
                format!("its firmware, with checksum {checksum:#06X}, is not known")
            }
        };
        Ok(Self::Foreign(Foreign { cycle: u16::from_be_bytes([cycle_high, cycle_low]), cause }))
    }
}

fn report_in(packet: &[u8], layout: Layout) -> Option<Report> {
    match wire::decode(packet, layout, None) {
        Ok(Packet::Report(report)) => Some(report),
        _ => None,
    }
}

pub(super) fn wrong_model(whose: &str, model: &str) -> String {
    format!("its packets are {whose}; set `model = \"{model}\"` and run `sbdshore rebuild`")
}
