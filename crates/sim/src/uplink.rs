//! The gateway's way to the modems: a mail server on loopback that queues what it is sent.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use base64::Engine;
use chrono::{DateTime, Utc};

/// A message that waits for its modem.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Queued {
    pub imei: u64,
    pub mtmsn: u16,
    pub file_name: String,
    pub payload: Vec<u8>,
}

impl Queued {
    /// Reads an email whose subject is an IMEI, and whose last part is a `.sbd` file in base64.
    pub fn from_email(email: &str, mtmsn: u16) -> Option<Self> {
        let email = email.replace("\r\n", "\n");
        let subject = email.lines().find_map(|line| line.strip_prefix("Subject: "))?;
        let (file_name, part) = email.split_once("filename=\"")?.1.split_once('"')?;
        let (_, content) = part.split_once("\n\n").filter(|_| file_name.ends_with(".sbd"))?;
        let encoded: String = content.lines().take_while(|line| !line.starts_with("--")).collect();
        let payload = base64::engine::general_purpose::STANDARD.decode(encoded).ok()?;
        Some(Self { imei: subject.parse().ok()?, mtmsn, file_name: file_name.to_owned(), payload })
    }

    pub fn notice(&self, time: DateTime<Utc>) -> Vec<u8> {
        let end = format!("The MTMSN is {}, and the message is number 1 in the queue.", self.mtmsn);
        self.email(time, "SBD Mobile Terminated Message Queued for Unit:", "queued", &end)
    }

    pub fn refusal(&self, time: DateTime<Utc>, reason: &str) -> Vec<u8> {
        let subject = "Error: SBD Mobile-Terminated Message Not Queued for Unit:";
        self.email(time, subject, "not queued", &format!("Reason: {reason}"))
    }

    fn email(&self, time: DateTime<Utc>, subject: &str, verdict: &str, end: &str) -> Vec<u8> {
        let Self { imei, file_name, payload, .. } = self;
        let text = format!(
            "From: sbdservice@sbd.iridium.com\nTo: sbd@station.example\nSubject: {subject} {imei}\nDate: {}\n\n\
             The following mobile-terminated message was {verdict} for delivery:\n\nIMEI: {imei}\nTime: {}\n\n\
             Attachment Filename: {file_name}\nAttachment Size: {}\n\n{end}\n",
            time.to_rfc2822(),
            time.format("%a %b %e %H:%M:%S %Y"),
            payload.len(),
        );
        text.replace('\n', "\r\n").into_bytes()
    }
}

/// Serves until the process ends, and passes no mail on.
#[derive(Clone)]
pub struct PracticeGateway {
    port: u16,
    received: Arc<Mutex<Vec<Queued>>>,
}

impl PracticeGateway {
    pub fn start() -> io::Result<Self> {
        Self::observed(|_| {})
    }

    /// `before_answer` gets each line that the client sends before it is answered, and `.` for an
    /// email that has just been queued.
    pub fn observed(mut before_answer: impl FnMut(&str) + Send + 'static) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let gateway = Self { port: listener.local_addr()?.port(), received: Arc::default() };
        let served = gateway.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                // A client that goes away concerns no other.
                let _ = served.serve(&stream, &mut before_answer);
            }
        });
        Ok(gateway)
    }

    /// The tables of a station that sends its commands here.
    pub fn tables(&self) -> String {
        format!(
            "[smtp]\nhost = \"127.0.0.1\"\nport = {}\nsecurity = \"plain\"\nfrom = \"sbd@station.example\"\n\n\
             [commands]\nroute = \"email\"\nto = \"data@gateway.example\"\n",
            self.port
        )
    }

    /// All that it has queued, oldest first.
    pub fn received(&self) -> Vec<Queued> {
        self.queue().clone()
    }

    fn queue(&self) -> MutexGuard<'_, Vec<Queued>> {
        self.received.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(
        &self,
        mut stream: &TcpStream,
        before_answer: &mut impl FnMut(&str),
    ) -> io::Result<()> {
        stream.set_nodelay(true)?;
        stream.write_all(b"220 practice gateway\r\n")?;
        let mut email: Option<String> = None;
        for line in BufReader::new(stream).lines() {
            let line = line?;
            let answer = match (&mut email, line.as_str()) {
                (Some(text), ".") => {
                    let answer = self.take(text);
                    email = None;
                    answer
                }
                (Some(text), _) => {
                    text.extend([line.as_str(), "\n"]);
                    continue;
                }
                (None, "DATA") => {
                    email = Some(String::new());
                    "354 go on\r\n"
                }
                (None, "QUIT") => "221 goodbye\r\n",
                (None, _) => "250 done\r\n",
            };
            before_answer(&line);
            stream.write_all(answer.as_bytes())?;
        }
        Ok(())
    }

    fn take(&self, email: &str) -> &'static str {
        let Some(mut message) = Queued::from_email(email, 0) else {
            return "554 this is no message for a modem\r\n";
        };
        let mut queue = self.queue();
        let last = queue.iter().rfind(|earlier| earlier.imei == message.imei);
        message.mtmsn = last.map_or(0, |last| last.mtmsn % u16::MAX) + 1;
        queue.push(message);
        "250 queued\r\n"
    }
}
