//! The biogeochemical sensors. Each has its own pressures, and its readings stay in its own units,
//! since the float does not send the calibrations that would make them concentrations.

use crate::columns::{Choice, Dec, Int, OrNan, Rows};
use crate::line::{Column, Fields, Misread};

const PRESSURE: OrNan<Dec> = OrNan(7, Dec(7, 2));
const THOUSANDTHS: OrNan<Dec> = OrNan(7, Dec(7, 3));
const VOLTS: OrNan<Dec> = OrNan(9, Dec(9, 6));
const HUNDREDTHS: OrNan<Dec> = OrNan(7, Dec(7, 2));
const COUNTS: OrNan<Int> = OrNan(5, Int(5));
const WIDE_COUNTS: OrNan<Int> = OrNan(10, Int(10));
const MAX_PIXELS: usize = 50;

words! {
    /// The part of a cycle that a series covers.
    Stage {
        /// The ascent, deepest first.
        Profile = "profile",
        Drift = "drift",
        InAir = "in-air",
    }
}

line! {
    /// A series of the oxygen sensor.
    Oxygen = "BO" {
        dive: i32 = Int(4),
        stage: Stage = Choice(7),
        samples: Vec<OxygenSample> = Rows(4),
    }
}

line! {
    /// One sample of the oxygen sensor.
    OxygenSample = "bo" {
        pressure_dbar: Option<f64> = PRESSURE,
        phase_delay_us: Option<f64> = THOUSANDTHS,
        thermistor_v: Option<f64> = THOUSANDTHS,
        /// As the sensor computed it, in the unit that it is set to.
        onboard_oxygen: Option<f64> = THOUSANDTHS,
        temperature_degc: Option<f64> = THOUSANDTHS,
    }
}

line! {
    /// A series of the pH sensor.
    Ph = "BP" {
        dive: i32 = Int(4),
        stage: Stage = Choice(7),
        samples: Vec<PhSample> = Rows(4),
    }
}

line! {
    /// One sample of the pH sensor.
    PhSample = "bp" {
        pressure_dbar: Option<f64> = PRESSURE,
        reference_v: Option<f64> = VOLTS,
        counter_electrode_v: Option<f64> = VOLTS,
        counter_current_na: Option<f64> = HUNDREDTHS,
        body_current_na: Option<f64> = HUNDREDTHS,
    }
}

line! {
    /// A series of the ECO sensor.
    Optics = "BE" {
        dive: i32 = Int(4),
        stage: Stage = Choice(7),
        samples: Vec<OpticsSample> = Rows(4),
    }
}

line! {
    /// One sample of the ECO sensor. What each channel measures depends on its model.
    OpticsSample = "be" {
        pressure_dbar: Option<f64> = PRESSURE,
        channel_1_counts: Option<i64> = COUNTS,
        channel_2_counts: Option<i64> = COUNTS,
        channel_3_counts: Option<i64> = COUNTS,
    }
}

line! {
    /// A series of the radiometer.
    Radiometer = "BR" {
        dive: i32 = Int(4),
        stage: Stage = Choice(7),
        samples: Vec<RadiometerSample> = Rows(4),
    }
}

line! {
    /// One sample of the radiometer. Each channel's waveband depends on its model.
    RadiometerSample = "br" {
        pressure_dbar: Option<f64> = PRESSURE,
        channel_1_counts: Option<i64> = WIDE_COUNTS,
        channel_2_counts: Option<i64> = WIDE_COUNTS,
        channel_3_counts: Option<i64> = WIDE_COUNTS,
        channel_4_counts: Option<i64> = WIDE_COUNTS,
    }
}

line! {
    /// A series of the nitrate sensor.
    Nitrate = "BN" {
        dive: i32 = Int(4),
        stage: Stage = Choice(7),
        samples: Vec<NitrateSample> = Rows(4),
    }
}

line! {
    /// One sample of the nitrate sensor.
    NitrateSample = "bn" {
        pressure_dbar: Option<f64> = PRESSURE,
        fit_residual: Option<f64> = OrNan(7, Dec(7, 4)),
        dark_mean_counts: Option<i64> = COUNTS,
        /// As the sensor computed it, in the unit that it is set to.
        onboard_nitrate: Option<f64> = HUNDREDTHS,
        sea_dark_counts: Option<i64> = COUNTS,
        dark_rms_counts: Option<i64> = COUNTS,
        /// From the first pixel that the float sends.
        spectrum_counts: Vec<Option<i64>> = Spectrum,
    }
}

/// The number of pixels, and then the counts of each.
struct Spectrum;

impl Column<Vec<Option<i64>>> for Spectrum {
    fn write(&self, pixels: &Vec<Option<i64>>, out: &mut String) {
        Int(2).write(&pixels.len(), out);
        pixels.iter().for_each(|counts| COUNTS.write(counts, out));
    }

    fn read(
        &self,
        name: &'static str,
        fields: &mut Fields<'_>,
    ) -> Result<Vec<Option<i64>>, Misread> {
        let pixels = fields.parse(name, |word| word.parse().ok().filter(|&it| it <= MAX_PIXELS))?;
        (0..pixels).map(|_| COUNTS.read(name, fields)).collect()
    }
}
