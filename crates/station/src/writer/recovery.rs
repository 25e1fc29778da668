//! Makes a file hold what the store says, whatever has happened to it. It never truncates.
//!
//! | Found | Done |
//! |---|---|
//! | The synced part, then any of the tail or zeros | the whole tail is written again in place |
//! | Less than the synced part, or no file | the lines are made again, and the rest appended |
//! | No folder | nothing: it may be an absent mount |
//! | Anything else | somebody's edit: their bytes stay, and ours go on after the last session that is left |

use std::io::Read;
use std::path::Path;

use super::{Parts, rebuild};
use crate::error::{At, Error, Result};
use crate::os::disk::{Measured, folder_of};
use crate::store::FileRow;
use crate::writer::replay::{Inheritance, Replay, next_lines, rebuild_stamp};

/// `written` is how far this process knows that it has written the file. Returns the row as it
/// stands afterwards.
pub(super) fn recover(parts: &Parts, mut row: FileRow, written: Option<u64>) -> Result<FileRow> {
    let Parts { store, config, disk } = parts;
    let path = row.path(config);
    let retired = config.vehicle_of(&row.key).is_none();
    if !disk.has_folder(folder_of(&path)) {
        if retired && row.synced == row.content.length {
            return Ok(row);
        }
        make_first_folder(parts, &row, folder_of(&path))?;
    }
    if row.renaming.is_some() {
        row = rebuild::finish_rename(parts, row)?;
    }
    let found = disk.length(&path).at("write", &path)?;
    let length = found.unwrap_or(0);
    if retired && row.synced == row.content.length {
        return Ok(row);
    }
    let intact = if length < row.synced {
        let restored = restore(parts, &mut row, &path, length)?;
        if restored && !row.to_rebuild {
            let what = if found.is_some() { "was cut short" } else { "was gone" };
            tracing::warn!("{} {what}, and is being rebuilt from the store", path.display());
        }
        restored
    } else {
        length <= row.content.length && holds_only_tail(parts, &row, &path, length)?
    };
    if !intact {
        diverge(parts, &mut row, &path, length, written)?;
    }
    // A rebuild has its own report.
    if !intact && !row.to_rebuild {
        tracing::warn!(
            "{} has diverged: someone else changed it. Their bytes stay; `sbdshore rebuild` restores ours",
            path.display()
        );
    }
    store
        .each_tail(row.id, |start, bytes| disk.write_at(&path, start, bytes).at("write", &path))?;
    Ok(row)
}

/// Makes a folder only if nothing shows that it, or the archive above it, was ever there.
fn make_first_folder(
    Parts { store, config, disk }: &Parts,
    row: &FileRow,
    folder: &Path,
) -> Result<()> {
    if folder.starts_with(&config.archive_dir)
        && !disk.has_folder(&config.archive_dir)
        && store.has_synced_files(None)?
    {
        return Err(Error::FolderGone(config.archive_dir.clone()));
    }
    let mission = config.vehicle_of(&row.key).and_then(|vehicle| vehicle.mission.as_ref());
    let is_newly_named = mission.is_some_and(|mission| mission.archive_dir != row.own_folder);
    if !is_newly_named && store.has_synced_files(Some(row.key.folder()))? {
        return Err(Error::FolderGone(folder.to_owned()));
    }
    disk.make_folder(folder).at("make the folder", folder)
}

/// Whether each byte after the synced part is the tail's, or a zero left by a power cut.
fn holds_only_tail(
    Parts { store, disk, .. }: &Parts,
    row: &FileRow,
    path: &Path,
    length: u64,
) -> Result<bool> {
    if length == row.synced {
        return Ok(true);
    }
    let (mut reader, mut agrees) = (disk.read_from(path, row.synced).at("read", path)?, true);
    store.each_tail(row.id, |_, expected| {
        let mut found = Vec::with_capacity(expected.len());
        reader.by_ref().take(expected.len() as u64).read_to_end(&mut found).at("read", path)?;
        agrees &=
            found.iter().zip(expected).all(|(found, expected)| found == expected || *found == 0);
        Ok(())
    })?;
    Ok(agrees)
}

/// Makes the lost lines again, as the new tail. False if the `length` bytes that are left are not
/// the start of them.
fn restore(
    Parts { store, config, disk }: &Parts,
    row: &mut FileRow,
    path: &Path,
    length: u64,
) -> Result<bool> {
    let Some(vehicle) = config.vehicle_of(&row.key) else { return Ok(false) };
    let left =
        if length == 0 { Measured::default() } else { Measured::of_file(&**disk, path, length)? };
    let key = row.key.clone();
    let mut replay = Replay {
        store,
        config,
        key: &key,
        file: Some(row.id),
        vehicle,
        sessions: store.sessions_of(row.id)?,
    };
    let split = |offset: u64, bytes: &[u8]| {
        usize::try_from(length.saturating_sub(offset))
            .map_or(bytes.len(), |kept| kept.min(bytes.len()))
    };
    let gives_the_same = |replay: &Replay<'_>| -> Result<bool> {
        let (mut whole, mut start) = (Measured::default(), Measured::default());
        replay.run(|chunk| {
            let bytes = chunk.with(&row.stamp);
            start.add(&bytes[..split(whole.length, bytes)]);
            whole.add(bytes);
            Ok(())
        })?;
        Ok(whole == row.content && start == left)
    };
    // The file was written in store order, or by a rebuild in order of time.
    let mut same = gives_the_same(&replay)?;
    if !same {
        replay.sessions.sort();
        same = gives_the_same(&replay)?;
    }
    if !same && length > 0 {
        return Ok(false);
    }
    let mut restored =
        FileRow { content: Measured::default(), synced: length, diverged: false, ..row.clone() };
    if !same {
        restored = FileRow {
            stamp: rebuild_stamp(),
            calibration: Inheritance::stored(store, row.id)?.calibration_block(vehicle),
            fingerprint: vehicle.fingerprint(),
            ..restored
        };
    }
    let stamp = restored.stamp.clone();
    store.write(|| {
        store.clear_tail(row.id)?;
        let replayed = replay.run(|chunk| {
            let (kept, lost) =
                chunk.with(&stamp).split_at(split(restored.content.length, chunk.with(&stamp)));
            restored.content.add(kept);
            store.add_tail(&mut restored, lost)
        })?;
        replayed.save(store, row.id)?;
        store.save_file(&restored)
    })?;
    *row = restored;
    Ok(true)
}

/// Takes the file as it is, with the lines that it has not yet had as the new tail.
fn diverge(
    Parts { store, config, disk }: &Parts,
    row: &mut FileRow,
    path: &Path,
    length: u64,
    written: Option<u64>,
) -> Result<()> {
    /// How far an edit may have moved the tail's lines.
    const SLACK_BYTES: u64 = 4 << 20;
    let (mut content, mut end) = (Measured::default(), Vec::new());
    if length > 0 {
        disk.sync(path).and_then(|()| disk.sync(folder_of(path))).at("sync", path)?;
        content = Measured::of_file(&**disk, path, length)?;
        let from = length.saturating_sub(row.content.length - row.synced + SLACK_BYTES);
        disk.read_from(path, from)
            .and_then(|reader| reader.take(length - from).read_to_end(&mut end))
            .at("read", path)?;
    }
    let mut due = vec![if end.last().is_some_and(|&last| last != b'\n') {
        b"\r\n".to_vec()
    } else {
        Vec::new()
    }];
    let end = without_spacing(&end);
    let mut take = |lines: &[u8]| {
        let found = length_found(lines, &end);
        due.truncate(if found > 0 { 1 } else { due.len() });
        due.push(lines[found..].to_vec());
    };
    match config.vehicle_of(&row.key) {
        // Lines that were durable are gone too, perhaps the last ones.
        Some(vehicle) if length < row.synced => {
            let (file, sessions) = (Some(row.id), store.sessions_of(row.id)?);
            Replay { store, config, key: &row.key, file, vehicle, sessions }.run(|chunk| {
                take(chunk.with(""));
                Ok(())
            })?;
        }
        _ => store.each_tail(row.id, |start, lines| {
            if written.is_none_or(|written| start >= written) {
                take(lines);
            }
            Ok(())
        })?,
    }
    let mut diverged = FileRow { content, synced: content.length, diverged: true, ..row.clone() };
    store.write(|| {
        store.clear_tail(row.id)?;
        store.clear_sessions_ahead(row.id)?;
        // A file that is newer than a restored store has sessions whose mail will come again.
        if length > 0 {
            let (mut reader, mut found) =
                (disk.read_from(path, 0).at("read", path)?, Inheritance::default());
            while let Some(lines) = next_lines(&mut reader).at("read", path)? {
                found
                    .read(&lines)
                    .iter()
                    .try_for_each(|session| store.add_session_ahead(row.id, session))?;
            }
        }
        due.iter().try_for_each(|bytes| store.add_tail(&mut diverged, bytes))?;
        store.save_file(&diverged)
    })?;
    *row = diverged;
    Ok(())
}

/// How much of `tail` an edited `file`, given without its spacing, has had: all up to the last session whose first two lines
/// are in it, unless the file breaks off within that one.
fn length_found(tail: &[u8], file: &[u8]) -> usize {
    let mut end = tail.len();
    for start in memchr::memmem::rfind_iter(tail, b"\n!dive ").map(|place| place + 1).chain([0]) {
        let session = without_spacing(&tail[start..end]);
        let head = &session[..memchr::memchr_iter(b'\n', &session).nth(1).unwrap_or(session.len())];
        if let Some(place) = memchr::memmem::rfind(file, head).filter(|_| !head.is_empty()) {
            let broken_off =
                session.len() > file.len() - place && session.starts_with(&file[place..]);
            return if broken_off { start } else { end };
        }
        end = start;
    }
    0
}

/// An editor may have changed the line ends and the spaces.
fn without_spacing(lines: &[u8]) -> Vec<u8> {
    lines.iter().copied().filter(|byte| !b"\r \t".contains(byte)).collect()
}
