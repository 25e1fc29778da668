//! Measures the figures of `docs/performance.md`, and prints each beside its goal.
//!
//! `cargo bench --bench goals` takes about an hour; `-- drain rebuild` picks rows. It needs
//! Linux, Dovecot, Python, and `SBDSHORE_SAMPLES` for the real mail and the real ADCP file.
#![allow(clippy::unwrap_used, reason = "a benchmark that cannot run should stop")]

mod decoding;
mod directip;
mod growth;
mod layout;
mod long_missions;
mod mailbox;
mod resting;
mod scale;
mod size;
mod usage;

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Instant;

const ROWS: [(&str, fn()); 16] = [
    ("drain", mailbox::drain),
    ("latency", mailbox::latency),
    ("directip", directip::latency),
    ("senders", directip::senders),
    ("rebuild", decoding::rebuild),
    ("pd0", decoding::pd0),
    ("layout", layout::against_python),
    ("scale", scale::fleet),
    ("joining", growth::joining),
    ("archives", size::archives),
    ("pd0-files", size::pd0),
    ("show", size::show),
    ("csv", size::csv),
    ("page", size::page),
    ("idle", resting::idle),
    ("soak", resting::soak),
];

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = ROWS.map(|(name, _)| name);
    assert!(wanted.iter().all(|word| names.contains(&word.as_str())), "the rows are {names:?}");
    println!("| Work | Goal | Measured: median (least to greatest) | Met |\n|---|---|---|---|");
    ROWS.iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
        .for_each(|(_, measure)| measure());
}

fn row(work: &str, goal: &str, measured: &str, met: bool) {
    println!("| {work} | {goal} | {measured} | {} |", if met { "yes" } else { "**no**" });
}

fn seconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64()
}

/// Asks the daemon's page for `path`, and reads the answer to its end.
fn get(port: u16, path: &str) {
    let (mut stream, mut status) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), [0; 12]);
    write!(stream, "GET {path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\nConnection: close\r\n\r\n")
        .unwrap();
    stream.read_exact(&mut status).unwrap();
    assert_eq!(&status, b"HTTP/1.1 200", "{path}");
    io::copy(&mut stream, &mut io::sink()).unwrap();
}

/// Measurements of one thing. It displays with the formatter's precision.
struct Spread(Vec<f64>);

impl Spread {
    fn percentile(&self, percent: usize) -> f64 {
        self.0[(self.0.len() * percent).div_ceil(100).max(1) - 1]
    }

    fn median(&self) -> f64 {
        self.percentile(50)
    }
}

impl FromIterator<f64> for Spread {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl std::fmt::Display for Spread {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let places = f.precision().unwrap_or(0);
        write!(
            f,
            "{:.places$} ({:.places$} to {:.places$})",
            self.median(),
            self.percentile(0),
            self.percentile(100)
        )
    }
}

/// The number after `label` in a file of `/proc`.
fn proc_number(text: &str, label: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}
