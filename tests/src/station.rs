//! A station in a scratch folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{Daemon, Ran, files_in, lines, program, run, wait_until};

/// A `[[mailbox]]` table for a server on loopback, whose password is in the file `password`.
pub fn plain_mailbox(port: u16) -> String {
    format!(
        "[[mailbox]]\nhost = '127.0.0.1'\nport = {port}\nsecurity = 'plain'\nuser = 'sbd'\npassword_file = 'password'\n"
    )
}

pub struct Station {
    folder: TempDir,
}

impl Station {
    /// A station with no mailbox and one mission, `m`.
    pub fn new(mission: &str) -> Self {
        let station = Self::empty();
        station.write("missions/m.toml", mission);
        station
    }

    pub fn empty() -> Self {
        let station = Self { folder: tempfile::tempdir().unwrap() };
        station.write("station.toml", "");
        station.write("password", "test\n");
        fs::create_dir(station.path("missions")).unwrap();
        station
    }

    /// A station with the missions of a sample.
    pub fn like(sample: &Path) -> Self {
        let station = Self::empty();
        for mission in files_in(&sample.join("missions")) {
            station.write(
                &format!("missions/{}", mission.file_name().unwrap().display()),
                fs::read(&mission).unwrap(),
            );
        }
        station
    }

    /// Replaces the station file.
    pub fn with(self, station_file: &str) -> Self {
        self.write("station.toml", station_file);
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// A file's text, or nothing if there is no such file.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// The file of glider 12 on mission `m`.
    pub fn glider_file(&self) -> String {
        self.read("archive/m/0012.txt")
    }

    /// The program, to be run in the station's folder.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = program();
        self.enter(command.args(args));
        command
    }

    fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.current_dir(self.folder.path()).env("XDG_CACHE_HOME", self.path("cache"))
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        run(&mut self.command(args))
    }

    /// Runs with 64 MB for its data and 30 seconds of processor time.
    pub fn run_capped(&self, args: &[&str]) -> Ran {
        let mut command = Command::new("sh");
        command
            .args(["-c", "ulimit -d 65536 && ulimit -t 30 && exec \"$@\"", "sh"])
            .arg(program().get_program());
        run(self.enter(command.args(args)))
    }

    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> Ran {
        self.run(args).succeeded()
    }

    #[track_caller]
    pub fn import_path(&self, path: &Path) -> Ran {
        self.ok(&["import", path.to_str().unwrap()])
    }

    /// Imports emails in one command, which takes the oldest session first.
    #[track_caller]
    pub fn import(&self, emails: &[Vec<u8>]) -> Ran {
        let folder = tempfile::tempdir().unwrap();
        for (place, email) in emails.iter().enumerate() {
            fs::write(folder.path().join(format!("{place:06}.eml")), email).unwrap();
        }
        self.import_path(folder.path())
    }

    pub fn start(&self) -> Daemon {
        self.spawn(&mut self.command(&["run"]))
    }

    pub fn spawn(&self, command: &mut Command) -> Daemon {
        Daemon::spawn(command, self.path("daemon.log"))
    }

    #[track_caller]
    pub fn wait_for_sessions(&self, file: &str, count: usize) {
        wait_until(&format!("{file} has {count} sessions"), || {
            let text = self.read(file);
            lines(&text, "SBD").len() >= count && text.ends_with('\n')
        });
    }

    pub fn status(&self) -> serde_json::Value {
        serde_json::from_str(&self.ok(&["status", "--json"]).out).unwrap()
    }

    /// For a test that changes the store behind the program's back.
    pub fn store(&self) -> rusqlite::Connection {
        let store = rusqlite::Connection::open(self.path("data/store.sqlite")).unwrap();
        store.busy_timeout(std::time::Duration::from_secs(60)).unwrap();
        store
    }

    /// A number from the store.
    pub fn count(&self, sql: &str) -> i64 {
        let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
        let store =
            rusqlite::Connection::open_with_flags(self.path("data/store.sqlite"), flags).unwrap();
        store.query_row(sql, [], |row| row.get(0)).unwrap()
    }
}
