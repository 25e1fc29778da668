//! The demo's station on disk, and the commands that reach it from any other folder.

use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sbdshore_sim::fleet::{Fleet, LEAKING_GLIDER};
use sbdshore_sim::mailbox::{PASSWORD, PracticeMailbox};
use sbdshore_sim::uplink::PracticeGateway;
use sbdshore_station::config::Config;

const PROGRAM: &str = "sbdshore";

pub(super) struct Folder {
    path: PathBuf,
    /// It is written in the station's file, so that the page comes back on it.
    page_port: u16,
}

impl Folder {
    /// With no `path`, a temporary one that is kept.
    pub(super) fn new(path: Option<&Path>) -> Result<Self> {
        let path = match path {
            Some(path) => std::path::absolute(path)?,
            None => {
                let temporary = tempfile::Builder::new().prefix("sbdshore-demo-").tempdir();
                temporary.context("cannot make a temporary folder")?.keep()
            }
        };
        ensure!(
            path.read_dir().map_or(true, |mut entries| entries.next().is_none()),
            "{} is not empty; name a new folder",
            path.display()
        );
        let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).and_then(|it| it.local_addr());
        Ok(Self { path, page_port: free.context("cannot find a port for the page")?.port() })
    }

    pub(super) fn write_station(
        &self,
        mailbox: &PracticeMailbox,
        gateway: &PracticeGateway,
        fleet: &Fleet,
    ) -> Result<Config> {
        // The demo's dives start in the past, which must not look like silence.
        let alerts = "\n[alerts]\nsilent_after = \"2years\"\n";
        self.write("missions/demo.toml", &(fleet.mission_file() + alerts))?;
        self.write("password", PASSWORD)?;
        let mailbox = format!(
            "[[mailbox]]\nhost = \"127.0.0.1\"\nport = {}\nsecurity = \"plain\"\nuser = \"demo\"\npassword_file = \"password\"\n",
            mailbox.port()
        );
        self.write("station.toml", &[mailbox, gateway.tables(), self.web_table()].join("\n"))?;
        Ok(Config::load(&self.path.join("station.toml"))?)
    }

    /// The practice mailbox and gateway end with the demo, and another program may get their ports.
    pub(super) fn drop_practice_routes(&self) -> Result<()> {
        self.write("station.toml", &self.web_table())
    }

    fn web_table(&self) -> String {
        format!("[web]\nlisten = \"127.0.0.1:{}\"\n", self.page_port)
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.path.join(name);
        let made = path.parent().map_or(Ok(()), fs::create_dir_all);
        made.and_then(|()| fs::write(&path, text))
            .with_context(|| format!("cannot write a station in {}", self.path.display()))
    }

    /// The command line that runs `words` on this station.
    pub(super) fn command(&self, words: &str) -> String {
        format!("{} -c {} {words}", quoted(&program()), quoted(&self.path))
    }

    pub(super) fn tail_command(&self) -> String {
        format!(
            "tail -F {}",
            quoted(&self.path.join(format!("archive/demo/{LEAKING_GLIDER:04}.txt")))
        )
    }
}

/// This program's name if a shell finds it by that, and otherwise its path.
fn program() -> PathBuf {
    let Ok(own) = std::env::current_exe() else { return PROGRAM.into() };
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&folders).find_map(|it| it.join(PROGRAM).canonicalize().ok());
    if found.as_ref() == Some(&own) { PROGRAM.into() } else { own }
}

fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    shlex::try_quote(&text).map_or_else(|_| text.to_string(), String::from)
}
