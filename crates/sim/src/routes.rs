//! A session as DirectIP, RockBLOCK and Cloudloop send it.

use base64::Engine;
use chrono::{DateTime, Datelike, Timelike, Utc};

use crate::gateway::Session;

const CEP_RADIUS_KM: u32 = 4;

/// A DirectIP element. A whole message has the same form, with its revision for an ID.
pub fn element(id: u8, content: &[u8]) -> Vec<u8> {
    [&[id][..], &(content.len() as u16).to_be_bytes(), content].concat()
}

impl Session {
    pub fn directip(&self, mtmsn: u16) -> Vec<u8> {
        let mut header = 7_u32.to_be_bytes().to_vec();
        header.extend(format!("{:015}", self.imei).bytes());
        header.push(self.status);
        header.extend(self.momsn.to_be_bytes());
        header.extend(mtmsn.to_be_bytes());
        header.extend((self.time.timestamp() as u32).to_be_bytes());
        let mut elements = element(1, &header);
        if let Some(place_deg) = self.place_deg {
            elements.extend(element(3, &location(place_deg)));
        }
        if !self.payload.is_empty() {
            elements.extend(element(2, &self.payload));
        }
        element(1, &elements)
    }

    /// The fields of RockBLOCK's form, which are also the claims of its token.
    pub fn rockblock_fields(&self) -> Vec<(&'static str, String)> {
        let mut fields = vec![
            ("imei", format!("{:015}", self.imei)),
            ("device_type", "ROCKBLOCK".to_owned()),
            ("momsn", self.momsn.to_string()),
            ("transmit_time", self.time.format("%y-%m-%d %H:%M:%S").to_string()),
            ("iridium_session_status", self.status.to_string()),
            ("data", self.payload.iter().map(|byte| format!("{byte:02x}")).collect()),
        ];
        if let Some([north, east]) = self.place_deg {
            fields.push(("iridium_latitude", format!("{north:.4}")));
            fields.push(("iridium_longitude", format!("{east:.4}")));
            fields.push(("iridium_cep", format!("{CEP_RADIUS_KM}.0")));
        }
        fields
    }

    pub fn rockblock_form(&self) -> String {
        let pair = |(name, value): &(&str, String)| {
            format!("{name}={}", value.replace(' ', "%20").replace(':', "%3A"))
        };
        self.rockblock_fields().iter().map(pair).collect::<Vec<_>>().join("&")
    }

    pub fn lingo(&self, mtmsn: u16) -> String {
        let Self { imei, momsn, .. } = self;
        let location = self.place_deg.map(|[north, east]| {
            format!(
                r#","location":{{"latitude":{north},"longitude":{east},"cep":{CEP_RADIUS_KM}}}"#
            )
        });
        let report = format!(
            r#""sbd":{{"imei":"{imei:015}","momsn":{momsn},"mtmsn":{mtmsn},"sessionAt":{},"status":"SESSION_STATUS_OK"{}}}"#,
            lingo_time(self.time),
            location.unwrap_or_default()
        );
        self.in_lingo(&format!("{imei}-{momsn}"), &report)
    }

    /// Its payload as a Certus message, to which Cloudloop has given the `id`.
    pub fn certus(&self, id: &str) -> String {
        let size = self.payload.len();
        self.in_lingo(
            id,
            &format!(r#""imt":{{"cmid":"1","messageId":9,"crcError":false,"size":{size}}}"#),
        )
    }

    fn in_lingo(&self, id: &str, report: &str) -> String {
        format!(
            r#"{{"id":"{id}","receivedAt":{},"identity":{{"hardware":{{"imei":"{:015}"}}}},{report},"message":"{}"}}"#,
            lingo_time(self.time),
            self.imei,
            base64::engine::general_purpose::STANDARD.encode(&self.payload)
        )
    }
}

fn location([north, east]: [f64; 2]) -> Vec<u8> {
    let mut bytes = vec![2 * u8::from(north < 0.0) + u8::from(east < 0.0)];
    for angle_deg in [north, east] {
        let milliminutes = (angle_deg.abs() * 60_000.0).round() as u32;
        bytes.push((milliminutes / 60_000) as u8);
        bytes.extend(((milliminutes % 60_000) as u16).to_be_bytes());
    }
    bytes.extend(CEP_RADIUS_KM.to_be_bytes());
    bytes
}

fn lingo_time(time: DateTime<Utc>) -> String {
    format!(
        r#"{{"year":{},"month":{},"day":{},"hour":{},"minute":{},"second":{}}}"#,
        time.year(),
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second()
    )
}
