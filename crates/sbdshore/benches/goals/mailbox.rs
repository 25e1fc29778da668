//! Draining Dovecot, and the delay of one email.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Command;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use sbdshore_tests::proxy::{Action, Proxy};
use sbdshore_tests::*;

use crate::{Spread, row, seconds};

const RUNS: usize = 9;

/// Passes bytes on `delay` after they came, without slowing their flow.
fn delay_line(mut from: TcpStream, mut to: TcpStream, delay: Duration) {
    let (sender, receiver) = mpsc::channel::<(Instant, Vec<u8>)>();
    std::thread::spawn(move || {
        let mut buffer = vec![0; 256 << 10];
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            let _ = sender.send((Instant::now() + delay, buffer[..count].to_vec()));
        }
    });
    std::thread::spawn(move || {
        to.set_nodelay(true).unwrap();
        for (due, bytes) in receiver {
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            let _ = to.write_all(&bytes);
        }
        let _ = to.shutdown(Shutdown::Write);
    });
}

fn slow_proxy(server_port: u16, round_trip: Duration) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let server = TcpStream::connect(("127.0.0.1", server_port)).unwrap();
            delay_line(client.try_clone().unwrap(), server.try_clone().unwrap(), round_trip / 2);
            delay_line(server, client, round_trip / 2);
        }
    });
    port
}

pub(crate) fn drain() {
    let scratch = Station::empty();
    let server = Dovecot::holding(&emails_in(&real_mail(&scratch.path(""))));
    let slow_port = slow_proxy(server.plain_port, Duration::from_millis(50));
    // A launcher such as pyenv's would add its own start to the peers' times.
    let python = run(Command::new("python3").args(["-c", "import sys; print(sys.executable)"]))
        .succeeded()
        .out;
    let peer = |mode: &str| {
        let (mut command, out) = (Command::new(python.trim()), Station::empty());
        command
            .arg(outside_sample("../tools/baseline.py"))
            .args([mode, &server.plain_port.to_string(), "sbd", "test"])
            .arg(out.path(""));
        seconds(|| drop(run(&mut command).succeeded()))
    };
    let ours = |port| {
        let station =
            Station::new("[[vehicle]]\nserial = 12\nplatform = 'raw'\nimei = '300234068508780'")
                .with(&plain_mailbox(port));
        let took = seconds(|| drop(station.ok(&["run", "--once"])));
        assert_eq!(lines(&station.glider_file(), "SBD").len(), 3631);
        took
    };
    // The first read builds Dovecot's index.
    peer("floor");
    let runs: Vec<[f64; 4]> = (0..RUNS)
        .map(|_| [ours(server.plain_port), peer("script"), peer("floor"), ours(slow_port)])
        .collect();
    let [ours, script, floor, slow] =
        [0, 1, 2, 3].map(|which| runs.iter().map(|run| run[which]).collect::<Spread>());
    let (faster, slower, more) = (
        script.median() / ours.median(),
        ours.median() / floor.median(),
        slow.median() - ours.median(),
    );
    row(
        "Drain 3,634 real emails from Dovecot",
        "5 times faster than a Python script, within 3 times a bare FETCH",
        &format!(
            "{ours:.3} s; the script {script:.3} s, {faster:.1} times; the FETCH {floor:.3} s, {slower:.1} times"
        ),
        faster >= 5.0 && slower <= 3.0,
    );
    row(
        "The same with 50 ms added to each round trip",
        "under 2 s more",
        &format!("{slow:.3} s, {more:.2} s more"),
        more < 2.0,
    );
}

pub(crate) fn latency() {
    let (mut server, (announce, announced)) = (Dovecot::holding(&[]), mpsc::channel());
    let proxy = Proxy::start(server.plain_port, move |passage| {
        if passage.text.ends_with(" EXISTS\r\n") && passage.command.contains("IDLE") {
            let _ = announce.send(Instant::now());
        }
        Action::Pass
    });
    let station = Station::new(&glider_table()).with(&plain_mailbox(proxy.port));
    let daemon = station.start();
    daemon.wait_for_log("is read up to date");
    let length = || station.path("archive/m/0012.txt").metadata().map_or(0, |file| file.len());
    let delay_ms = |email: Vec<u8>| {
        std::thread::sleep(Duration::from_millis(30));
        let before = length();
        server.deliver(&[email]);
        // Mail that a renewal of IDLE happens to find has no announcement to be timed from.
        let began = announced.recv_timeout(Duration::from_secs(5)).ok()?;
        while length() == before {
            std::thread::sleep(Duration::from_micros(100));
        }
        Some(began.elapsed().as_secs_f64() * 1e3)
    };
    let delays: Spread = emails(&glider_dives(200)).into_iter().filter_map(delay_ms).collect();
    row(
        "From the server's EXISTS to the line in the file",
        "median 10 ms, 99th percentile 50 ms",
        &format!("{delays:.1} ms; 99th percentile {:.1} ms", delays.percentile(99)),
        delays.median() <= 10.0 && delays.percentile(99) <= 50.0,
    );
}
