//! A table for each series of each biogeochemical sensor, with the pressures of that series.

use std::borrow::Cow;

use sbdshore_archive::lines::bgc_solo::{
    BgcRecord, Nitrate, Optics, Oxygen, Ph, Radiometer, Stage,
};

use crate::variable::PRESSURE;
use crate::{Column, Table, Variable};

/// The table of a sensor's line. A profile has the sensor's name, and any other series its stage too.
pub(super) fn table(line: &BgcRecord) -> Option<(Stage, Table)> {
    let (sensor, stage, columns) = match line {
        BgcRecord::BgcOxygen(line) => ("oxygen", line.stage, oxygen(line)),
        BgcRecord::BgcPh(line) => ("ph", line.stage, ph(line)),
        BgcRecord::BgcOptics(line) => ("optics", line.stage, optics(line)),
        BgcRecord::BgcRadiometer(line) => ("radiometer", line.stage, radiometer(line)),
        BgcRecord::BgcNitrate(line) => ("nitrate", line.stage, nitrate(line)),
        _ => return None,
    };
    let name = match stage {
        Stage::Profile => sensor.to_owned(),
        _ => format!("{sensor}-{}", stage.word()),
    };
    Some((stage, Table::new(name, columns)))
}

/// The columns of a series, leaving out the channels that the float does not send.
struct Columns<'a, Sample> {
    samples: &'a [Sample],
    columns: Vec<Column>,
}

impl<'a, Sample> Columns<'a, Sample> {
    fn new(samples: &'a [Sample], pressure: fn(&Sample) -> Option<f64>) -> Self {
        Self { samples, columns: vec![Column::new(PRESSURE.clone(), samples.iter().map(pressure))] }
    }

    fn with(mut self, variable: Variable, value: impl Fn(&Sample) -> Option<f64>) -> Self {
        let column = Column::new(variable, self.samples.iter().map(value));
        self.columns.extend(Some(column).filter(Column::has_values));
        self
    }

    fn with_counts(self, variable: Variable, counts: impl Fn(&Sample) -> Option<i64>) -> Self {
        self.with(variable, |sample| counts(sample).map(|counts| counts as f64))
    }
}

fn described(name: impl Into<Cow<'static, str>>, description: &'static str) -> Variable {
    Variable { description: Some(description.into()), ..Variable::named(name) }
}

fn uncalibrated(name: impl Into<Cow<'static, str>>, what: &str) -> Variable {
    let description = format!("{what}, uncalibrated, in the sensor's own units");
    Variable {
        description: Some(description.into()),
        is_uncalibrated: true,
        ..Variable::named(name)
    }
}

fn oxygen(line: &Oxygen) -> Vec<Column> {
    let onboard = "oxygen as the sensor computed it, in the unit that the sensor is set to";
    Columns::new(&line.samples, |it| it.pressure_dbar)
        .with(uncalibrated("phase_delay_us", "oxygen optode's phase delay"), |it| it.phase_delay_us)
        .with(uncalibrated("thermistor_v", "oxygen optode's thermistor"), |it| it.thermistor_v)
        .with(described("onboard_oxygen", onboard), |it| it.onboard_oxygen)
        .with(described("optode_temperature_degc", "oxygen optode's temperature"), |it| {
            it.temperature_degc
        })
        .columns
}

fn ph(line: &Ph) -> Vec<Column> {
    let of = |name, what| uncalibrated(name, &format!("pH sensor's {what}"));
    Columns::new(&line.samples, |it| it.pressure_dbar)
        .with(of("reference_v", "reference voltage"), |it| it.reference_v)
        .with(of("counter_electrode_v", "counter-electrode voltage"), |it| it.counter_electrode_v)
        .with(of("counter_current_na", "counter-electrode current"), |it| it.counter_current_na)
        .with(of("body_current_na", "body current"), |it| it.body_current_na)
        .columns
}

/// The float does not say what a channel measures, so the name does not either.
fn channel(sensor: &str, number: u8, usually: &str) -> Variable {
    let what = format!("{sensor} channel {number} (usually {usually})");
    uncalibrated(format!("channel_{number}_counts"), &what)
}

fn optics(line: &Optics) -> Vec<Column> {
    Columns::new(&line.samples, |it| it.pressure_dbar)
        .with_counts(channel("ECO", 1, "chlorophyll"), |it| it.channel_1_counts)
        .with_counts(channel("ECO", 2, "backscatter at 700 nm"), |it| it.channel_2_counts)
        .with_counts(channel("ECO", 3, "CDOM"), |it| it.channel_3_counts)
        .columns
}

fn radiometer(line: &Radiometer) -> Vec<Column> {
    Columns::new(&line.samples, |it| it.pressure_dbar)
        .with_counts(channel("radiometer", 1, "380 nm"), |it| it.channel_1_counts)
        .with_counts(channel("radiometer", 2, "412 nm"), |it| it.channel_2_counts)
        .with_counts(channel("radiometer", 3, "490 nm"), |it| it.channel_3_counts)
        .with_counts(channel("radiometer", 4, "PAR"), |it| it.channel_4_counts)
        .columns
}

fn nitrate(line: &Nitrate) -> Vec<Column> {
    let of = |name, what| uncalibrated(name, &format!("nitrate sensor's {what}"));
    let onboard = "nitrate as the sensor computed it, in the unit that the sensor is set to";
    let mut columns = Columns::new(&line.samples, |it| it.pressure_dbar)
        .with(described("fit_residual", "residual of the nitrate sensor's fit"), |it| {
            it.fit_residual
        })
        .with_counts(of("dark_mean_counts", "mean dark reading"), |it| it.dark_mean_counts)
        .with(described("onboard_nitrate", onboard), |it| it.onboard_nitrate)
        .with_counts(of("sea_dark_counts", "dark reading in seawater"), |it| it.sea_dark_counts)
        .with_counts(of("dark_rms_counts", "RMS dark reading"), |it| it.dark_rms_counts);
    let pixels = line.samples.iter().map(|it| it.spectrum_counts.len()).max().unwrap_or(0);
    for place in 0..pixels {
        let number = place + 1;
        let what = format!("pixel {number} of those sent of the nitrate sensor's spectrum");
        let pixel = uncalibrated(format!("spectrum_{number:02}_counts"), &what);
        let pixel = Variable { is_marker: true, ..pixel };
        columns = columns.with_counts(pixel, |it| *it.spectrum_counts.get(place)?);
    }
    columns.columns
}
