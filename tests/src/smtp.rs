//! A real SMTP server on loopback: aiosmtpd, delivering to a Maildir.

use std::net::TcpStream;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::{Daemon, free_port, own, wait_until};

pub struct SmtpServer {
    port: u16,
    process: Option<Daemon>,
    folder: TempDir,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Letter {
    pub to: String,
    pub subject: String,
}

pub(crate) fn plain_table(port: u16) -> String {
    format!(
        "[smtp]\nhost = '127.0.0.1'\nport = {port}\nsecurity = 'plain'\nfrom = 'station@lab.example'\n"
    )
}

impl SmtpServer {
    /// A server that is not yet running.
    pub fn stopped() -> Self {
        Self { port: free_port(), process: None, folder: tempfile::tempdir().unwrap() }
    }

    pub fn start(&mut self) {
        self.start_with(&[]);
    }

    /// With more of aiosmtpd's own options.
    pub fn start_with(&mut self, options: &[&std::ffi::OsStr]) {
        self.start_handler("aiosmtpd.handlers.Mailbox", options);
    }

    /// It takes mail only after the login in `tools/smtp_login.py`, which needs STARTTLS.
    pub fn start_with_login(&mut self, options: &[&std::ffi::OsStr]) {
        self.start_handler("smtp_login.LoginMailbox", options);
    }

    fn start_handler(&mut self, handler: &str, options: &[&std::ffi::OsStr]) {
        // Debian's own Python is the one that has its python3-aiosmtpd.
        let mut command = Command::new("/usr/bin/python3");
        command.args([
            "-m",
            "aiosmtpd",
            "-n",
            "-l",
            &format!("127.0.0.1:{}", self.port),
            "-c",
            handler,
        ]);
        command.env("PYTHONPATH", own("tools")).env("PYTHONDONTWRITEBYTECODE", "1");
        let process = self.process.insert(Daemon::spawn(
            command.arg(self.maildir()).args(options),
            self.folder.path().join("log"),
        ));
        wait_until("aiosmtpd listens", || {
            assert!(process.exit_status().is_none(), "is python3-aiosmtpd installed?");
            TcpStream::connect(("127.0.0.1", self.port)).is_ok()
        });
    }

    pub fn stop(&mut self) {
        self.process = None;
    }

    pub fn maildir(&self) -> PathBuf {
        self.folder.path().join("mail")
    }

    /// An `[smtp]` table for this server.
    pub fn table(&self) -> String {
        plain_table(self.port)
    }

    /// Removes and returns what has come, sorted.
    pub fn take(&self) -> Vec<Letter> {
        let read = |path: PathBuf| {
            let text =
                std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n").replace("\n ", " ");
            std::fs::remove_file(path).unwrap();
            let header = |name: &str| {
                text.lines().find_map(|line| line.strip_prefix(name)).unwrap().to_owned()
            };
            Letter { to: header("X-RcptTo: "), subject: header("Subject: ") }
        };
        let mut letters: Vec<_> = self
            .maildir()
            .join("new")
            .read_dir()
            .into_iter()
            .flatten()
            .map(|entry| read(entry.unwrap().path()))
            .collect();
        letters.sort();
        letters
    }
}
