//! The gateway and the resellers, as a station's listeners meet them. All is on loopback.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use sbdshore_sim::gateway::Session;
use serde_json::Value;

use crate::{Daemon, Station, own, wait_until};

pub const SECRET: &str = "k7Qw2vXp9LmZ4tRb8NcY1sHd";
pub const STORED: [u8; 7] = [1, 0, 4, 5, 0, 1, 1];
pub const NOT_STORED: [u8; 7] = [1, 0, 4, 5, 0, 1, 0];

/// A free port on a loopback address of its own, which no other test takes while a daemon is down.
pub fn own_address() -> SocketAddr {
    static COUNT: AtomicU8 = AtomicU8::new(1);
    let [.., high, low] = std::process::id().to_be_bytes();
    let host = Ipv4Addr::new(127, high | 0x80, low, COUNT.fetch_add(1, Ordering::Relaxed));
    TcpListener::bind((host, 0)).unwrap().local_addr().unwrap()
}

/// Where a station's three listeners are.
#[derive(Debug, Clone, Copy)]
pub struct Ports {
    pub directip: SocketAddr,
    pub rockblock: SocketAddr,
    pub cloudloop: SocketAddr,
}

impl Ports {
    /// Adds a listener of each kind to the station's file. RockBLOCK's trusts [`signed_json`].
    pub fn add_to(station: &Station) -> Self {
        let [directip, rockblock, cloudloop] = [(); 3].map(|()| own_address());
        let tables = format!(
            "[[listen]]\nkind = 'directip'\naddress = '{directip}'\nallow = ['127.0.0.0/8']\n\
             [[listen]]\nkind = 'rockblock'\naddress = '{rockblock}'\nsecret_file = 'secret'\npublic_key_file = 'signer.pem'\n\
             [[listen]]\nkind = 'cloudloop'\naddress = '{cloudloop}'\nsecret_file = 'secret'\n"
        );
        station.write("station.toml", format!("{}\n{tables}", station.read("station.toml")));
        station.write("secret", format!("{SECRET}\n"));
        station.write("signer.pem", std::fs::read(own("fixtures/signer/public.pem")).unwrap());
        Self { directip, rockblock, cloudloop }
    }
}

/// Starts a station that has [`Ports`], and waits until they are open.
pub fn start_listening(station: &Station) -> Daemon {
    let daemon = station.start();
    wait_until("the listeners are open", || daemon.log().matches("is open on port").count() >= 3);
    daemon
}

pub fn connect(address: SocketAddr) -> io::Result<TcpStream> {
    assert!(address.ip().is_loopback());
    let stream = TcpStream::connect(address)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(Duration::from_secs(90)))?;
    Ok(stream)
}

/// All that comes back on a connection of its own.
pub fn exchange(address: SocketAddr, request: &[u8]) -> io::Result<Vec<u8>> {
    let mut stream = connect(address)?;
    stream.write_all(request)?;
    let mut answer = Vec::new();
    stream.read_to_end(&mut answer)?;
    Ok(answer)
}

pub fn post_request(path: &str, body: &[u8]) -> Vec<u8> {
    let length = body.len();
    let head =
        format!("POST /{path} HTTP/1.1\r\nHost: station\r\nContent-Length: {length}\r\n\r\n");
    [head.as_bytes(), body].concat()
}

/// The status of an HTTP answer, or 0 if there is none.
pub fn status_of(answer: &[u8]) -> u16 {
    let text = String::from_utf8_lossy(answer);
    text.split(' ').nth(1).and_then(|code| code.parse().ok()).unwrap_or(0)
}

/// Posts to the secret path, and returns the status, or 0 if there is none.
pub fn post(address: SocketAddr, body: &str) -> u16 {
    status_of(&exchange(address, &post_request(SECRET, body.as_bytes())).unwrap_or_default())
}

/// RockBLOCK's JSON, signed with the tests' own key under a header that names `algorithm`.
pub fn signed_json(session: &Session, algorithm: &str) -> String {
    let mut fields: Value = session.rockblock_fields().into_iter().collect();
    let parts = [format!(r#"{{"alg":"{algorithm}"}}"#), fields.to_string()];
    let signed = parts.map(|part| URL_SAFE_NO_PAD.encode(part)).join(".");
    let key = RsaKeyPair::from_pkcs8(include_bytes!("../fixtures/signer/test-only.pk8")).unwrap();
    let mut signature = vec![0; key.public().modulus_len()];
    let random = ring::rand::SystemRandom::new();
    key.sign(&RSA_PKCS1_SHA256, &random, signed.as_bytes(), &mut signature).unwrap();
    fields["momsn"] = session.momsn.into();
    fields["JWT"] = format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature)).into();
    fields.to_string()
}
