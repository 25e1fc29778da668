//! The lines of XBT launchers.

use chrono::{DateTime, Utc};
use sbdshore_decode::xbt::TxData;

use crate::Text;
use crate::columns::{Dec, Flag, Int, Rest, Rows, Time, Word, ZeroInt, as_printed};

records! {
    /// A line of XBT launchers.
    XbtRecord {
        /// `XB` and `t`
        XbtDrop(XbtDrop),
        /// `XT`
        XbtText(XbtText),
    }
}

line! {
    /// One drop.
    XbtDrop = "XB" {
        /// The ship's count, modulo 256.
        drop: u8 = Int(4),
        time: DateTime<Utc> = Time("%Y-%m-%dT%H:%MZ"),
        /// Sent in steps of 1/2900 degree, which four decimals tell apart.
        latitude_deg: f64 = Dec(9, 4),
        /// From -180 to 180.
        longitude_deg: f64 = Dec(9, 4),
        /// Empty in the BOM formats.
        call_sign: Text = Word(-9),
        /// WMO table 1770.
        probe_code: u16 = ZeroInt(3),
        /// WMO table 4770.
        recorder_code: u8 = ZeroInt(2),
        /// Whether the ship asks for the drop to be sent on to the GTS.
        gts: bool = Flag,
        points: Vec<Point> = Rows(4),
    }
}

line! {
    /// One point of a drop.
    Point = "t" {
        depth_m: f64 = Dec(6, 1),
        temperature_degc: f64 = Dec(7, 3),
    }
}

line! {
    /// Plain text from the ship.
    XbtText = "XT" {
        text: Text = Rest,
    }
}

impl From<&TxData> for XbtDrop {
    fn from(sent: &TxData) -> Self {
        let points = sent.points.iter();
        Self {
            drop: sent.drop_number,
            time: sent.time,
            latitude_deg: as_printed(sent.latitude_deg, 4),
            longitude_deg: as_printed(sent.longitude_deg, 4),
            call_sign: Text::from(&sent.call_sign[..]),
            probe_code: sent.probe_code,
            recorder_code: sent.recorder_code,
            gts: sent.gts,
            points: points
                .map(|point| Point {
                    depth_m: point.depth_m,
                    temperature_degc: point.temperature_degc,
                })
                .collect(),
        }
    }
}
