//! Finds the mail under some paths, also in packed files and under other programs' names.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sbdshore_gateway::files::{self, Item};
use sbdshore_gateway::packed::Copies;
use sbdshore_gateway::{Imei, download};

use super::devices::Modems;

#[derive(Default)]
pub(super) struct Search {
    pub(super) items: Vec<Item>,
    /// How many files are not mail.
    pub(super) passed_over: usize,
    modems: Modems,
    /// Some of the items lie here.
    copies: Copies,
}

impl Search {
    pub(super) fn of(paths: &[PathBuf], modems: Modems) -> Result<Self> {
        let found = files::find(paths)?;
        let mut search = Self { items: found.items, modems, ..Self::default() };
        for path in &found.others {
            let is_named = paths.contains(path);
            if has_extension(path, "sbd") {
                search.add_other(path, path, is_named)?;
            } else {
                search.add_if_packed(path, is_named)?;
            }
        }
        Ok(search)
    }

    fn add_if_packed(&mut self, path: &Path, is_named: bool) -> Result<()> {
        let members = match self.copies.unpack(path) {
            Ok(Some(members)) => members,
            Ok(None) => return self.add_other(path, path, is_named),
            Err(error) if is_named => {
                return Err(error).with_context(|| format!("cannot unpack {path:?}"));
            }
            Err(error) => {
                tracing::warn!("{path:?} is passed over: {error}");
                self.passed_over += 1;
                return Ok(());
            }
        };
        for member in members {
            let found = files::find(std::slice::from_ref(&member.copy))?;
            if found.items.is_empty() {
                self.add_other(&member.copy, &path.join(member.name), false)?;
            }
            self.items.extend(found.items);
        }
        Ok(())
    }

    /// Takes a file that is no email and has no gateway's name, if it is a payload or RockBLOCK's table.
    fn add_other(&mut self, path: &Path, name: &Path, is_named: bool) -> Result<()> {
        match self.items_of_table(path, name) {
            Ok(None) => self.add_if_payload(path, name, is_named),
            Ok(Some(items)) => {
                self.items.extend(items);
                Ok(())
            }
            Err(error) if is_named => Err(error.context(format!("cannot import {name:?}"))),
            Err(error) => {
                tracing::warn!("{name:?} is passed over: {error}");
                self.passed_over += 1;
                Ok(())
            }
        }
    }

    fn items_of_table(&self, path: &Path, name: &Path) -> Result<Option<Vec<Item>>> {
        // To open a pipe or a device could wait for ever.
        if !path.is_file() {
            return Ok(None);
        }
        let messages = download::read(File::open(path)?)?;
        messages.map(|messages| self.modems.items(name, &messages)).transpose()
    }

    fn add_if_payload(&mut self, path: &Path, name: &Path, is_named: bool) -> Result<()> {
        let is_payload = has_extension(name, "sbd") && path.is_file();
        let cause = match (self.modems.imei, momsn_in(name)) {
            (Some(imei), Some(momsn)) if is_payload => return self.add_payload(path, imei, momsn),
            (Some(_), None) if is_payload => "its name shows no MOMSN; name it <IMEI>_<MOMSN>.sbd",
            (None, Some(_)) if is_payload => "its name has no IMEI; give that with --imei",
            _ => {
                "it is not an email, an mbox, RockBLOCK's table, or a payload named <IMEI>_<MOMSN>.sbd"
            }
        };
        // A folder holds all sorts of things, but these were surely meant.
        if is_named || is_payload || has_extension(name, "eml") {
            tracing::warn!("{name:?} is passed over: {cause}");
        }
        self.passed_over += 1;
        Ok(())
    }

    fn add_payload(&mut self, path: &Path, imei: Imei, momsn: u16) -> Result<()> {
        let name = PathBuf::from(format!("{imei}_{momsn:06}.sbd"));
        let mut copy =
            || self.copies.add(&name, &mut File::open(path)?, path.metadata()?.modified()?);
        let copy = copy().with_context(|| format!("cannot copy {path:?}"))?;
        self.items.extend(files::find(&[copy])?.items);
        Ok(())
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

/// The name's only number, or else its only one of six digits, as the gateway writes a MOMSN.
fn momsn_in(path: &Path) -> Option<u16> {
    let stem = path.file_stem()?.to_str()?;
    let mut numbers: Vec<_> = stem.split(|letter: char| !letter.is_ascii_digit()).collect();
    numbers.retain(|digits| !digits.is_empty());
    if numbers.len() > 1 {
        numbers.retain(|digits| digits.len() == 6);
    }
    match numbers[..] {
        [momsn] => momsn.parse().ok(),
        _ => None,
    }
}
