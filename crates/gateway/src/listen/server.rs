//! Keeps a listener's port open, and gives each connection a task.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::watch;

use super::access::Access;
use super::connection::Connection;
use super::intake::{Intake, Refusal};
use super::places::{MAX_CONNECTIONS, Places};
use super::{Change, Listener, Sink};

const RETRY_AFTER: Duration = Duration::from_secs(1);
/// Such as when the process has no file descriptor left.
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(50);
/// A caller that finds the kernel's queue full waits a second before it tries again.
const BACKLOG: u32 = 2048;

/// Listens until the sender of `settings` is dropped. Each value that is sent makes it read its
/// files again, while the port stays open; the route and the address must stay the same.
///
/// While the station is `stalled` it takes nothing from `sink`, so senders are told of failure.
pub async fn run(settings: watch::Receiver<Listener>, sink: Sink, stalled: watch::Receiver<bool>) {
    let intake = Arc::new(Intake::new(settings.borrow().name(), sink, stalled));
    let mut watched = settings.clone();
    tokio::select! {
        () = async { while watched.changed().await.is_ok() {} } => {}
        () = follow(settings, &intake) => {}
        () = intake.tell_refusals() => {}
    }
}

async fn follow(mut settings: watch::Receiver<Listener>, intake: &Arc<Intake>) {
    let places = Places::default();
    let mut kept_socket = None;
    let mut told_cause = None;
    loop {
        let listener = settings.borrow_and_update().clone();
        let address = listener.address;
        match open(listener, kept_socket.take()) {
            Ok((socket, access)) => {
                told_cause = None;
                let telling =
                    intake.tell(Change::Listening(socket.local_addr().unwrap_or(address)));
                let accepting = accept(&socket, Arc::new(access), intake, &places);
                tokio::select! {
                    _ = async { tokio::join!(telling, accepting) } => {}
                    changed = settings.changed() => if changed.is_err() {
                        return;
                    }
                }
                kept_socket = Some(socket);
            }
            Err(cause) => {
                if told_cause.as_ref() != Some(&cause) {
                    intake.tell(Change::Failed(cause.clone())).await;
                }
                told_cause = Some(cause);
                tokio::time::sleep(RETRY_AFTER).await;
            }
        }
    }
}

fn open(listener: Listener, kept: Option<TcpListener>) -> Result<(TcpListener, Access), String> {
    let address = listener.address;
    let access = Access::read(listener).map_err(|fault| fault.to_string())?;
    let socket = kept.map_or_else(|| bind(address), Ok).map_err(|error| match error.kind() {
        io::ErrorKind::AddrInUse => {
            "that port is in use; stop the program that has it, or change `address`".to_owned()
        }
        io::ErrorKind::PermissionDenied => {
            "this user may not open that port; choose one above 1023".to_owned()
        }
        _ => format!("{error}; check `address`"),
    })?;
    Ok((socket, access))
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// It never ends. Connections outlive it, so that a reload cuts no message off.
async fn accept(socket: &TcpListener, access: Arc<Access>, intake: &Arc<Intake>, places: &Places) {
    loop {
        // Those that are accepted get their turn before newcomers can displace them.
        tokio::task::yield_now().await;
        let Ok((stream, peer)) = socket.accept().await else {
            tokio::time::sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
            continue;
        };
        let peer = peer.ip().to_canonical();
        if !access.allows(peer) {
            intake.refuse(peer, Refusal::OfStranger("that address is not in `allow`".to_owned()));
            continue;
        }
        let Some(place) = places.take() else {
            let cause = format!("{MAX_CONNECTIONS} messages wait to be stored already");
            intake.refuse(peer, Refusal::OfSender(cause));
            continue;
        };
        let connection = Connection { peer, place, access: access.clone(), intake: intake.clone() };
        tokio::spawn(connection.serve(stream));
    }
}
