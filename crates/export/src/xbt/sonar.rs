//! The files that sonars take: Sage and CALC.

use chrono::{DateTime, Utc};

use super::{Angle, Cast, Point, Source, USUAL_SALINITY_PSU, sound_speed_m_s};
use crate::text::on_one_line;
use crate::{Error, VERSION};

impl Cast<'_> {
    /// The Sage `.xbt` file. `path` is that of the drop file, or empty.
    pub fn sage(&self, path: &str) -> Result<String, Error> {
        let mut points = self.significant_points()?;
        // The format must start at the surface.
        if let Some(&top) = points.first().filter(|top| top.whole_metres() != 0) {
            points.insert(0, Point { depth_m: 0.0, ..top });
        }
        let mut lines = vec![
            self.position.time.format("Sage Input File\n%d/%m/%Y\n%H:%M").to_string(),
            on_one_line(path),
        ];
        let angles = Angle::of(self.position, 0);
        lines.extend(
            angles.map(|it| format!("{:02} {:02} {}", it.degrees, it.minutes, it.hemisphere)),
        );
        lines
            .extend(points.iter().map(|point| point.whole_metres()).max().map(|it| it.to_string()));
        lines.push(format!("{}\nDepth Temp", points.len()));
        lines.extend(points.iter().map(|point| {
            format!("{} {:.1}", point.whole_metres(), point.tenths_degc() as f64 / 10.0)
        }));
        Ok(lines.join("\n") + "\n")
    }

    /// The salinity that sound speeds are computed with: the one `given`, else the one behind a
    /// drop file's own speeds, else the usual one. An XSV measures its speeds, and needs none.
    pub fn salinity_psu(&self, given: Option<f64>) -> Option<f64> {
        match self.source {
            Source::File(file) if file.is_xsv() => None,
            Source::File(file) => {
                given.or_else(|| file.salinity_psu()).or(Some(USUAL_SALINITY_PSU))
            }
            Source::Mail(_) => given.or(Some(USUAL_SALINITY_PSU)),
        }
    }

    /// The CALC `.svp` file, made on the day of `now`.
    pub fn calc(&self, salinity_psu: Option<f64>, now: DateTime<Utc>) -> Result<String, Error> {
        let row =
            |depth_m: f64, speed: f64, degc: f64| format!("{depth_m:.1} {speed:.3} {degc:.3}\n");
        let file = match self.source {
            Source::File(file) => Some(file),
            Source::Mail(_) => None,
        };
        let attribute = |name| file.map_or("", |file| file.attribute(name));
        // The format has no place for the salinity but the calculator's version.
        let (calculator, rows): (String, String) = match self.salinity_psu(salinity_psu) {
            Some(psu) => {
                let latitude = self.position.latitude_deg;
                let rows =
                    self.points(false)?.into_iter().map(|Point { depth_m, temperature_degc }| {
                        row(
                            depth_m,
                            sound_speed_m_s(temperature_degc, psu, depth_m, latitude),
                            temperature_degc,
                        )
                    });
                (format!("sbdshore-{VERSION}-salinity-{psu}"), rows.collect())
            }
            None => {
                let rows = file.iter().flat_map(|file| file.usable_samples()).filter_map(|at| {
                    let degc = at.processed_temperature_degc.unwrap_or(f64::NAN);
                    Some(row(at.depth_m, at.sound_speed_m_s?, degc))
                });
                (attribute("SoftwareVersion").to_owned(), rows.collect())
            }
        };
        if rows.is_empty() {
            return Err(Error::Lacks("it has no sound speed that is not flagged bad"));
        }
        let serial = Some(attribute("SerialNo")).filter(|it| !it.is_empty()).unwrap_or("Unknown");
        Ok(format!(
            "CALC, {}, {}, 0, meters\nTURO Sound Velocity Calculator S/N:{calculator}\n{}\n\
             DEPTH OFFSET (M): 0.0\nDEPTH (M) VELOCITY (M/S) TEMP (C)\n{rows}0  0  0\n",
            serial.replace(',', " "),
            now.format("%d/%m/%y"),
            self.position.time.format("DATE:%y%j TIME:%H%M"),
        ))
    }
}
