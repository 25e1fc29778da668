//! An IMAP server on loopback whose every answer a script may change, for habits that Dovecot lacks.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

#[derive(Default)]
pub struct Folder {
    pub emails: BTreeMap<u32, String>,
    /// Counted, but neither listed nor served.
    pub unlisted: BTreeSet<u32>,
    /// Served as Exchange's stand-in.
    pub stood_in_for: BTreeSet<u32>,
    /// Every command so far, without its tag, and with the lines that the server asked for.
    pub commands: Vec<String>,
}

/// A command, and the answer that a plain server would give. The greeting's command is empty.
pub struct Exchange<'a> {
    pub command: &'a str,
    pub reply: String,
    /// Close the link after the reply.
    pub closes: bool,
    pub folder: &'a mut Folder,
    tag: &'a str,
}

impl Exchange<'_> {
    pub fn is(&self, start: &str) -> bool {
        self.command.starts_with(start) && (self.command.is_empty() || !start.is_empty())
    }

    /// Answers with nothing but this tagged status.
    pub fn end(&mut self, status: &str) {
        self.reply = format!("{} {status}\r\n", self.tag);
    }

    pub fn replace(&mut self, from: &str, to: &str) {
        self.reply = self.reply.replace(from, to);
    }
}

type Script = Mutex<dyn FnMut(&mut Exchange<'_>) + Send>;

/// Takes any login, and serves until the process ends.
#[derive(Clone)]
pub struct ScriptedImap {
    pub port: u16,
    folder: Arc<Mutex<Folder>>,
    script: Arc<Script>,
}

impl ScriptedImap {
    pub fn start(mail: &[Vec<u8>], script: impl FnMut(&mut Exchange<'_>) + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let server = Self { port, folder: Arc::default(), script: Arc::new(Mutex::new(script)) };
        mail.iter().zip(1..).for_each(|(email, uid)| server.folder().add(uid, email));
        let served = server.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = served.clone();
                std::thread::spawn(move || server.serve(&stream));
            }
        });
        server
    }

    pub fn folder(&self) -> MutexGuard<'_, Folder> {
        self.folder.lock().unwrap()
    }

    /// How many commands have started with `start`.
    pub fn count(&self, start: &str) -> usize {
        self.folder().commands.iter().filter(|command| command.starts_with(start)).count()
    }

    fn serve(&self, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut reader = BufReader::new(stream);
        let mut announced = 0;
        self.answer(stream, "*", "")?;
        loop {
            let line = read_line(&mut reader)?;
            let (tag, command) = line.split_once(' ').ok_or(io::ErrorKind::InvalidData)?;
            let mut command = command.to_owned();
            let mut lines_wanted = match command.as_str() {
                "AUTHENTICATE LOGIN" => 2,
                other => usize::from(other.starts_with("AUTHENTICATE")),
            };
            while lines_wanted > 0 || command.ends_with('}') {
                lines_wanted = lines_wanted.saturating_sub(1);
                stream.write_all(b"+ \r\n")?;
                command += &format!("|{}", read_line(&mut reader)?);
            }
            if command.starts_with("EXAMINE") {
                announced = self.folder().emails.len();
            } else if command == "NOOP" {
                self.announce(stream, &mut announced)?;
            }
            let reply = self.answer(stream, tag, &command)?;
            if command == "IDLE" && reply.starts_with('+') && !reply.contains(tag) {
                stream.set_read_timeout(Some(Duration::from_millis(10)))?;
                while reader
                    .fill_buf()
                    .is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
                {
                    self.announce(stream, &mut announced)?;
                }
                stream.set_read_timeout(None)?;
                self.answer(stream, tag, &read_line(&mut reader)?)?;
            }
        }
    }

    fn announce(&self, mut stream: &TcpStream, announced: &mut usize) -> io::Result<()> {
        let count = self.folder().emails.len();
        if count != *announced {
            *announced = count;
            stream.write_all(format!("* {count} EXISTS\r\n").as_bytes())?;
        }
        Ok(())
    }

    fn answer(&self, mut stream: &TcpStream, tag: &str, command: &str) -> io::Result<String> {
        let mut folder = self.folder();
        folder.commands.extend((!command.is_empty()).then(|| command.to_owned()));
        let reply = match command {
            "IDLE" => "+ idling\r\n".to_owned(),
            _ => format!("{}{tag} OK done\r\n", folder.data_for(command)),
        };
        let mut exchange = Exchange { command, reply, closes: false, folder: &mut folder, tag };
        self.script.lock().unwrap()(&mut exchange);
        let Exchange { reply, closes, .. } = exchange;
        drop(folder);
        stream.write_all(reply.as_bytes())?;
        if closes { Err(io::ErrorKind::ConnectionAborted.into()) } else { Ok(reply) }
    }
}

fn read_line(reader: &mut impl BufRead) -> io::Result<String> {
    reader.lines().next().unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()))
}

impl Folder {
    pub fn add(&mut self, uid: u32, email: &[u8]) {
        self.emails.insert(uid, String::from_utf8(email.to_vec()).unwrap());
    }

    fn data_for(&self, command: &str) -> String {
        match command.split(' ').collect::<Vec<_>>()[..] {
            ["CAPABILITY"] => "* CAPABILITY IMAP4rev1 IDLE\r\n".to_owned(),
            ["EXAMINE", ..] => {
                format!("* {} EXISTS\r\n* OK [UIDVALIDITY 7] valid\r\n", self.emails.len())
            }
            ["UID", "SEARCH", "UID", set, ..] => {
                let uids: String = self.listed(set).iter().map(|uid| format!(" {uid}")).collect();
                format!("* SEARCH{uids}\r\n")
            }
            ["UID", "FETCH", set, ..] => {
                self.listed(set).into_iter().map(|uid| self.fetch(uid)).collect()
            }
            _ => String::new(),
        }
    }

    fn fetch(&self, uid: u32) -> String {
        let stand_in = format!(
            "From: Microsoft Exchange Server 2016\r\nSubject: Retrieval using the IMAP4 protocol failed for the following\r\n \
             message: {uid}\r\n\r\nThe server couldn't retrieve the following message:\r\n\r\nSubject: \"SBD Msg {uid}\"\r\n"
        );
        let email = if self.stood_in_for.contains(&uid) { &stand_in } else { &self.emails[&uid] };
        format!("* 1 FETCH (UID {uid} BODY[]<0> {{{}}}\r\n{email})\r\n", email.len())
    }

    fn listed(&self, set: &str) -> Vec<u32> {
        let listed = || self.emails.keys().copied().filter(|uid| !self.unlisted.contains(uid));
        let last = listed().next_back().unwrap_or(0);
        let holds = |range: &str, uid: u32| {
            let (one, other) = range.split_once(':').unwrap_or((range, range));
            let [one, other] = [one, other].map(|end| end.parse().unwrap_or(last));
            (one.min(other)..=one.max(other)).contains(&uid)
        };
        listed().filter(|&uid| set.split(',').any(|range| holds(range, uid))).collect()
    }
}
