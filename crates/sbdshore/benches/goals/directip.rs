//! DirectIP, against a bare server that only writes each message and syncs it.

use std::fs::File;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::time::Duration;

use sbdshore_tests::senders::{Ports, STORED, connect, exchange, start_listening};
use sbdshore_tests::*;

use crate::{Spread, row, seconds};

const TIMED_MESSAGES: i64 = 300;
const SENDERS: usize = 64;
/// The second is the most that the gateway queues for one destination.
const BURSTS: [i64; 2] = [3200, 10_000];
const RUNS: usize = 9;

/// Each thread takes a message, appends it to the one file, syncs that, and confirms. The kernel
/// merges the syncs of several threads.
fn bare_server(path: &Path, threads: usize) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let file = File::options().create(true).append(true).open(path).unwrap();
    for _ in 0..threads {
        let (listener, file) = (listener.try_clone().unwrap(), file.try_clone().unwrap());
        std::thread::spawn(move || listener.incoming().flatten().for_each(|it| take(it, &file)));
    }
    listener.local_addr().unwrap()
}

fn take(mut stream: TcpStream, mut file: &File) {
    let mut message = vec![0; 3];
    stream.read_exact(&mut message).unwrap();
    message.resize(3 + usize::from(u16::from_be_bytes([message[1], message[2]])), 0);
    stream.read_exact(&mut message[3..]).unwrap();
    file.write_all(&message).unwrap();
    file.sync_all().unwrap();
    stream.write_all(&STORED).unwrap();
}

/// Up to the confirmation, which the station sends once the line is in its file.
fn delay_ms(address: SocketAddr, message: &[u8]) -> f64 {
    let (last, start) = message.split_last().unwrap();
    let mut stream = connect(address).unwrap();
    stream.write_all(start).unwrap();
    std::thread::sleep(Duration::from_millis(10));
    let mut answer = [0; 7];
    let took = seconds(|| {
        stream.write_all(&[*last]).unwrap();
        stream.read_exact(&mut answer).unwrap();
    });
    assert_eq!(answer, STORED);
    took * 1e3
}

fn messages_a_second(address: SocketAddr, messages: &[Vec<u8>]) -> f64 {
    let send = |first: usize| {
        for message in messages.iter().skip(first).step_by(SENDERS) {
            assert_eq!(exchange(address, message).unwrap(), STORED);
        }
    };
    let took = seconds(|| {
        std::thread::scope(|scope| {
            for first in 0..SENDERS {
                scope.spawn(move || send(first));
            }
        });
    });
    messages.len() as f64 / took
}

/// Gives `measure` the addresses of a new station, and of two bare servers on the same disk: one
/// with a thread for each sender, and one with a single thread.
fn compare<T>(count: i64, measure: impl FnOnce([SocketAddr; 3], &[Vec<u8>]) -> T) -> T {
    let messages: Vec<_> = glider_dives(count).iter().map(|it| it.directip(0)).collect();
    let station = Station::new(&glider_table());
    let ports = Ports::add_to(&station);
    let daemon = start_listening(&station);
    let threaded = bare_server(&station.path("threaded"), SENDERS);
    let single = bare_server(&station.path("single"), 1);
    let measured = measure([ports.directip, threaded, single], &messages);
    assert_eq!(lines(&station.glider_file(), "SBD").len(), messages.len());
    daemon.stop();
    measured
}

fn spreads<const SERVERS: usize>(runs: &[[f64; SERVERS]]) -> [Spread; SERVERS] {
    std::array::from_fn(|server| runs.iter().map(|run| run[server]).collect())
}

pub(crate) fn latency() {
    let delays: Vec<_> = compare(TIMED_MESSAGES, |[ours, bare, _], messages| {
        messages
            .iter()
            .map(|message| [ours, bare].map(|server| delay_ms(server, message)))
            .collect()
    });
    let [ours, bare] = spreads(&delays);
    let ratio = ours.median() / bare.median();
    row(
        "From a DirectIP message's last byte to its line",
        "median within twice a bare server that writes and syncs",
        &format!("{ours:.2} ms; the bare server {bare:.2} ms, {ratio:.1} times"),
        ratio <= 2.0,
    );
}

pub(crate) fn senders() {
    BURSTS.into_iter().for_each(burst);
}

fn burst(count: i64) {
    let run = |_| {
        compare(count, |servers, messages| {
            servers.map(|server| messages_a_second(server, messages))
        })
    };
    let [ours, bare, single] = spreads(&(0..RUNS).map(run).collect::<Vec<_>>());
    row(
        &format!("{count} DirectIP messages from 64 senders at once"),
        "more messages a second than the bare server",
        &format!("{ours} a second; the bare server {bare}, or {single} with one thread"),
        ours.median() > bare.median(),
    );
}
