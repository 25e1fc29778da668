//! The two listings of every sample: Turo's CSV, and CSIRO text.

use super::{Angle, Cast, DropFile, Source};
use crate::Error;

impl DropFile {
    /// Turo's CSV.
    pub fn csv(&self) -> Result<String, Error> {
        Ok(format!("Time,Depth,Resistance,Temperature\n{}", self.rows("")?))
    }

    /// A value that the file lacks is left blank.
    fn rows(&self, prefix: &str) -> Result<String, Error> {
        if self.samples.iter().all(|sample| sample.temperature_degc.is_none()) {
            return Err(Error::Lacks(
                "it has no temperature; an XSV's sound speeds are in --format calc, and in \
                 --format csv --table samples",
            ));
        }
        let field = |value: Option<f64>, width: usize, places: usize| {
            value.map_or_else(|| " ".repeat(width), |value| format!("{value:width$.places$}"))
        };
        let rows = self.samples.iter().map(|sample| {
            let fields = [
                field(sample.elapsed_s, 9, 3),
                field(Some(sample.depth_m), 7, 2),
                field(sample.resistance_ohm, 9, 3),
                field(sample.temperature_degc, 6, 2),
            ];
            format!("{prefix}{}\n", fields.join(","))
        });
        Ok(rows.collect())
    }
}

impl Cast<'_> {
    /// CSIRO text, which only a drop file can give.
    pub fn csiro(&self) -> Result<String, Error> {
        let Source::File(file) = self.source else {
            return Err(Error::Lacks(
                "CSIRO text needs each sample's time and resistance, which are not sent by mail; \
                 use the ship's drop file, or --format csv for depth and temperature",
            ));
        };
        let [latitude, longitude] = Angle::of(self.position, 2)
            .map(|it| format!("{:02}:{:05.2}{}", it.degrees, it.minutes, it.hemisphere));
        let bottom = match file.attribute("WaterDepth") {
            depth if depth.parse().is_ok_and(f64::is_finite) => format!(" {depth}"),
            _ => "unknown".to_owned(),
        };
        let (date, time) = (self.position.time.format("%d-%b-%Y"), self.position.time.format("%T"));
        let header = |label: &str, name: &str| format!("H{label}  {}", file.attribute(name));
        let lines = [
            header("Ship", "Ship"),
            header("Cruise", "Voyage"),
            header("LineNo", "LineNo"),
            header("Drop number", "DropNo"),
            format!("HLatitude  {latitude}"),
            format!("HLongitude  {longitude}"),
            format!("HBottom depth {bottom}"),
            header("Probe type", "Type"),
            header("Hardware version", "HardwareVersion"),
            header("Hardware serial no.", "HardwareSerialNo"),
            header("Firmware version", "FirmwareVersion"),
            header("Hardware calibration", "HardwareCalibration"),
            format!("S Probe launched,{date},{time}"),
            format!("DDate  {date}"),
            format!("DTime (UTC)  {time}"),
            "DLast header record".to_owned(),
            file.rows("D")?,
        ];
        Ok(lines.join("\n"))
    }
}
