//! Reads an archive from end to end, and lets each platform put its segments into dives.

use super::adcp::AdcpIndex;
use super::gaps::Gaps;
use super::messages::MessageIndex;
use super::segmenter::{OwnedSegment, Segmenter};
use super::sessions::SessionIndex;
use super::{Archive, Context, Index, IndexedDive, fixes};
use crate::deployment::Headers;
use crate::platform::{self, Grouper, Interpreter, Segment};
use crate::{Deployment, Error, KnownVehicle, Problem};

pub(super) fn read(
    mut archive: Archive,
    vehicle: Option<KnownVehicle>,
    problems: &mut Vec<Problem>,
) -> Result<(Deployment, Index), Error> {
    let mut segmenter = Segmenter::new(first_diver(&mut archive, vehicle.as_ref())?);
    let mut headers = Headers::default();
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
                adcp.note(&record, entry.bytes.clone());
                sessions.note(&record, entry.bytes.clone());
                messages.note(&record, entry.bytes.clone());
                let ended = segmenter.take(record, role, entry.bytes);
                platforms.add(ended);
            }
            Err(error) => {
                segmenter.take_damaged(&error.tag);
                problems.push(Problem::Damaged(error));
            }
        }
    }
    problems.extend(Problem::at_end(entries.unknown_lines(), entries.unfinished_line()));
    platforms.add(segmenter.finish());
    adcp.sort();
    sessions.sort();
    messages.finish(problems);
    let dives = platforms.into_dives(problems);
    let deployment = headers.finish(vehicle.as_ref());
    problems.extend(gaps.finish(deployment.platform));
    Ok((deployment, Index { archive, dives, adcp, messages, sessions }))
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
struct Platforms(Vec<PlatformSegments>);

struct PlatformSegments {
    interpreter: &'static dyn Interpreter,
    grouper: Box<dyn Grouper>,
    segments: Vec<Option<Segment>>,
}

impl Platforms {
    fn add(&mut self, ended: Option<OwnedSegment>) {
        let Some(OwnedSegment { interpreter, segment }) = ended else { return };
        let known =
            self.0.iter().position(|it| it.interpreter.platform() == interpreter.platform());
        let place = known.unwrap_or(self.0.len());
        if known.is_none() {
            let grouper = interpreter.grouper();
            self.0.push(PlatformSegments { interpreter, grouper, segments: Vec::new() });
        }
        self.0[place].grouper.note(&segment);
        self.0[place].segments.push(Some(Segment { records: Vec::new(), ..segment }));
    }

    fn into_dives(mut self, problems: &mut Vec<Problem>) -> Vec<IndexedDive> {
        self.0.sort_by_key(|platform| platform.interpreter.has_shared_lines());
        let mut dives: Vec<IndexedDive> = Vec::new();
        for PlatformSegments { interpreter, grouper, mut segments } in self.0 {
            // Numbers start again with another kind of vehicle, as at a restart.
            let before = dives.last().filter(|dive| dive.interpreter.has_shared_lines());
            let restarts_before = before.map_or(0, |dive| dive.restarts + 1);
            for group in grouper.finish(problems) {
                let own = group.segments.iter().filter_map(|&at| segments.get_mut(at)?.take());
                dives.push(IndexedDive {
                    interpreter,
                    number: group.number,
                    restarts: restarts_before + group.restarts,
                    segments: own.collect(),
                    context: Context::default(),
                });
            }
        }
        dives
    }
}
