//! The outbox.

use chrono::{DateTime, Utc};
use rusqlite::{Row, params};
use sbdshore_gateway::Imei;
use sbdshore_gateway::send::RouteKind;
use serde::{Deserialize, Serialize};

use super::Store;
use super::sql::{Json, Seconds};
use crate::error::Result;
use crate::file_key::FileKey;

/// How far a command has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CommandState {
    Held,
    Sent,
    Queued,
    Delivered,
    Echoed,
    Refused,
    Expired,
    Cancelled,
    Unknown,
}

impl std::fmt::Display for CommandState {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CommandStep {
    pub state: CommandState,
    /// By the gateway's clock, for what its mail shows.
    pub time: DateTime<Utc>,
    pub detail: String,
}

/// What the vehicle owes once it has a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Due {
    Nothing,
    Echo,
    Count { within_s: i64 },
}

/// The one attempt to send a command, which is committed before it begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Attempt {
    pub(crate) time: DateTime<Utc>,
    pub(crate) route: RouteKind,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct CommandRow {
    #[serde(skip)]
    pub(crate) id: i64,
    pub(crate) mission: String,
    pub(crate) serial: u32,
    pub(crate) imei: Imei,
    pub(crate) file_name: String,
    pub(crate) payload: Vec<u8>,
    pub(crate) text: Option<String>,
    pub(crate) due: Due,
    pub(crate) sent_by: String,
    pub(crate) held_at: DateTime<Utc>,
    /// Tells its own permit from a copy.
    pub(crate) permit: String,
    pub(crate) attempt: Option<Attempt>,
    /// Evidence up to this ID was stored before the command could have caused any.
    pub(crate) after_evidence: i64,
    pub(crate) mtmsn: Option<u16>,
    pub(crate) state: CommandState,
    /// When the station learnt of that state.
    pub(crate) since: DateTime<Utc>,
    /// Whether it is held or in flight, so that its modem's later commands wait.
    pub(crate) is_open: bool,
    /// Whether a person has said to wait for it no longer.
    pub(crate) is_abandoned: bool,
    /// In the order in which the station learnt of them.
    pub(crate) steps: Vec<CommandStep>,
}

impl CommandRow {
    pub(crate) fn file(&self) -> FileKey {
        FileKey::Vehicle { mission: self.mission.clone(), serial: self.serial }
    }

    /// The latest such step.
    pub(crate) fn step(&self, state: CommandState) -> Option<&CommandStep> {
        self.steps.iter().rfind(|step| step.state == state)
    }

    /// When it first reached `state`.
    pub(crate) fn time_of(&self, state: CommandState) -> Option<DateTime<Utc>> {
        self.steps.iter().find(|step| step.state == state).map(|step| step.time)
    }

    /// Whether it is certain never to have left.
    pub(crate) fn is_waiting(&self) -> bool {
        self.state == CommandState::Held && self.attempt.is_none()
    }

    /// Whether its attempt has begun, and has no outcome.
    pub(crate) fn is_being_sent(&self) -> bool {
        self.state == CommandState::Held && self.attempt.is_some()
    }

    pub(crate) fn route(&self) -> Option<RouteKind> {
        self.attempt.map(|attempt| attempt.route)
    }

    /// Whether the gateway's notice should yet name its MTMSN.
    pub(crate) fn lacks_notice(&self) -> bool {
        self.is_open && self.route() == Some(RouteKind::Email) && self.mtmsn.is_none()
    }

    /// Its text on one line, or else its size.
    pub(crate) fn content(&self) -> String {
        match &self.text {
            Some(text) => sbdshore_gateway::printable(text),
            None => format!("{} bytes", self.payload.len()),
        }
    }
}

fn command(row: &Row<'_>) -> rusqlite::Result<CommandRow> {
    let Json(record): Json<CommandRow> = row.get(1)?;
    Ok(CommandRow { id: row.get(0)?, ..record })
}

impl Store {
    /// Gives it its ID.
    pub(crate) fn add_command(&self, row: &mut CommandRow) -> Result<()> {
        row.id = self.insert(
            "INSERT INTO command (imei, file_name, is_open, since, record) VALUES (?, ?, ?, ?, ?)",
            params![
                i64::from(row.imei),
                row.file_name,
                row.is_open,
                Seconds(row.since),
                Json(&*row)
            ],
        )?;
        Ok(())
    }

    pub(crate) fn save_command(&self, row: &CommandRow) -> Result<()> {
        let sql = "UPDATE command SET is_open = ?, since = ?, record = ? WHERE id = ?";
        self.execute(sql, params![row.is_open, Seconds(row.since), Json(row), row.id]).map(drop)
    }

    pub(crate) fn command(&self, id: i64) -> Result<Option<CommandRow>> {
        self.optional("SELECT id, record FROM command WHERE id = ?", [id], command)
    }

    pub(crate) fn command_named(&self, file_name: &str) -> Result<Option<CommandRow>> {
        self.optional("SELECT id, record FROM command WHERE file_name = ?", [file_name], command)
    }

    /// Like each list of commands, it has the oldest first.
    pub(crate) fn commands(&self) -> Result<Vec<CommandRow>> {
        self.all("SELECT id, record FROM command ORDER BY id", [], command)
    }

    pub(crate) fn commands_to(&self, imei: Imei) -> Result<Vec<CommandRow>> {
        let sql = "SELECT id, record FROM command WHERE imei = ? ORDER BY id";
        self.all(sql, [i64::from(imei)], command)
    }

    pub(crate) fn open_commands(&self) -> Result<Vec<CommandRow>> {
        let sql =
            "SELECT id, record FROM command INDEXED BY command_open WHERE is_open ORDER BY id";
        self.all(sql, [], command)
    }

    /// Those that are open, or have changed since `time`.
    pub(crate) fn recent_commands(&self, time: DateTime<Utc>) -> Result<Vec<CommandRow>> {
        let sql = "SELECT id, record FROM command WHERE is_open
            UNION SELECT id, record FROM command WHERE since >= ? ORDER BY id";
        self.all(sql, [Seconds(time)], command)
    }
}
