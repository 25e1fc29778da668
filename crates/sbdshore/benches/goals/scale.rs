//! A fleet the size of Argo's.

use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::Duration;

use sbdshore_sim::fleet::{Glider, Vehicle};
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_tests::*;

use crate::{Spread, get, proc_number, row, seconds};

const VEHICLES: u16 = 4000;
const RUNS: usize = 3;

struct Drained {
    station: Station,
    microseconds_each: f64,
    peak_mb: f64,
}

fn with_few_files(station: &Station, args: &str) -> Command {
    let mut command = Command::new("sh");
    command
        .args(["-c", &format!("ulimit -n 1024 && exec \"$0\" {args}")])
        .arg(program().get_program())
        .current_dir(station.path(""));
    command
}

fn drain(mailbox: &PracticeMailbox, mission: &str, messages: usize) -> Drained {
    let station = Station::new(mission).with(&plain_mailbox(mailbox.port()));
    station.write("password", PASSWORD);
    // The last run's writes must not be charged to this one.
    run(&mut Command::new("sync")).succeeded();
    let mut peak_kb = 0.0;
    let took = seconds(|| {
        let mut daemon = station.spawn(&mut with_few_files(&station, "run --once"));
        while daemon.exit_status().is_none() {
            peak_kb = proc_number(&daemon.proc_file("status"), "VmHWM:").unwrap_or(peak_kb);
            std::thread::sleep(Duration::from_millis(10));
        }
    });
    assert_eq!(
        station.count("SELECT count(*) FROM session WHERE outcome = 'archived'"),
        messages as i64
    );
    Drained { station, microseconds_each: took * 1e6 / messages as f64, peak_mb: peak_kb / 1024.0 }
}

pub(crate) fn fleet() {
    let mut gliders: Vec<_> =
        (1..=VEHICLES).map(|serial| Glider::new(serial, [33.0, -118.0], serial.into())).collect();
    let (mission, mailbox) =
        (gliders.iter().map(Vehicle::table).collect::<String>(), PracticeMailbox::start().unwrap());
    // Each message is from another vehicle than the last, which is the worst order for the store.
    let mut mail = (0..).map(|place: usize| {
        let (dive, vehicle) = (place / gliders.len(), place % gliders.len());
        gliders[vehicle].dive(hour(3 * dive as i64)).remove(0).email()
    });
    let mut last = None;
    let [small, large] = [(50_000, 50_000), (450_000, 500_000)].map(|(more, total)| {
        mailbox.deliver(mail.by_ref().take(more));
        let measure = |_| {
            last = None;
            let drained = last.insert(drain(&mailbox, &mission, total));
            [drained.microseconds_each, drained.peak_mb]
        };
        let runs: Vec<_> = (0..RUNS).map(measure).collect();
        [0, 1].map(|which| runs.iter().map(|run| run[which]).collect::<Spread>())
    });
    let ([each_small, _], [each_large, peak], station) = (small, large, last.unwrap().station);
    let ratio = each_large.median() / each_small.median();
    let store_bytes = station.count("SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size");
    let email_bytes = station.count("SELECT sum(length(raw)) FROM mail");
    row(
        "500,000 messages from 4,000 vehicles, with 1,024 open files allowed",
        "64 MB resident; time a message within 1.3 times that at 50,000",
        &format!(
            "{peak:.0} MB; {each_large:.0} µs, {ratio:.2} times {each_small:.0} µs. The store takes {} bytes a message, {} of them the email",
            store_bytes / 500_000,
            email_bytes / 500_000
        ),
        peak.percentile(100) <= 64.0 && ratio <= 1.3,
    );
    answer(&station, &mailbox);
    report(&station);
}

fn report(station: &Station) {
    let last_dive = 500_000 / i64::from(VEHICLES) - 1;
    let last_day = hour(3 * last_dive - 24).format("--since=%FT%TZ").to_string();
    let [report, gaps] = [&["report", &last_day][..], &["gaps"]]
        .map(|words| (0..5).map(|_| seconds(|| drop(station.ok(words)))).collect::<Spread>());
    row(
        "`report` of the last day, and `gaps`, on that store",
        "each under 5 s",
        &format!("{report:.2} s; {gaps:.2} s"),
        report.median().max(gaps.median()) < 5.0,
    );
}

fn answer(station: &Station, mailbox: &PracticeMailbox) {
    let (port, socket) = (free_port(), UnixDatagram::bind(station.path("notify")).unwrap());
    station.write(
        "station.toml",
        format!("{}[web]\nlisten = '127.0.0.1:{port}'", plain_mailbox(mailbox.port())),
    );
    let measure = |_| {
        let (mut daemon, mut told) = (None, [0; 256]);
        let start = seconds(|| {
            daemon = Some(station.spawn(
                with_few_files(station, "run").env("NOTIFY_SOCKET", station.path("notify")),
            ));
            while socket.recv(&mut told).is_ok_and(|length| !told[..length].starts_with(b"READY=1"))
            {
            }
        });
        let times = [
            start,
            seconds(|| drop(station.ok(&["status"]))),
            seconds(|| ["/", "/api/fleet"].into_iter().for_each(|path| get(port, path))),
        ];
        daemon.unwrap().stop();
        times
    };
    let runs: Vec<_> = (0..5).map(measure).collect();
    let [start, status, page] =
        [0, 1, 2].map(|which| runs.iter().map(|run| run[which]).collect::<Spread>());
    let met = [&start, &status, &page].iter().all(|times| times.median() < 1.0);
    row(
        "Start, `status` and the fleet page on that store",
        "each under 1 s",
        &format!("{start:.2} s; {status:.2} s; {page:.2} s"),
        met,
    );
}
