//! The WMO's BATHY message, FM 63.

use chrono::Datelike;

use super::Cast;
use crate::Error;

const UNKNOWN_RECORDER: u16 = 99;

impl Cast<'_> {
    /// The message, on one line. `call_sign` serves a drop that has none of its own.
    pub fn jjvv(&self, call_sign: Option<&str>) -> Result<String, Error> {
        let beyond = |field, value: String| Error::BeyondJjvv { field, value };
        let own = Some(self.launch.call_sign.as_str()).filter(|own| !own.is_empty());
        let call_sign = own.or(call_sign).ok_or(Error::Lacks(
            "it has no call sign, as the BOM formats send none; give one with --call-sign",
        ))?;
        if call_sign.is_empty() || !call_sign.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Err(beyond("call sign", format!("{call_sign:?}")));
        }
        let probe = self.launch.probe_code.ok_or(Error::Lacks("it has no probe code"))?;
        if probe > 999 {
            return Err(beyond("probe code", probe.to_string()));
        }
        let recorder =
            self.launch.recorder_code.map_or(UNKNOWN_RECORDER, |it| it.min(UNKNOWN_RECORDER));

        let at = self.position;
        let quadrant = match (at.latitude_deg < 0.0, at.longitude_deg < 0.0) {
            (false, false) => 1,
            (true, false) => 3,
            (true, true) => 5,
            (false, true) => 7,
        };
        let [latitude, longitude] =
            [at.latitude_deg, at.longitude_deg].map(|it| (it.abs() * 1e3).round());
        let mut groups = vec![format!(
            "JJVV {}{} {}/ {quadrant}{latitude:05} {longitude:06} 88888 {probe:03}{recorder:02}",
            at.time.format("%d%m"),
            at.time.year().rem_euclid(10),
            at.time.format("%H%M"),
        )];
        let mut hundreds = 0;
        for point in self.significant_points()? {
            let (metres, tenths) = (point.whole_metres(), point.tenths_degc());
            if !(0..10_000).contains(&metres) {
                return Err(beyond("depth", format!("{:.2} m", point.depth_m)));
            }
            // From -40 degrees down, a group could be taken for one of hundreds.
            if !(-399..500).contains(&tenths) {
                return Err(beyond("temperature", format!("{:.3} C", point.temperature_degc)));
            }
            if metres / 100 != hundreds {
                hundreds = metres / 100;
                groups.push(format!("999{hundreds:02}"));
            }
            groups.push(format!(
                "{:02}{:03}",
                metres % 100,
                if tenths < 0 { 500 - tenths } else { tenths }
            ));
        }
        Ok(format!("{} {call_sign}=\n", groups.join(" ")))
    }
}
