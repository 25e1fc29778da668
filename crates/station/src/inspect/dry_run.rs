//! What a rebuild would change.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::io::BufRead;
use std::path::Path;

use super::{Finding, Inspector};
use crate::error::{At, Result};
use crate::file_key::FileKey;
use crate::os::disk::{Disk, Measured, RealDisk};
use crate::writer::replay::{self, Inheritance, Replay};

impl Inspector<'_> {
    pub fn dry_run(&self) -> Result<Vec<Finding>> {
        let (store, config) = (&self.store, self.config);
        store.snapshot(|| {
            let moves = replay::moves(store, config)?;
            let moved: HashSet<_> = moves.values().flatten().map(|each| each.session).collect();
            let keys: BTreeSet<FileKey> = store
                .files()?
                .into_iter()
                .map(|row| row.key)
                .chain(moves.keys().cloned())
                .collect();
            let finding = |key: &FileKey| {
                let row = store.file(key)?;
                let mut sessions = row
                    .as_ref()
                    .map(|row| store.sessions_of(row.id))
                    .transpose()?
                    .unwrap_or_default();
                let leaving = sessions.extract_if(.., |(_, id)| moved.contains(id)).count();
                let coming = moves.get(key).map_or(&[][..], Vec::as_slice);
                sessions.extend(coming.iter().map(|each| (each.counts_at, each.session)));
                let path = row.as_ref().map_or_else(|| config.path_of(key), |row| row.path(config));
                let (difference, remark) = match Replay::of_rebuild(
                    store,
                    config,
                    key,
                    row.as_ref().map(|row| row.id),
                    sessions,
                )? {
                    None => {
                        (Some("would be set aside: no mail belongs here any more".to_owned()), None)
                    }
                    Some(replay) => {
                        let stamp = row.as_ref().map_or("", |row| &row.stamp);
                        let inheritance =
                            row.as_ref().map(|row| Inheritance::stored(store, row.id));
                        let remark = inheritance.transpose()?.and_then(|it| replay.warning(&it));
                        (compare(&replay, stamp, &path)?, remark)
                    }
                };
                let difference = difference.map(|lines| match (coming.len(), leaving) {
                    (0, 0) => lines,
                    (coming, leaving) => {
                        format!("{lines} (sessions: {coming} in, {leaving} out)")
                    }
                });
                Ok(Finding { path, difference, remark })
            };
            keys.iter().map(finding).collect()
        })
    }
}

/// Counts the lines that only the file has, and those that only its replay has.
fn compare(replay: &Replay<'_>, stamp: &str, path: &Path) -> Result<Option<String>> {
    if RealDisk.length(path).at("read", path)?.is_none() {
        return Ok(Some("would be written".to_owned()));
    }
    let (hasher, mut balance, mut new) =
        (RandomState::new(), HashMap::<u64, i64>::new(), Measured::default());
    replay.run(|chunk| {
        new.add(chunk.with(stamp));
        for line in chunk.with(stamp).split_inclusive(|&byte| byte == b'\n') {
            *balance
                .entry(hasher.hash_one(line.strip_suffix(b"\n").unwrap_or(line)))
                .or_default() += 1;
        }
        Ok(())
    })?;
    if Measured::of_file(&RealDisk, path, u64::MAX)? == new {
        return Ok(None);
    }
    let (kept, mut recalibrates): (HashSet<u64>, _) = (balance.keys().copied().collect(), false);
    for line in RealDisk.read_from(path, 0).at("read", path)?.split(b'\n') {
        let line = line.at("read", path)?;
        let hash = hasher.hash_one(&line[..]);
        recalibrates |= line.starts_with(b"C") && !kept.contains(&hash);
        *balance.entry(hash).or_default() -= 1;
    }
    let warning = if recalibrates {
        "; today's calibration would replace an earlier one, and so change its values"
    } else {
        ""
    };
    let total = |sign: i64| balance.values().map(|count| (count * sign).max(0)).sum::<i64>();
    Ok(Some(match (total(1), total(-1)) {
        (0, 0) => "would change: the same lines, in order of session time".to_owned(),
        (added, removed) => {
            format!("would change: {added} lines added, {removed} removed{warning}")
        }
    }))
}
