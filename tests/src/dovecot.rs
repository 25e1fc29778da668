//! A real IMAP server on loopback. Any user logs in with the password `test`.

use std::fs;
use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use crate::{own, plain_mailbox, wait_until};

pub struct Dovecot {
    pub plain_port: u16,
    pub tls_port: u16,
    extra: String,
    delivered: u32,
    master: Option<Child>,
    folder: TempDir,
}

/// A free port below the range that the system hands out, so that it stays free over a restart.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let first = 10_000 + (std::process::id() % 100) as u16 * 200;
    let next = || first + TAKEN.fetch_add(1, Ordering::Relaxed);
    std::iter::repeat_with(next)
        .find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok())
        .unwrap()
}

impl Dovecot {
    /// Starts with `emails` in the inbox of the user `sbd`.
    pub fn holding(emails: &[Vec<u8>]) -> Self {
        Self::configured("", emails)
    }

    /// `extra` is added to Dovecot's settings.
    pub fn configured(extra: &str, emails: &[Vec<u8>]) -> Self {
        // A socket's path must be short.
        let folder = tempfile::Builder::new().prefix("dov").tempdir_in("/tmp").unwrap();
        let mut server = Self {
            plain_port: free_port(),
            tls_port: free_port(),
            extra: extra.to_owned(),
            delivered: 0,
            master: None,
            folder,
        };
        server.start();
        server.deliver(emails);
        server
    }

    pub fn start(&mut self) {
        let mut command = Command::new("sh");
        command
            .arg(own("tools/dovecot-up"))
            .arg(self.folder.path())
            .args([self.plain_port, self.tls_port].map(|port| port.to_string()));
        let master = self.master.insert(
            command
                .env("EXTRA", &self.extra)
                .stdin(Stdio::null())
                .process_group(0)
                .spawn()
                .unwrap(),
        );
        wait_until("Dovecot greets", || {
            assert!(
                master.try_wait().unwrap().is_none(),
                "Dovecot did not start; is dovecot-imapd installed?"
            );
            TcpStream::connect(("127.0.0.1", self.plain_port)).is_ok_and(|mut stream| {
                stream.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
                stream.read_exact(&mut [0; 4]).is_ok()
            })
        });
    }

    /// Ends the server and its sessions at once.
    pub fn stop(&mut self) {
        if let Some(mut master) = self.master.take() {
            let _ = kill_process_group(Pid::from_child(&master), Signal::KILL);
            let _ = master.wait();
            let _ = fs::remove_file(self.folder.path().join("run/master.pid"));
            if !std::thread::panicking() {
                wait_until("Dovecot's port closes", || {
                    TcpStream::connect(("127.0.0.1", self.plain_port)).is_err()
                });
            }
        }
    }

    pub fn ca_file(&self) -> PathBuf {
        self.folder.path().join("ca.pem")
    }

    pub fn maildir(&self) -> PathBuf {
        self.folder.path().join("mail/sbd/Maildir")
    }

    /// A `[[mailbox]]` table for this server.
    pub fn mailbox(&self, security: &str) -> String {
        let port = if security == "tls" { self.tls_port } else { self.plain_port };
        plain_mailbox(port).replace("plain", security)
            + &format!("ca_file = {:?}\n", self.ca_file())
    }

    /// Returns the emails' files. Their names give them their UIDs in this order.
    pub fn deliver(&mut self, emails: &[Vec<u8>]) -> Vec<PathBuf> {
        let (maildir, owner) =
            (self.maildir(), fs::metadata(self.folder.path().join("mail")).unwrap());
        let give = |path: &Path| chown(path, Some(owner.uid()), Some(owner.gid())).unwrap();
        for folder in ["..", ".", "tmp", "new", "cur"] {
            fs::create_dir_all(&maildir)
                .and_then(|()| fs::create_dir_all(maildir.join(folder)))
                .unwrap();
            give(&maildir.join(folder));
        }
        let deliver = |email: &Vec<u8>| {
            self.delivered += 1;
            let name = format!("{}.test", 1_600_000_000 + self.delivered);
            // A delivery agent drops an mbox's From line.
            let start = if email.starts_with(b"From ") {
                email.iter().position(|&byte| byte == b'\n').unwrap() + 1
            } else {
                0
            };
            let (draft, path) = (maildir.join("tmp").join(&name), maildir.join("new").join(&name));
            fs::write(&draft, &email[start..]).unwrap();
            give(&draft);
            fs::rename(draft, &path).unwrap();
            path
        };
        emails.iter().map(deliver).collect()
    }
}

impl Drop for Dovecot {
    fn drop(&mut self) {
        self.stop();
    }
}
