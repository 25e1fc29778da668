//! The lines of the biogeochemical sensors' series.

use sbdshore_decode::bgc_solo::{self as wire, Channel, Part, Sensor, Series};

use crate::Record;
use crate::lines::bgc_solo::*;

/// A note for each part that is in no row, and then the series.
pub(super) fn records(dive: i32, series: &Series<'_>) -> Vec<Record> {
    let notes = series.unplaced.iter().map(|part| kept(dive, series, part));
    let line = line(dive, series).filter(|_| series.rows() > 0);
    notes.chain(line.map(Record::from)).collect()
}

/// Such as `oxygen drift`.
pub(super) fn name(series: &Series<'_>) -> String {
    let sensor = match series.sensor {
        Sensor::Oxygen => "oxygen",
        Sensor::Ph => "pH",
        Sensor::Optics => "optics",
        Sensor::Radiometer => "radiometer",
        _ => "nitrate",
    };
    format!("{sensor} {}", stage(series).word())
}

fn stage(series: &Series<'_>) -> Stage {
    match series.stage {
        wire::Stage::Drift => Stage::Drift,
        wire::Stage::InAir => Stage::InAir,
        _ => Stage::Profile,
    }
}

fn kept(dive: i32, series: &Series<'_>, part: &Part) -> Record {
    let channel = match part.channel {
        Channel::Reading(number) => format!("channel {number}"),
        Channel::Pixel(number) => format!("pixel {number}"),
        _ => "the pressure".to_owned(),
    };
    let word = |counts: &Option<i32>| counts.map_or_else(|| "NaN".to_owned(), |it| it.to_string());
    let counts: Vec<String> = part.counts.iter().map(word).collect();
    Record::note(format!(
        "dive {dive}: a part of {channel} of the {} cannot be placed with certainty; \
         it says that it starts at {} of {}, and its counts are {}",
        name(series),
        part.first_index,
        part.length,
        counts.join(" ")
    ))
}

/// The values of a series at one index.
#[derive(Clone, Copy)]
struct Level<'a> {
    series: &'a Series<'a>,
    index: usize,
}

impl Level<'_> {
    fn pressure(self) -> Option<f64> {
        self.series.value(Channel::Pressure, self.index)
    }

    fn reading(self, number: u8) -> Option<f64> {
        self.series.value(Channel::Reading(number), self.index)
    }

    /// For a channel whose values are whole numbers.
    fn counts(self, number: u8) -> Option<i64> {
        self.reading(number).map(|counts| counts as i64)
    }

    fn spectrum(self) -> Vec<Option<i64>> {
        let Some(&Channel::Pixel(last)) = self.series.channels.keys().next_back() else {
            return Vec::new();
        };
        let counts = |pixel| Some(self.series.value(Channel::Pixel(pixel), self.index)? as i64);
        (1..=last).map(counts).collect()
    }
}

fn line(dive: i32, series: &Series<'_>) -> Option<BgcRecord> {
    let stage = stage(series);
    let levels = (0..series.rows()).map(|index| Level { series, index });
    Some(match series.sensor {
        Sensor::Oxygen => {
            BgcRecord::BgcOxygen(Oxygen { dive, stage, samples: levels.map(oxygen).collect() })
        }
        Sensor::Ph => BgcRecord::BgcPh(Ph { dive, stage, samples: levels.map(ph).collect() }),
        Sensor::Optics => {
            BgcRecord::BgcOptics(Optics { dive, stage, samples: levels.map(optics).collect() })
        }
        Sensor::Radiometer => BgcRecord::BgcRadiometer(Radiometer {
            dive,
            stage,
            samples: levels.map(radiometer).collect(),
        }),
        Sensor::Nitrate => {
            BgcRecord::BgcNitrate(Nitrate { dive, stage, samples: levels.map(nitrate).collect() })
        }
        _ => return None,
    })
}

fn oxygen(level: Level<'_>) -> OxygenSample {
    OxygenSample {
        pressure_dbar: level.pressure(),
        phase_delay_us: level.reading(1),
        thermistor_v: level.reading(2),
        onboard_oxygen: level.reading(3),
        temperature_degc: level.reading(4),
    }
}

fn ph(level: Level<'_>) -> PhSample {
    PhSample {
        pressure_dbar: level.pressure(),
        reference_v: level.reading(1),
        counter_electrode_v: level.reading(2),
        counter_current_na: level.reading(3),
        body_current_na: level.reading(4),
    }
}

fn optics(level: Level<'_>) -> OpticsSample {
    OpticsSample {
        pressure_dbar: level.pressure(),
        channel_1_counts: level.counts(1),
        channel_2_counts: level.counts(2),
        channel_3_counts: level.counts(3),
    }
}

fn radiometer(level: Level<'_>) -> RadiometerSample {
    RadiometerSample {
        pressure_dbar: level.pressure(),
        channel_1_counts: level.counts(1),
        channel_2_counts: level.counts(2),
        channel_3_counts: level.counts(3),
        channel_4_counts: level.counts(4),
    }
}

fn nitrate(level: Level<'_>) -> NitrateSample {
    NitrateSample {
        pressure_dbar: level.pressure(),
        fit_residual: level.reading(1),
        dark_mean_counts: level.counts(2),
        onboard_nitrate: level.reading(3),
        sea_dark_counts: level.counts(4),
        dark_rms_counts: level.counts(5),
        spectrum_counts: level.spectrum(),
    }
}
