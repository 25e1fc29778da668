//! A daemon with nothing to do, and one that runs on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use sbdshore_sim::fleet::Fleet;
use sbdshore_tests::proxy::{Action, Proxy};
use sbdshore_tests::*;

use crate::{Spread, proc_number, row};

fn entries(daemon: &Daemon, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(format!("/proc/{}/{folder}", daemon.id())).unwrap().flatten();
    entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect()
}

fn processor_s(daemon: &Daemon) -> f64 {
    let nanoseconds =
        |task: &String| proc_number(&daemon.proc_file(&format!("task/{task}/schedstat")), "");
    entries(daemon, "task").iter().filter_map(nanoseconds).sum::<f64>() / 1e9
}

pub(crate) fn idle() {
    const WINDOW: Duration = Duration::from_secs(18);
    let server = Dovecot::holding(&emails(&glider_dives(100)));
    let station = Station::new(&glider_table()).with(&format!(
        "{}[web]\nlisten = '127.0.0.1:{}'",
        server.mailbox("tls"),
        free_port()
    ));
    let daemon = station.start();
    station.wait_for_sessions("archive/m/0012.txt", 100);
    // This outlasts the sync, and the five windows end before IDLE is renewed.
    std::thread::sleep(Duration::from_secs(15));
    let written = || proc_number(&daemon.proc_file("io"), "write_bytes:").unwrap();
    let written_before = written();
    let percent = |_| {
        let before = processor_s(&daemon);
        std::thread::sleep(WINDOW);
        (processor_s(&daemon) - before) / WINDOW.as_secs_f64() * 100.0
    };
    let (load, bytes) = ((0..5).map(percent).collect::<Spread>(), written() - written_before);
    let measured = format!("{load:.3} % of a core; {bytes} bytes written in 90 s");
    row(
        "Idle",
        "under 0.1 % of a core, no disk writes between mailbox checks",
        &measured,
        load.median() < 0.1 && bytes == 0.0,
    );
}

pub(crate) fn soak() {
    const LENGTH: Duration = Duration::from_secs(20 * 60);
    let (mut server, mut fleet, passages) =
        (Dovecot::holding(&[]), Fleet::new(1), Arc::new(AtomicUsize::new(0)));
    let proxy = Proxy::start(server.plain_port, move |passage| {
        match passages.fetch_add(1, Relaxed) % 211 {
            210 => Action::Cut(passage.text.len() / 2),
            _ => Action::Pass,
        }
    });
    let station = Station::new(&fleet.mission_file()).with(&plain_mailbox(proxy.port));
    let (daemon, began, mut sent, mut samples) = (station.start(), Instant::now(), 0, Vec::new());
    while began.elapsed() < LENGTH {
        sent += server.deliver(&emails(&fleet.round(hour(3 * samples.len() as i64)))).len();
        std::thread::sleep(Duration::from_secs(1));
        samples.push([
            proc_number(&daemon.proc_file("status"), "VmRSS:").unwrap() / 1024.0,
            entries(&daemon, "fd").len() as f64,
        ]);
    }
    wait_until("all is archived", || {
        station.count("SELECT count(*) FROM session WHERE outcome = 'archived'") == sent as i64
    });
    daemon.stop();
    station.ok(&["verify"]);
    // The store's cache fills during the first half.
    let quarter = |place: usize, which: usize| {
        samples
            .chunks(samples.len().div_ceil(4))
            .nth(place)
            .unwrap()
            .iter()
            .map(|sample| sample[which])
            .collect::<Spread>()
    };
    let ([memory_before, files_before], [memory, files]) =
        ([0, 1].map(|which| quarter(2, which)), [0, 1].map(|which| quarter(3, which)));
    row(
        &format!("A soak of 20 minutes: {sent} emails, {} links cut", proxy.connections() - 1),
        "memory and open files level",
        &format!(
            "third quarter {memory_before:.1} MB and {files_before:.0} files; last {memory:.1} MB and {files:.0} files"
        ),
        memory.median() <= memory_before.median() * 1.05 && files.median() <= files_before.median(),
    );
}
