//! `mission add`: writes a mission file, if it agrees with the others.

use std::io::Write;
use std::path::PathBuf;

use sbdshore_archive::{Model, Platform};
use sbdshore_gateway::Imei;

use super::source::Source;
use super::{Config, Moment};
use crate::error::{At, Error, Result};

#[derive(Debug, Clone)]
pub struct NewMission {
    /// Of the file, and of its folder in the archive.
    pub name: String,
    pub serial: u32,
    pub platform: Platform,
    pub model: Option<Model>,
    pub imei: Option<Imei>,
    /// As a mission file spells it.
    pub framing: Option<String>,
    pub start: Option<Moment>,
}

impl NewMission {
    fn text(&self) -> String {
        let start = self.start.map(|start| {
            format!("start = {}\n", crate::format::stamp(start.start()).replace("T00:00:00Z", ""))
        });
        let model = self.model.map(|model| format!("model = \"{}\"\n", model.name()));
        let imei = self.imei.map(|imei| format!("imei = \"{imei}\"\n"));
        let framing = self.framing.as_ref().map(|framing| format!("framing = {framing:?}\n"));
        let [start, model, imei, framing] =
            [start, model, imei, framing].map(Option::unwrap_or_default);
        format!(
            "description = \"\"\n{start}\n[[vehicle]]\nserial = {}\nplatform = \"{}\"\n{model}{imei}{framing}",
            self.serial, self.platform
        )
    }

    /// Returns the new file's path.
    pub fn write(&self, config: &Config) -> Result<PathBuf> {
        let name = &self.name;
        if !name.starts_with(char::is_alphanumeric)
            || !name
                .chars()
                .all(|character| character.is_alphanumeric() || "-_.".contains(character))
        {
            return Err(Error::Refused(format!(
                "{name:?} cannot name a mission; use letters, digits, and then also - _ and ."
            )));
        }
        let (path, text) = (config.missions_dir.join(format!("{name}.toml")), self.text());
        if path.symlink_metadata().is_ok() {
            return Err(Error::Refused(format!(
                "{} exists already; add a [[vehicle]] to it, or choose another name",
                path.display()
            )));
        }
        let checked = Source::of(&path, text.clone().into_bytes())
            .and_then(|source| config.clone().add(&source));
        checked.map_err(|error| Error::Refused(format!("the mission is not written: {error}")))?;
        std::fs::create_dir_all(&config.missions_dir)
            .at("make the folder", &config.missions_dir)?;
        std::fs::File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .at("write", &path)?;
        Ok(path)
    }
}
