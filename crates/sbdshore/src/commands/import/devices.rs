//! Which modem each device of a RockBLOCK table is. The table has only the names of the site.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use sbdshore_gateway::download::{self, Message};
use sbdshore_gateway::files::Item;
use sbdshore_gateway::{Imei, printable};

#[derive(Debug, Clone)]
pub(super) struct Device {
    name: String,
    imei: Imei,
}

impl Device {
    /// From `NAME=IMEI`.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (name, imei) = text.rsplit_once('=').ok_or("expected NAME=IMEI")?;
        let imei = imei.trim().parse::<Imei>().map_err(|error| error.to_string())?;
        Ok(Self { name: name.trim().to_owned(), imei })
    }
}

/// What the command line says of the modems.
#[derive(Default)]
pub(super) struct Modems {
    pub(super) devices: Vec<Device>,
    /// The modem of whatever names none.
    pub(super) imei: Option<Imei>,
}

impl Modems {
    fn named(&self, name: &str) -> Option<Imei> {
        let found = self.devices.iter().find(|device| device.name.eq_ignore_ascii_case(name));
        found.map(|device| device.imei)
    }

    /// The messages of the table at `path` whose modems are known. It is an error if none is.
    pub(super) fn items(&self, path: &Path, messages: &[Message]) -> Result<Vec<Item>> {
        let mut unknown = download::unknown_devices(messages);
        unknown.retain(|name| self.named(name).is_none());
        // One number must not be given to the messages of two modems.
        let only = self.imei.filter(|_| unknown.len() == 1);
        let shared_path: Arc<Path> = path.into();
        let item = |message: &Message| {
            let imei = self.named(&message.device).or(message.imei).or(only)?;
            Some(Item::of_download(shared_path.clone(), message, imei))
        };
        let items: Vec<Item> = messages.iter().filter_map(item).collect();
        if items.len() < messages.len() {
            let names: Vec<_> =
                unknown.iter().map(|name| format!("\"{}\"", printable(name))).collect();
            let advice = match &names[..] {
                [name] if self.devices.is_empty() => format!("the IMEI of {name} with --imei"),
                _ => format!("--device NAME=IMEI for {}", names.join(" and for ")),
            };
            if items.is_empty() {
                bail!("RockBLOCK's table does not give its devices' IMEIs; give {advice}");
            }
            let left = messages.len() - items.len();
            tracing::warn!(
                "{path:?}: {} passed over; give {advice}",
                crate::commands::count(left, "message")
            );
        }
        Ok(items)
    }
}
