//! The page's thread, which listens wherever the daemon's configuration now says.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use sbdshore_station::daemon::Shared;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Runtime};
use tokio::time::sleep;

use crate::listener::Bounded;
use crate::routes;
use crate::site::Site;

/// How soon a reload is followed, and a taken address tried again.
const LOOK_EVERY: Duration = Duration::from_secs(1);
/// For small reads. The costly ones have threads of their own.
const WORKERS: usize = 2;

/// Serves the page for as long as the process lives, whenever the configuration has `[web]`.
/// Returns the address if it listens already.
///
/// Mail matters more than the page, so an address that cannot be had is only logged.
pub fn serve(shared: Arc<Shared>) -> io::Result<Option<SocketAddr>> {
    let (started, first) = std::sync::mpsc::channel();
    std::thread::Builder::new().name("web".to_owned()).spawn(move || {
        // On Linux a priority is the thread's own, and passes to the threads that it starts.
        if cfg!(target_os = "linux") {
            let _ = rustix::process::nice(10);
        }
        let site = match Site::start(shared.clone()) {
            Ok(site) => Arc::new(site),
            Err(error) => return tracing::error!("the fleet page cannot start: {error}"),
        };
        let mut complaint = None;
        loop {
            let wanted = shared.config().web;
            let outcome = wanted.map(|address| {
                let (runtime, listener) =
                    bind(address).map_err(|error| explain(address, &error))?;
                let bound = listener.local_addr().unwrap_or(address);
                tracing::info!("the fleet page is at http://{bound}/");
                let _ = started.send(Some(bound));
                let pages = routes::all(site.clone(), bound.ip().is_loopback());
                runtime.block_on(async {
                    tokio::spawn(axum::serve(Bounded::new(listener), pages).into_future());
                    while shared.config().web == wanted {
                        sleep(LOOK_EVERY).await;
                    }
                });
                // This closes the open connections too.
                runtime.shutdown_background();
                Ok::<(), String>(())
            });
            let cause = outcome.and_then(Result::err);
            if let Some(cause) = cause.as_ref().filter(|&cause| complaint.as_ref() != Some(cause)) {
                tracing::error!("{cause}");
            }
            complaint = cause;
            let _ = started.send(None);
            std::thread::sleep(LOOK_EVERY);
        }
    })?;
    Ok(first.recv().unwrap_or(None))
}

fn bind(address: SocketAddr) -> io::Result<(Runtime, TcpListener)> {
    let runtime =
        Builder::new_current_thread().enable_all().max_blocking_threads(WORKERS).build()?;
    let listener = runtime.block_on(TcpListener::bind(address))?;
    Ok((runtime, listener))
}

fn explain(address: SocketAddr, error: &io::Error) -> String {
    let cause = match error.kind() {
        io::ErrorKind::AddrInUse => {
            "that port is in use; stop the program that has it, or change".to_owned()
        }
        _ => format!("{error}; check"),
    };
    format!(
        "the fleet page cannot listen on {address}: {cause} `listen` under [web]. Mail is archived meanwhile"
    )
}
