//! A webhook on the wire: one `POST /SECRET`, and its status.

use std::convert::Infallible;

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};

use super::connection::Connection;
use super::intake::Refusal;
use super::places::Stage;
use crate::route::MAX_BODY_BYTES;

const MAX_HEAD_BYTES: usize = 16 << 10;

struct Rejection(StatusCode, Refusal);

pub(super) async fn exchange(
    connection: &Connection,
    stream: &mut (impl AsyncRead + AsyncWrite + Unpin),
) {
    let service = service_fn(|request| async {
        Ok::<_, Infallible>(response(answer(connection, request).await))
    });
    let mut server = http1::Builder::new();
    // A sender may close its half once it has sent, and still read the answer.
    server.keep_alive(false).half_close(true).max_buf_size(MAX_HEAD_BYTES);
    let outcome = server.serve_connection(TokioIo::new(stream), service).await;
    if outcome.is_err_and(|error| error.is_parse()) {
        let cause = format!("it is not HTTP with a head of up to {} KiB", MAX_HEAD_BYTES >> 10);
        connection.refuse(Refusal::OfStranger(cause));
    }
}

fn response(status: StatusCode) -> Response<String> {
    let mut response =
        Response::new(format!("{}\n", status.canonical_reason().unwrap_or_default()));
    *response.status_mut() = status;
    response
}

async fn answer(connection: &Connection, request: Request<Incoming>) -> StatusCode {
    match take(connection, request).await {
        Ok(true) => StatusCode::OK,
        Ok(false) => StatusCode::SERVICE_UNAVAILABLE,
        Err(Rejection(status, refusal)) => {
            connection.refuse(refusal);
            status
        }
    }
}

/// Returns whether the message is now durable.
async fn take(connection: &Connection, request: Request<Incoming>) -> Result<bool, Rejection> {
    let stranger = |status, cause: &str| Rejection(status, Refusal::OfStranger(cause.to_owned()));
    if !connection.access.is_secret(request.uri().path()) {
        return Err(stranger(StatusCode::NOT_FOUND, "its path is not the secret"));
    }
    if request.method() != Method::POST {
        return Err(stranger(StatusCode::METHOD_NOT_ALLOWED, "it is not a POST"));
    }
    connection.place.reach(Stage::Admitted);
    let receipt = connection.receipt(read(request.into_body()).await?);
    receipt
        .check_signature(std::slice::from_ref(&connection.access.listener.vendor_key))
        .map_err(|fault| Rejection(StatusCode::FORBIDDEN, Refusal::OfSender(fault.to_string())))?;
    Ok(connection.store(receipt).await)
}

async fn read(body: Incoming) -> Result<Vec<u8>, Rejection> {
    let too_long = || {
        let cause = format!("its body is over the size limit of {} KiB", MAX_BODY_BYTES >> 10);
        Rejection(StatusCode::PAYLOAD_TOO_LARGE, Refusal::OfSender(cause))
    };
    if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        return Err(too_long());
    }
    let mut body = Limited::new(body, MAX_BODY_BYTES);
    let mut raw = Vec::new();
    // Each frame is copied and dropped, since even a tiny one holds on to a whole buffer.
    while let Some(frame) = body.frame().await {
        match frame {
            Ok(frame) => raw.extend_from_slice(frame.data_ref().map_or(&[], |data| &data[..])),
            Err(error) if error.is::<LengthLimitError>() => return Err(too_long()),
            Err(_) => {
                let refusal = Refusal::OfStranger("its body is cut short".to_owned());
                return Err(Rejection(StatusCode::BAD_REQUEST, refusal));
            }
        }
    }
    Ok(raw)
}
