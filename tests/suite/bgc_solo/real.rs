//! One real cycle, against the values that its owner's decoder published.

use std::process::Command;

use sbdshore_tests::{outside_sample, run};
use serde_json::Value;

use super::*;

const SAMPLE: &str = "solo-real/bgc_4007_005";
/// The hours from the start of 2025 to just after its last fix.
pub(crate) const SURFACED_H: i64 = 4485;
const CTD: &str = "TEMP=temperature_degc PSAL=salinity_psu";
const OXYGEN: &str = "PHASE_DELAY_DOXY=phase_delay_us TEMP_DOXY=optode_temperature_degc";
const PH: &str =
    "VRS_PH=reference_v VK_PH=counter_electrode_v IK_PH=counter_current_na IB_PH=body_current_na";
const OPTICS: &str =
    "CHLA=channel_1_counts BACKSCATTERING700=channel_2_counts FLUORESCENCE_CDOM=channel_3_counts";
const RADIOMETER: &str = "DOWN_IRRADIANCE380=channel_1_counts DOWN_IRRADIANCE412=channel_2_counts \
                          DOWN_IRRADIANCE490=channel_3_counts PAR=channel_4_counts";

/// The owner's name for a series, the table, and the same for each column besides pressure.
const SENSORS: [(&str, &str, &str); 12] = [
    ("CTD_Binned", "profiles", CTD),
    ("CTD_Raw", "high-resolution", CTD),
    ("CTD_Drift", "drift", CTD),
    ("DO_Discrete", "oxygen", OXYGEN),
    ("DO_Surface", "oxygen-in-air", OXYGEN),
    ("DO_Drift", "oxygen-drift", OXYGEN),
    ("pH_Discrete", "ph", PH),
    ("pH_Drift", "ph-drift", PH),
    ("ECO_Discrete", "optics", OPTICS),
    ("ECO_Drift", "optics-drift", OPTICS),
    ("OCR_Discrete", "radiometer", RADIOMETER),
    ("NITRATE_Discrete", "nitrate", "Res=fit_residual darkM=dark_mean_counts"),
];

pub(crate) fn packets() -> Vec<Vec<u8>> {
    let read = |number| std::fs::read(outside_sample(&format!("{SAMPLE}/packet{number:02}.sbd")));
    (0..12).map(|number| read(number).unwrap()).collect()
}

fn expected() -> Value {
    let path = outside_sample(&format!("{SAMPLE}/expected.json.gz"));
    run(Command::new("gzip").arg("-dc").arg(path)).succeeded().out.parse().unwrap()
}

#[track_caller]
fn assert_same(cell: &str, value: &Value) {
    match value.as_str() {
        Some(text) => assert_eq!(cell, text),
        None => assert_eq!(cell.parse::<f64>().ok(), Some(value.as_f64().unwrap())),
    }
}

/// Returns how many values were compared.
fn compare(rows: &[Row], expected: &Value, columns: &str) -> usize {
    let expected = expected.as_array().unwrap();
    assert_eq!(rows.len(), expected.len(), "{columns}");
    let mut compared = 0;
    for (row, level) in rows.iter().zip(expected) {
        for (theirs, ours) in columns.split(' ').filter_map(|pair| pair.split_once('=')) {
            assert_same(&row[ours], &level[theirs]);
            compared += 1;
        }
        for (counts, pixel) in level["Spectrum"].as_array().into_iter().flatten().zip(1..) {
            assert_same(&row[&format!("spectrum_{pixel:02}_counts")], counts);
            compared += 1;
        }
    }
    compared
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn the_real_cycle_gives_every_value_of_its_owner_in_any_order() {
    let expected = expected();
    // Each step that shares no factor with 12 visits every packet.
    for (first, step) in [(0, 1), (11, 11), (3, 5), (10, 7)] {
        let (station, packets) = (station(), packets());
        let messages: Vec<_> =
            (0..12).map(|at| packets[(first + at * step) % 12].clone()).collect();
        // Half come so late that the dive has printed without them.
        let on_time = if step == 7 { 6 } else { 12 };
        receive(&station, SURFACED_H, &messages[..on_time]);
        if on_time < 12 {
            receive(&station, SURFACED_H + 30, &messages[on_time..]);
        }
        let compared = SENSORS.map(|(series, table, columns)| {
            let columns = format!("PRES=pressure_dbar {columns}");
            compare(&rows(&station, table), &expected[series], &columns)
        });
        assert_eq!(compared.iter().sum::<usize>(), 13_774);
        assert_eq!(export(&station, "oxygen").log, "");
    }
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn the_real_cycle_gives_its_owners_fixes_times_and_engineering() {
    let (station, expected) = (station(), expected());
    receive(&station, SURFACED_H, &packets());
    let timed = "TIME=row_time PRES=pressure_dbar phase=phase";
    let pump = "PRES=pressure_dbar current=current_ma voltage=battery_v pump_time=duration_s \
                vac_start=start_vacuum_counts vac_end=end_vacuum_counts phase=phase";
    let fixes =
        "TIME=time HDOP=hdop sat_cnt=satellites snr_mean=signal_mean time_to_fix=time_to_fix_s";
    for (series, table, columns) in [
        ("Fall", "fall", timed),
        ("Rise", "rise", timed),
        ("Pump", "pump", pump),
        ("GPS", "fixes", fixes),
    ] {
        compare(&rows(&station, table), &expected[series], columns);
    }
    assert_eq!(cells(&rows(&station, "fixes")[0], "latitude longitude"), "30.4155 -64.6321");
    let columns = "nQueued=queued_packets SBDsecs=sbd_sending_s Vcpu=cpu_battery_v Vpmp=pump_battery_v \
        Vple=loaded_battery_v vac50m=sinking_vacuum_inhg vac0=surface_vacuum_inhg \
        vac1=inflated_vacuum_inhg HPavgI=mean_current_ma HPmaxI=peak_current_ma \
        PumpT_Hi=ascent_pump_s PumpT_Lo=surface_pump_s SPRX=before_reset_pressure_dbar \
        diagT0=ascent_start_temperature_degc diagS1=ascent_end_salinity_psu SBnScan=ctd_scans \
        DPavg1=drift_mean_2_pressure_dbar fallTm=fall_s fallW=fall_mm_s RH=humidity_percent";
    let report = Value::from(vec![expected["Engineering_Data"].clone()]);
    compare(&rows(&station, "engineering"), &report, columns);
    assert_same(&rows(&station, "commands")[0]["commands"], &expected["Upload_Command"]);
}

#[test]
#[ignore = "needs SBDSHORE_SAMPLES"]
fn each_loss_from_the_real_cycle_is_named_and_moves_no_value() {
    losses::assert_each_loss_is_named_and_moves_nothing(&packets());
}
