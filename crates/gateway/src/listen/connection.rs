//! One connection, and the limits on its time.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use chrono::{DateTime, SubsecRound, Utc};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use super::access::Access;
use super::intake::{Intake, Refusal};
use super::places::{MAX_CONNECTIONS, Place, Stage};
use super::{directip, webhook};
use crate::{Receipt, ReceiptKind, Route};

/// From the connection to the message's last byte.
const REQUEST_WITHIN: Duration = Duration::from_secs(30);
/// Closing on unread bytes would reset the connection, and could take the answer with it.
const LINGER: Duration = Duration::from_secs(1);

pub(super) struct Connection {
    pub(super) peer: IpAddr,
    pub(super) place: Place,
    pub(super) access: Arc<Access>,
    pub(super) intake: Arc<Intake>,
}

impl Connection {
    pub(super) async fn serve(self, stream: TcpStream) {
        let cause = tokio::select! {
            biased;
            () = self.place.displaced() => {
                format!("it gave way to a newer one at the limit of {MAX_CONNECTIONS} connections")
            }
            () = self.converse(stream) => return,
            () = self.overdue() => {
                format!("it sent no whole message in {} s", REQUEST_WITHIN.as_secs())
            }
        };
        self.refuse(Refusal::OfStranger(cause));
    }

    async fn overdue(&self) {
        sleep(REQUEST_WITHIN).await;
        // The station's own delay is not held against a sender.
        while self.place.stage() == Some(Stage::Whole) {
            sleep(REQUEST_WITHIN).await;
        }
    }

    async fn converse(&self, stream: TcpStream) {
        // DirectIP's answer is a single write, which is never held back.
        if self.access.listener.route != Route::DirectIp {
            let _ = stream.set_nodelay(true);
        }
        // Until it speaks it is given no buffers. A monitor's probe ends here, and is no refusal.
        let Ok(1..) = stream.peek(&mut [0]).await else { return };
        self.place.reach(Stage::Talking);
        match &self.access.tls {
            None => Box::pin(self.exchange(stream)).await,
            Some(tls) => match Box::pin(tls.accept(stream)).await {
                Ok(stream) => Box::pin(self.exchange(stream)).await,
                Err(error) => self.refuse(Refusal::OfStranger(format!("TLS failed: {error}"))),
            },
        }
    }

    async fn exchange(&self, mut stream: impl AsyncRead + AsyncWrite + Unpin) {
        match self.access.listener.route {
            Route::DirectIp => directip::exchange(self, &mut stream).await,
            Route::RockBlock | Route::Cloudloop => webhook::exchange(self, &mut stream).await,
        }
        self.place.reach(Stage::Answered);
        let closing = async {
            stream.shutdown().await?;
            tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
        };
        let _ = timeout(LINGER, closing).await;
    }

    /// Reads the bytes that have just come.
    pub(super) fn receipt(&self, raw: Vec<u8>) -> Receipt {
        let received = Some(DateTime::<Utc>::from(SystemTime::now()).trunc_subsecs(0));
        Receipt::read(ReceiptKind::Direct { route: self.access.listener.route, received }, raw)
    }

    /// Returns whether the message is now durable.
    pub(super) async fn store(&self, receipt: Receipt) -> bool {
        self.place.reach(Stage::Whole);
        self.intake.store(receipt).await
    }

    pub(super) fn refuse(&self, refusal: Refusal) {
        self.intake.refuse(self.peer, refusal);
    }
}
