//! Reads an archive from end to end, and lets each platform put its segments into dives.

use std::io;

use super::adcp::AdcpIndex;
use super::gaps::Gaps;
use super::headers::HeaderIndex;
use super::messages::MessageIndex;
use super::segmenter::{OwnedSegment, Segmenter};
use super::segments::Segments;
use super::sessions::SessionIndex;
use super::{Archive, Index, fixes};
use crate::deployment::Headers;
use crate::platform::{self, Grouper, Interpreter, Member};
use crate::scratch::List;
use crate::{Deployment, Error, KnownVehicle, Problem};

pub(super) fn read(
    mut archive: Archive,
    vehicle: Option<KnownVehicle>,
    problems: &mut Vec<Problem>,
) -> Result<(Deployment, Index), Error> {
    let mut segmenter = Segmenter::new(first_diver(&mut archive, vehicle.as_ref())?);
    let mut headers = Headers::default();
    let mut header_lines = HeaderIndex::default();
    let mut adcp = AdcpIndex::default();
    let mut sessions = SessionIndex::default();
    let mut messages = MessageIndex::default();
    let mut gaps = Gaps::default();
    let mut platforms = Platforms::default();
    let mut entries = archive.entries();
    for entry in entries.by_ref() {
        let entry = entry?;
        match entry.record {
            Ok(mut record) => {
                problems.extend(fixes::check(&mut record, segmenter.latest_session()));
                let role = platform::role_of(&record);
                gaps.note(&record, role.dive());
                headers.note(&record, role.owner().map(|owner| owner.platform()));
                header_lines.note(&record, role, entry.bytes.clone());
                adcp.note(&record, entry.bytes.clone())?;
                sessions.note(&record, entry.bytes.clone())?;
                messages.note(&record, entry.bytes.clone())?;
                let ended = segmenter.take(record, role, entry.bytes);
                platforms.add(ended)?;
            }
            Err(error) => {
                segmenter.take_damaged(&error.tag);
                problems.push(Problem::Damaged(error));
            }
        }
    }
    problems.extend(Problem::at_end(entries.unknown_lines(), entries.unfinished_line()));
    header_lines.in_force = segmenter.in_force();
    platforms.add(segmenter.finish())?;
    adcp.finish()?;
    sessions.finish()?;
    messages.finish(problems)?;
    let members = members(platforms.groupers, problems)?;
    let segments = platforms.segments;
    let deployment = headers.finish(vehicle.as_ref());
    problems.extend(gaps.finish(deployment.platform));
    Ok((
        deployment,
        Index { archive, segments, members, headers: header_lines, adcp, messages, sessions },
    ))
}

/// Whose the shared lines at the head of the file are, which may stand before any that tells.
fn first_diver(
    archive: &mut Archive,
    vehicle: Option<&KnownVehicle>,
) -> Result<&'static dyn Interpreter, Error> {
    for entry in archive.entries() {
        let Ok(record) = entry?.record else { continue };
        let role = platform::role_of(&record);
        match role.owner() {
            Some(owner) if !owner.has_shared_lines() => break,
            // A header may be left from a time when the vehicle's platform was set wrongly.
            Some(owner) if role.dive().is_some() => return Ok(owner),
            _ => {}
        }
    }
    let configured = vehicle.and_then(|vehicle| platform::interpreter_of(vehicle.platform));
    Ok(configured.filter(|it| it.has_shared_lines()).unwrap_or(platform::USUAL))
}

/// A file has more than one if its vehicle's platform was changed, or if files were joined.
#[derive(Default)]
struct Platforms {
    segments: Segments,
    groupers: Vec<PlatformGrouper>,
}

struct PlatformGrouper {
    interpreter: &'static dyn Interpreter,
    grouper: Box<dyn Grouper>,
}

impl Platforms {
    fn add(&mut self, ended: Option<OwnedSegment>) -> io::Result<()> {
        let Some(ended) = ended else { return Ok(()) };
        let interpreter = ended.interpreter;
        let known =
            self.groupers.iter().position(|it| it.interpreter.platform() == interpreter.platform());
        let place = known.unwrap_or(self.groupers.len());
        if known.is_none() {
            self.groupers.push(PlatformGrouper { interpreter, grouper: interpreter.grouper() });
        }
        self.groupers[place].grouper.note(&ended.segment, self.segments.len())?;
        self.segments.push(ended)
    }
}

fn members(
    mut groupers: Vec<PlatformGrouper>,
    problems: &mut Vec<Problem>,
) -> io::Result<List<Member>> {
    groupers.sort_by_key(|platform| platform.interpreter.has_shared_lines());
    let mut members = List::default();
    let mut next_restarts = 0;
    for PlatformGrouper { interpreter, grouper } in groupers {
        let restarts_before = next_restarts;
        for member in grouper.finish(problems)?.iter() {
            let member = member?;
            let restarts = restarts_before + member.restarts;
            members.push(&Member { restarts, ..member })?;
            if interpreter.has_shared_lines() {
                // Numbers start again with another kind of vehicle, as at a restart.
                next_restarts = restarts + 1;
            }
        }
    }
    Ok(members)
}
