//! Writes the drops of a source one by one, and tells the user what is in doubt about each.

use std::collections::BTreeMap;

use super::Cast;
use crate::exporter::WriteDrop;
use crate::notes::add_of_dive;
use crate::text::digest;
use crate::{Error, Notes, Request, Source, catalogue};

/// One drop in one of Turo's formats.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DropText {
    /// Made of numbers alone, and unlike that of any other drop of the source.
    pub file_name: String,
    pub text: String,
}

struct Drops<'a> {
    write: WriteDrop,
    request: &'a Request,
    take: &'a mut dyn FnMut(DropText) -> Result<(), Error>,
    /// How many drops have had each stem, by its digest.
    stems: BTreeMap<u64, u32>,
    first_refusal: Option<Error>,
    /// About each refused drop.
    left_out: Notes,
}

pub(crate) fn write_each(
    source: Source,
    write: WriteDrop,
    request: &Request,
    notes: &mut Notes,
    take: &mut dyn FnMut(DropText) -> Result<(), Error>,
) -> Result<(), Error> {
    let (stems, left_out) = Default::default();
    let mut drops = Drops { write, request, take, stems, first_refusal: None, left_out };
    let mut vehicles = match source {
        Source::DropFile(file) => {
            drops.add(&Cast::of_file(&file), None, notes)?;
            Vec::new()
        }
        other => other.into_dives(request, notes)?,
    };
    for dives in &mut vehicles {
        let serial = dives.deployment().serial;
        for dive in dives.iter_measured() {
            if let Some(cast) = Cast::of_dive(&dive?) {
                drops.add(&cast, serial, notes)?;
            }
        }
    }
    if drops.stems.is_empty() {
        let wanted = format!("XBT drop, which {} is for", request.exporter.name);
        return Err(drops.first_refusal.unwrap_or_else(|| catalogue::nothing(wanted, &vehicles)));
    }
    notes.append(&mut drops.left_out);
    Ok(())
}

impl Drops<'_> {
    fn add(
        &mut self,
        cast: &Cast<'_>,
        serial: Option<u32>,
        notes: &mut Notes,
    ) -> Result<(), Error> {
        match (self.write)(cast, self.request, notes) {
            Ok(text) => {
                let file_name = self.file_name(cast, serial);
                (self.take)(DropText { file_name, text })
            }
            Err(cause) => {
                add_of_dive(&mut self.left_out, format!("{} is left out: {cause}", title(cast)));
                self.first_refusal.get_or_insert(cause);
                Ok(())
            }
        }
    }

    fn file_name(&mut self, cast: &Cast<'_>, serial: Option<u32>) -> String {
        let serial = serial.map(|serial| format!("{serial:04}-")).unwrap_or_default();
        let time = cast.position.time.format("%Y%m%dT%H%MZ");
        let stem = format!("{serial}{time}-drop{:03}", cast.number);
        let count = self.stems.entry(digest(&stem)).or_default();
        *count += 1;
        let twin = if *count == 1 { String::new() } else { format!("-{count}") };
        format!("{stem}{twin}.{}", self.request.exporter.extension)
    }
}

fn title(cast: &Cast<'_>) -> String {
    format!("drop {} of {}", cast.number, cast.position.time.format("%F %R"))
}

/// For the formats that leave out bad samples.
fn note_if_unchecked(cast: &Cast<'_>, notes: &mut Notes) {
    if cast.is_unchecked() {
        add_of_dive(
            notes,
            format!(
                "{} had no quality control on the ship, so it may run on past the sea bed or a broken wire",
                title(cast)
            ),
        );
    }
}

pub(crate) fn jjvv(cast: &Cast<'_>, request: &Request, notes: &mut Notes) -> Result<String, Error> {
    note_if_unchecked(cast, notes);
    let message = cast.jjvv(request.call_sign.as_deref())?;
    if !cast.launch.gts || cast.launch.call_sign.eq_ignore_ascii_case("TEST") {
        let title = title(cast);
        add_of_dive(
            notes,
            format!("{title} is a test or not meant for the GTS, so do not forward it"),
        );
    }
    Ok(message)
}

pub(crate) fn sage(cast: &Cast<'_>, request: &Request, notes: &mut Notes) -> Result<String, Error> {
    note_if_unchecked(cast, notes);
    cast.sage(&request.path)
}

pub(crate) fn calc(cast: &Cast<'_>, request: &Request, notes: &mut Notes) -> Result<String, Error> {
    note_if_unchecked(cast, notes);
    let text = cast.calc(request.salinity_psu, request.now)?;
    let note = match cast.salinity_psu(request.salinity_psu) {
        Some(_) if request.salinity_psu.is_some() => return Ok(text),
        Some(psu) => format!("sound speed assumes a salinity of {psu}; --salinity gives another"),
        None => "sound speed is as the XSV measured it, with no salinity".to_owned(),
    };
    if !notes.contains(&note) {
        notes.push(note);
    }
    Ok(text)
}
