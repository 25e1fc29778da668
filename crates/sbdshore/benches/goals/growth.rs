//! Costs that must not grow with what a station holds.

use std::process::Command;

use chrono::TimeDelta;
use sbdshore_sim::fleet::{Glider, Vehicle, imei_of};
use sbdshore_sim::gateway::Session;
use sbdshore_sim::xbt::TxData;
use sbdshore_tests::*;

use crate::{Spread, row};

/// Prints the processor's seconds of a command. A wrapper around Python may have had children too.
const USAGE: &str = "import resource, subprocess, sys
def used(): return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
before = used()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(used() - before)";

fn processor_ms(station: &Station, args: &[&str]) -> f64 {
    let mut python = Command::new("python3");
    python.args(["-c", USAGE]).arg(program().get_program()).args(args);
    let seconds = run(python.current_dir(station.path(""))).succeeded().out;
    seconds.trim().parse::<f64>().unwrap() * 1e3
}

/// An email with a piece of a drop whose rest never comes.
fn stray_piece(framing: &str, place: u16) -> Vec<u8> {
    let time = hour(1) + TimeDelta::seconds(20 * i64::from(place));
    let points = (0..900).map(|depth| [f64::from(depth), 20.0]).collect();
    let drop = TxData::new(place as u8, time, [33.0, -118.0], points).bytes();
    let (momsn, piece) = match framing {
        "parcel" => (place, sbdshore_sim::frame::parcels(place, &drop).remove(0)),
        // One unbroken run, in which every other piece looks like a start.
        _ if place.is_multiple_of(2) => (place, drop[..340].to_vec()),
        _ => (place, drop[340..680].iter().map(|byte| byte ^ (place as u8)).collect()),
    };
    Session::new(imei_of(12), momsn, time, piece).email()
}

pub(crate) fn joining() {
    for framing in ["momsn", "parcel"] {
        let [few, more, most] = [40, 400, 4000].map(|waiting: u16| {
            let imei = imei_of(12);
            let station = Station::new(&format!(
                "[[vehicle]]\nserial = 12\nplatform = 'xbt'\nimei = '{imei}'\nframing = '{framing}'"
            ));
            station.import(&Vec::from_iter((0..waiting).map(|at| stray_piece(framing, at))));
            let one_more = |place| {
                station.write("one.eml", stray_piece(framing, place));
                processor_ms(&station, &["import", "one.eml"])
            };
            Spread::from_iter((waiting..waiting + 9).map(one_more))
        });
        row(
            &format!(
                "Import one more email after 40, 400 and 4,000 `{framing}` pieces that never join"
            ),
            "the second within 3 times the first, the third within 10 times the second",
            &format!("{few:.1}, {more:.1} and {most:.1} ms of processor"),
            more.median() <= 3.0 * few.median() && most.median() <= 10.0 * more.median(),
        );
    }
}

/// The export waits on a full pipe, so its peak can be read to its very end.
fn export_peak_mb(station: &Station) -> f64 {
    let mut export = station.command(&["export", "--serial=12", "--format=csv", "--out=-"]);
    let mut child = export.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let (mut out, mut buffer) = (child.stdout.take().unwrap(), vec![0; 64 << 10]);
    let mut peak_kb = 0.0;
    while std::io::Read::read(&mut out, &mut buffer).unwrap() > 0 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        peak_kb = crate::proc_number(&status, "VmHWM:").unwrap_or(peak_kb);
    }
    assert!(child.wait().unwrap().success() && peak_kb > 0.0);
    peak_kb / 1024.0
}

pub(crate) fn export() {
    let [(short_mb, short), (long_mb, long)] = [100, 5000].map(|dives| {
        let mut glider = Glider::new(12, [33.0, -118.0], 1).with_scans(200);
        let station = Station::new(&glider.table());
        station
            .import(&emails(&Vec::from_iter((0..dives).flat_map(|at| glider.dive(hour(3 * at))))));
        let archive_mb = station.path("archive/m/0012.txt").metadata().unwrap().len() as f64 / 1e6;
        (archive_mb, Spread::from_iter((0..5).map(|_| export_peak_mb(&station))))
    });
    row(
        &format!(
            "Export 100 and 5,000 Spray dives as CSV (archives of {short_mb:.1} and {long_mb:.0} MB)"
        ),
        "peak memory within 1.5 times",
        &format!("{short:.1} and {long:.1} MB"),
        long.median() <= 1.5 * short.median(),
    );
}
