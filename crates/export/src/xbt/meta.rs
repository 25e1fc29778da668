//! Turo's list of all that is known about a drop.

use super::{Angle, Cast, Source, codes};
use crate::text::on_one_line;

/// Each line's label, and the drop file's attribute for it.
const LINES: [(&str, &str); 31] = [
    ("Data type", "Data_Type"),
    ("Ship", "Ship"),
    ("Call sign", "CallSign"),
    ("Voyage", "Voyage"),
    ("Line no", "LineNo"),
    ("Operator", "Operator"),
    ("Software version", "SoftwareVersion"),
    ("Release version", "ReleaseVersion"),
    ("CRC", "CRC"),
    ("Probe type", "Type"),
    ("Probe code", "Code"),
    ("Temperature coefficients", "TemperatureCoefficients"),
    ("Depth coefficients", "DepthCoefficients"),
    ("Interface type", "InterfaceType"),
    ("Interface code", "InterfaceCode"),
    ("Hardware version", "HardwareVersion"),
    ("Hardware serial no.", "HardwareSerialNo"),
    ("Firmware version", "FirmwareVersion"),
    ("Hardware calibration", "HardwareCalibration"),
    ("Serial no.", "SerialNo"),
    ("Test canister", "TestCanister"),
    ("Scale", "Scale"),
    ("Offset", "Offset"),
    ("Drop no.", "DropNo"),
    ("Water depth", "WaterDepth"),
    ("XBT SST", "XBT_SST"),
    ("XBT SST depth", "XBT_SST_DEPTH"),
    ("Sea state", "SeaState"),
    ("Operations", "Operations"),
    ("Pre drop comments", "PreDropComments"),
    ("Post drop comments", "PostDropComments"),
];

impl Cast<'_> {
    /// The `.met` file. What the source does not say is left blank.
    pub fn meta(&self) -> String {
        let lines = LINES.map(|(label, name)| {
            let value = match self.source {
                Source::File(file) => file.attribute(name).to_owned(),
                Source::Mail(_) => self.sent(name).unwrap_or_default(),
            };
            format!("{label}: {value}\n")
        });
        let place = Angle::of(self.position, 3)
            .map(|it| format!("{:02} {:06.3}{}", it.degrees, it.minutes, it.hemisphere));
        let time = self.position.time.format("%d/%m/%Y %H:%M +0000");
        format!("{}Drop time: {time}\nDrop position: {}\n", lines.concat(), place.join(" "))
    }

    /// What a message says in place of a drop file's attribute.
    fn sent(&self, attribute: &str) -> Option<String> {
        let (probe, recorder) = (self.launch.probe_code, self.launch.recorder_code);
        Some(match attribute {
            "Data_Type" => "XBT".to_owned(),
            "CallSign" => on_one_line(&self.launch.call_sign),
            "Type" => codes::probe(probe?)?.name.to_owned(),
            "Code" => format!("{:03}", probe?),
            "DepthCoefficients" => codes::probe(probe?).map(|it| format!("{},{}", it.a, it.b))?,
            "InterfaceType" => codes::recorder(recorder?)?.to_owned(),
            "InterfaceCode" => format!("{:02}", recorder?),
            "DropNo" => self.number.to_string(),
            _ => return None,
        })
    }
}
