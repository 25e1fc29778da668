//! A practice IMAP mailbox on loopback. It knows the commands that a reader needs, and no others.

use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const PASSWORD: &str = "practice";

#[derive(Default)]
struct Folder {
    /// An email's UID is its place, from 1.
    emails: Vec<Arc<[u8]>>,
    idlers: Vec<Arc<TcpStream>>,
}

/// Serves until the process ends.
#[derive(Clone)]
pub struct PracticeMailbox {
    port: u16,
    folder: Arc<Mutex<Folder>>,
}

impl PracticeMailbox {
    pub fn start() -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let mailbox = Self { port: listener.local_addr()?.port(), folder: Arc::default() };
        let served = mailbox.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let mailbox = served.clone();
                std::thread::spawn(move || mailbox.serve(Arc::new(stream)));
            }
        });
        Ok(mailbox)
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn deliver(&self, emails: impl IntoIterator<Item = Vec<u8>>) {
        let mut folder = self.folder();
        folder.emails.extend(emails.into_iter().map(Arc::from));
        let news = format!("* {} EXISTS\r\n", folder.emails.len());
        folder.idlers.retain(|idler| (&**idler).write_all(news.as_bytes()).is_ok());
    }

    fn folder(&self) -> MutexGuard<'_, Folder> {
        self.folder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self, stream: Arc<TcpStream>) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let (mut lines, mut out) =
            (BufReader::new(&*stream).lines(), BufWriter::with_capacity(64 << 10, &*stream));
        let (mut logged_in, mut announced) = (false, 0);
        out.write_all(b"* OK practice mailbox\r\n")?;
        out.flush()?;
        while let Some(line) = lines.next().transpose()? {
            let words: Vec<&str> = line.split(' ').collect();
            let (tag, count) = (words[0], self.folder().emails.len());
            let mut verdict = "OK done";
            match words[1..] {
                ["LOGIN", _, password] if password.trim_matches('"') == PASSWORD => {
                    logged_in = true
                }
                ["LOGIN", ..] => verdict = "NO [AUTHENTICATIONFAILED] wrong password",
                ["CAPABILITY"] => out.write_all(b"* CAPABILITY IMAP4rev1 IDLE\r\n")?,
                ["LOGOUT"] => return out.write_all(b"* BYE\r\n"),
                _ if !logged_in => verdict = "BAD log in first",
                ["EXAMINE", "\"INBOX\""] => write!(
                    out,
                    "* {count} EXISTS\r\n* OK [UIDVALIDITY 1] valid\r\n* OK [UIDNEXT {}] next\r\n",
                    count + 1
                )?,
                ["EXAMINE", ..] => verdict = "NO there is only INBOX",
                ["NOOP"] => {}
                ["UID", "SEARCH", "UID", set, ..] => {
                    announced = count;
                    write!(
                        out,
                        "* SEARCH{}\r\n",
                        uids(set, count).map(|uid| format!(" {uid}")).collect::<String>()
                    )?;
                }
                ["UID", "FETCH", set, ..] => {
                    for uid in uids(set, count) {
                        let email = self.folder().emails[uid - 1].clone();
                        write!(out, "* {uid} FETCH (UID {uid} BODY[]<0> {{{}}}\r\n", email.len())?;
                        out.write_all(&email)?;
                        out.write_all(b")\r\n")?;
                    }
                }
                ["IDLE"] => {
                    self.begin_idle(&stream, announced)?;
                    lines.next().transpose()?;
                    self.folder().idlers.retain(|idler| !Arc::ptr_eq(idler, &stream));
                }
                _ => verdict = "BAD unknown command",
            }
            write!(out, "{tag} {verdict}\r\n")?;
            out.flush()?;
        }
        Ok(())
    }

    fn begin_idle(&self, stream: &Arc<TcpStream>, announced: usize) -> io::Result<()> {
        let mut folder = self.folder();
        let news = if folder.emails.len() > announced {
            format!("* {} EXISTS\r\n", folder.emails.len())
        } else {
            String::new()
        };
        folder.idlers.push(stream.clone());
        (&**stream).write_all(format!("+ idling\r\n{news}").as_bytes())
    }
}

/// The UIDs of a set such as `1:4,7,9:*` that exist.
fn uids(set: &str, count: usize) -> impl Iterator<Item = usize> {
    set.split(',').flat_map(move |range| {
        let (from, to) = range.split_once(':').unwrap_or((range, range));
        let [from, to] = [from, to].map(|end| end.parse().unwrap_or(count));
        from.min(to).max(1)..=from.max(to).min(count)
    })
}
