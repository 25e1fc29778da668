//! Writes the drops of a source one by one, and tells the user what is in doubt about each.

use super::Cast;
use crate::exporter::WriteDrop;
use crate::{Error, Notes, Request, Source, catalogue};

/// One drop in one of Turo's formats.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DropText {
    /// Made of numbers alone, and unlike that of any other drop of the source.
    pub file_name: String,
    pub text: String,
}

struct Refusal {
    title: String,
    cause: Error,
}

pub(crate) fn write_each(
    source: Source,
    write: WriteDrop,
    request: &Request,
    notes: &mut Notes,
) -> Result<Vec<DropText>, Error> {
    let mut drops = Vec::new();
    let mut refusals = Vec::new();
    let mut add = |cast: Cast<'_>, serial, notes: &mut Notes| match write(&cast, request, notes) {
        Ok(text) => {
            let stem = file_stem(&cast, serial, &drops);
            drops.push(DropText {
                file_name: format!("{stem}.{}", request.exporter.extension),
                text,
            });
        }
        Err(cause) => refusals.push(Refusal { title: title(&cast), cause }),
    };
    let mut vehicles = match source {
        Source::DropFile(file) => {
            add(Cast::of_file(&file), None, notes);
            Vec::new()
        }
        other => other.into_dives(notes)?,
    };
    for dives in &mut vehicles {
        let serial = dives.deployment().serial;
        for dive in dives.iter() {
            if let Some(cast) = Cast::of_dive(&dive?) {
                add(cast, serial, notes);
            }
        }
    }
    if drops.is_empty() {
        let wanted = format!("XBT drop, which {} is for", request.exporter.name);
        let no_drop = catalogue::nothing(wanted, &vehicles);
        return Err(refusals.into_iter().next().map_or(no_drop, |refusal| refusal.cause));
    }
    notes.extend(refusals.iter().map(|it| format!("{} is left out: {}", it.title, it.cause)));
    Ok(drops)
}

fn title(cast: &Cast<'_>) -> String {
    format!("drop {} of {}", cast.number, cast.position.time.format("%F %R"))
}

fn file_stem(cast: &Cast<'_>, serial: Option<u32>, earlier: &[DropText]) -> String {
    let serial = serial.map(|serial| format!("{serial:04}-")).unwrap_or_default();
    let time = cast.position.time.format("%Y%m%dT%H%MZ");
    let stem = format!("{serial}{time}-drop{:03}", cast.number);
    match earlier.iter().filter(|drop| drop.file_name.starts_with(&stem)).count() {
        0 => stem,
        twins => format!("{stem}-{}", twins + 1),
    }
}

/// For the formats that leave out bad samples.
fn note_if_unchecked(cast: &Cast<'_>, notes: &mut Notes) {
    if cast.is_unchecked() {
        notes.push(format!(
            "{} had no quality control on the ship, so it may run on past the sea bed or a broken wire",
            title(cast)
        ));
    }
}

pub(crate) fn jjvv(cast: &Cast<'_>, request: &Request, notes: &mut Notes) -> Result<String, Error> {
    note_if_unchecked(cast, notes);
    let message = cast.jjvv(request.call_sign.as_deref())?;
    if !cast.launch.gts || cast.launch.call_sign.eq_ignore_ascii_case("TEST") {
        let title = title(cast);
        notes.push(format!("{title} is a test or not meant for the GTS, so do not forward it"));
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
