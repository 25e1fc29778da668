//! Iridium's DirectIP: one connection, one message, and one confirmation.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::{MAX_PAYLOAD_BYTES, Outcome, Outgoing};
use crate::tls::without_brackets;

const TIMEOUT: Duration = Duration::from_secs(20);
const REVISION: u8 = 1;
const HEADER: u8 = 0x41;
const PAYLOAD: u8 = 0x42;
const CONFIRMATION: u8 = 0x44;
/// The confirmation names no MTMSN, so the client's ID is made that.
const ID_IS_MTMSN: u16 = 32;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Server {
    pub host: String,
    pub port: u16,
}

/// The gateway's answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Confirmation {
    pub client_id: u32,
    pub imei: String,
    pub gateway_id: u32,
    /// The place in the queue, or if negative the cause of a refusal.
    pub status: i16,
}

impl Server {
    pub(super) fn send(&self, message: &Outgoing<'_>) -> Outcome {
        if message.payload.len() > MAX_PAYLOAD_BYTES {
            return Outcome::Refused(format!("it has over {MAX_PAYLOAD_BYTES} bytes"));
        }
        let Self { host, port } = self;
        let mut stream = match self.connect() {
            Ok(stream) => stream,
            Err(error) => {
                return Outcome::Refused(format!("it was not sent: {host}:{port}: {error}"));
            }
        };
        let answer = stream.write_all(&encode(message)).and_then(|()| Confirmation::read(stream));
        match answer {
            Ok(confirmation) => confirmation.outcome(message),
            Err(error) => Outcome::Doubtful(format!("{host}:{port} gave no confirmation: {error}")),
        }
    }

    fn connect(&self) -> io::Result<TcpStream> {
        let mut connected = Err(io::ErrorKind::AddrNotAvailable.into());
        for address in (without_brackets(&self.host), self.port).to_socket_addrs()? {
            connected = connected.or_else(|_| TcpStream::connect_timeout(&address, TIMEOUT));
        }
        let stream = connected?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        stream.set_write_timeout(Some(TIMEOUT))?;
        Ok(stream)
    }
}

/// A message and each of its elements are alike: a byte, a length, and the content.
fn element(id: u8, content: &[u8]) -> Vec<u8> {
    [&[id][..], &(content.len() as u16).to_be_bytes(), content].concat()
}

fn read_element(mut reader: impl Read) -> io::Result<(u8, Vec<u8>)> {
    let mut head = [0; 3];
    reader.read_exact(&mut head)?;
    let [id, length @ ..] = head;
    let mut content = vec![0; u16::from_be_bytes(length).into()];
    reader.read_exact(&mut content)?;
    Ok((id, content))
}

fn encode(message: &Outgoing<'_>) -> Vec<u8> {
    let mut header = u32::from(message.mtmsn).to_be_bytes().to_vec();
    header.extend(message.imei.to_string().bytes());
    header.extend(ID_IS_MTMSN.to_be_bytes());
    element(REVISION, &[element(HEADER, &header), element(PAYLOAD, message.payload)].concat())
}

impl Confirmation {
    pub fn read(reader: impl Read) -> io::Result<Self> {
        let (revision, elements) = read_element(reader)?;
        if revision != REVISION {
            return Err(io::Error::other(format!("its revision at byte 0 is {revision}, not 1")));
        }
        let mut rest = &elements[..];
        while !rest.is_empty() {
            if let (CONFIRMATION, content) = read_element(&mut rest)? {
                let too_short = || format!("it has {} bytes, not 25", content.len());
                return Self::parse(&content).ok_or_else(|| io::Error::other(too_short()));
            }
        }
        Err(io::Error::other("its answer has no element 0x44"))
    }

    fn parse(content: &[u8]) -> Option<Self> {
        let (client_id, rest) = content.split_first_chunk()?;
        let (imei, rest) = rest.split_first_chunk::<15>()?;
        let (gateway_id, rest) = rest.split_first_chunk()?;
        Some(Self {
            client_id: u32::from_be_bytes(*client_id),
            imei: String::from_utf8_lossy(imei).into_owned(),
            gateway_id: u32::from_be_bytes(*gateway_id),
            status: i16::from_be_bytes(*rest.first_chunk()?),
        })
    }

    fn outcome(&self, message: &Outgoing<'_>) -> Outcome {
        let Self { status, gateway_id, .. } = self;
        let is_ours =
            self.client_id == u32::from(message.mtmsn) && self.imei == message.imei.to_string();
        match status {
            ..=-1 => Outcome::Refused(format!("the gateway says {status}: {}", refusal(*status))),
            1.. if is_ours => Outcome::Queued(format!(
                "number {status} in the queue, as the gateway's {gateway_id}"
            )),
            _ => Outcome::Doubtful(format!(
                "the gateway's confirmation, with status {status}, does not fit this message"
            )),
        }
    }
}

fn refusal(status: i16) -> &'static str {
    match status {
        -1 => "the IMEI is not valid",
        -2 => "the IMEI is not provisioned",
        -3 => "the payload is too large",
        -4 => "the payload is missing",
        -5 => "the modem's queue is full",
        -6 => "it has no resources",
        -7 => "the protocol was broken",
        -8 => "ring alerts are off",
        -9 => "the modem is not attached",
        -10 => "this machine's address is not allowed",
        -11 => "the MTMSN is out of range",
        -12 => "the certificate is refused",
        _ => "a cause that is not known",
    }
}
