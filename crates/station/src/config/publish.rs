//! `[[publish]]`: a folder that is kept equal to an export of its mission.

use std::path::PathBuf;

use sbdshore_gateway::printable;
use serde::Deserialize;
use toml::Spanned;

use super::Config;
use super::alerts::command;
use super::source::Source;
use super::values::{OneOrMore, Plain};
use crate::error::ConfigError;
use crate::os::child::Command;

#[derive(Debug, Clone, PartialEq)]
pub struct Publication {
    /// The name of its mission's file.
    pub mission: String,
    /// As for `export --format`, in lower case.
    pub format: String,
    pub folder: PathBuf,
    pub(crate) command: Option<Command>,
    line: usize,
}

impl Publication {
    /// Tells it from every other, and outlasts a change of its command.
    pub fn key(&self) -> String {
        format!("{} {} {}", self.mission, self.format, self.folder.display())
    }

    pub fn has_command(&self) -> bool {
        self.command.is_some()
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PublishTable {
    format: Plain<String>,
    folder: PathBuf,
    command: Option<OneOrMore>,
}

pub(super) fn read(
    tables: Vec<Spanned<PublishTable>>,
    mission: &str,
    source: &Source,
) -> Result<Vec<Publication>, ConfigError> {
    let mut publications: Vec<Publication> = Vec::new();
    for table in tables {
        let line = source.line_of(&table.span());
        let publication = source.build(table, |table| {
            if table.folder.as_os_str().is_empty() {
                return Err("`folder` is empty; name the folder that is to hold the files".into());
            }
            let publication = Publication {
                mission: mission.to_owned(),
                format: table.format.0.to_ascii_lowercase(),
                folder: source.resolve(table.folder),
                command: table.command.map(|it| command("command", it, source)).transpose()?,
                line,
            };
            match publications.iter().find(|other| other.key() == publication.key()) {
                Some(other) => Err(format!(
                    "line {} publishes the same format to the same folder; remove one",
                    other.line
                )),
                None => Ok(publication),
            }
        })?;
        publications.push(publication);
    }
    Ok(publications)
}

impl Config {
    pub fn publications(&self) -> impl Iterator<Item = &Publication> {
        self.missions.iter().flat_map(|mission| &mission.publications)
    }

    /// The station knows no format, so the program that has them asks for this check.
    pub fn require_formats(&self, known: &[&str]) -> Result<(), ConfigError> {
        for mission in &self.missions {
            let mut publications = mission.publications.iter();
            if let Some(unknown) = publications.find(|it| !known.contains(&it.format.as_str())) {
                let message = format!(
                    "unknown format `{}`; write one of `{}`",
                    printable(&unknown.format),
                    known.join("`, `")
                );
                return Err(ConfigError::new(&mission.path, Some(unknown.line), message));
            }
        }
        Ok(())
    }
}
