//! A proxy on loopback that understands enough of plain IMAP to spoil any one step of it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// A command, or a reply with its literals.
#[derive(Debug)]
pub struct Passage<'a> {
    /// Counted from 0.
    pub connection: usize,
    pub from_client: bool,
    pub text: &'a str,
    /// The client's latest command on this connection, with its tag.
    pub command: &'a str,
}

impl Passage<'_> {
    pub fn tag(&self) -> &str {
        self.command.split(' ').next().unwrap_or_default()
    }

    /// Whether this is the tagged reply that ends a command which holds `word`.
    pub fn ends(&self, word: &str) -> bool {
        !self.from_client
            && self.command.contains(word)
            && self.text.starts_with(&format!("{} ", self.tag()))
    }

    pub fn is_body(&self) -> bool {
        !self.from_client && self.text.contains(" BODY[]")
    }

    pub fn is_body_of(&self, uid: u32) -> bool {
        self.is_body() && self.text.contains(&format!("UID {uid} "))
    }
}

#[derive(Debug, Clone)]
pub enum Action {
    Pass,
    Replace(String),
    /// Pass so many bytes, and close the link.
    Cut(usize),
    /// Pass so many bytes, and nothing more either way.
    Stall(usize),
    /// Keep it back, and answer the client with this.
    Answer(String),
    /// Stall, but go on sending the client keepalives.
    Chatter,
}

type Script = Mutex<dyn FnMut(&Passage<'_>) -> Action + Send>;

/// Serves until the process ends.
pub struct Proxy {
    pub port: u16,
    connections: Arc<AtomicUsize>,
}

struct Link {
    number: usize,
    client: TcpStream,
    server: TcpStream,
    command: Mutex<String>,
    stalled: AtomicBool,
    script: Arc<Script>,
}

impl Proxy {
    pub fn start(
        server_port: u16,
        script: impl FnMut(&Passage<'_>) -> Action + Send + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy =
            Self { port: listener.local_addr().unwrap().port(), connections: Arc::default() };
        let (script, connections): (Arc<Script>, _) =
            (Arc::new(Mutex::new(script)), proxy.connections.clone());
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", server_port)) else { continue };
                let (number, script) = (connections.fetch_add(1, Ordering::SeqCst), script.clone());
                let link = Arc::new(Link {
                    number,
                    client,
                    server,
                    command: Mutex::default(),
                    stalled: false.into(),
                    script,
                });
                for (link, from_client) in [(link.clone(), true), (link, false)] {
                    std::thread::spawn(move || {
                        let _ = link.relay(from_client);
                        if from_client || !link.stalled.load(Ordering::SeqCst) {
                            let _ = [&link.client, &link.server]
                                .map(|side| side.shutdown(Shutdown::Both));
                        }
                    });
                }
            }
        });
        proxy
    }

    /// Applies `fault` until it has once done something other than pass.
    pub fn once(
        server_port: u16,
        mut fault: impl FnMut(&Passage<'_>) -> Action + Send + 'static,
    ) -> (Self, Arc<AtomicBool>) {
        let happened = Arc::new(AtomicBool::new(false));
        let seen = happened.clone();
        let script = move |passage: &Passage<'_>| {
            let action = if seen.load(Ordering::SeqCst) { Action::Pass } else { fault(passage) };
            seen.fetch_or(!matches!(action, Action::Pass), Ordering::SeqCst);
            action
        };
        (Self::start(server_port, script), happened)
    }

    pub fn connections(&self) -> usize {
        self.connections.load(Ordering::SeqCst)
    }
}

impl Link {
    fn relay(&self, from_client: bool) -> io::Result<()> {
        let (from, mut to) =
            if from_client { (&self.client, &self.server) } else { (&self.server, &self.client) };
        to.set_nodelay(true)?;
        let mut reader = BufReader::new(from);
        while let Some(bytes) = read_passage(&mut reader)? {
            let text = String::from_utf8_lossy(&bytes);
            if from_client && text != "DONE\r\n" {
                *self.command.lock().unwrap() = text.to_string();
            }
            if self.stalled.load(Ordering::SeqCst) {
                continue;
            }
            let command = self.command.lock().unwrap().clone();
            let action = self.script.lock().unwrap()(&Passage {
                connection: self.number,
                from_client,
                text: &text,
                command: &command,
            });
            self.stalled
                .fetch_or(matches!(action, Action::Stall(_) | Action::Chatter), Ordering::SeqCst);
            match action {
                Action::Pass => to.write_all(&bytes)?,
                Action::Replace(text) => to.write_all(text.as_bytes())?,
                Action::Cut(count) => return to.write_all(&bytes[..count]),
                Action::Stall(count) => to.write_all(&bytes[..count])?,
                Action::Answer(text) => (&self.client).write_all(text.as_bytes())?,
                Action::Chatter => loop {
                    (&self.client).write_all(b"* OK Still here\r\n")?;
                    std::thread::sleep(std::time::Duration::from_millis(30));
                },
            }
        }
        Ok(())
    }
}

fn read_passage(reader: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    loop {
        let start = bytes.len();
        if reader.read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&bytes[start..]).into_owned();
        let literal =
            line.strip_suffix("}\r\n").and_then(|line| line.rsplit_once('{')?.1.parse().ok());
        let Some(length) = literal else { return Ok(Some(bytes)) };
        reader.take(length).read_to_end(&mut bytes)?;
    }
}
