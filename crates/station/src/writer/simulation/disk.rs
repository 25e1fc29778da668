//! A file system with a page cache, which fails in every way that a real one may.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::os::disk::Disk;

/// Small, so that a line is often torn.
const SECTOR_BYTES: usize = 32;

#[derive(Debug, Default)]
struct Inode {
    cached: Vec<u8>,
    durable: Vec<u8>,
    dirty_sectors: BTreeSet<usize>,
}

impl Inode {
    fn persist(&mut self, sector: usize) {
        let range = sector * SECTOR_BYTES..self.cached.len().min((sector + 1) * SECTOR_BYTES);
        self.durable.resize(self.durable.len().max(range.end), 0);
        self.durable[range.clone()].copy_from_slice(&self.cached[range]);
    }
}

type Names = BTreeMap<PathBuf, usize>;

#[derive(Debug)]
pub(super) struct State {
    random: fastrand::Rng,
    inodes: Vec<Inode>,
    /// The folder's names: as they are durably, then after each change that is not yet.
    names: Vec<Names>,
    has_folder: bool,
    /// One call in so many fails. 0 is never.
    pub(super) fail_one_in: u32,
    pub(super) full: bool,
    pub(super) unmounted: bool,
    /// The process dies at this call from now.
    pub(super) calls_to_live: Option<u32>,
}

pub(super) struct FaultyDisk(Mutex<State>);

impl FaultyDisk {
    pub(super) fn new(seed: u64) -> Self {
        Self(Mutex::new(State {
            random: fastrand::Rng::with_seed(seed),
            inodes: Vec::new(),
            names: vec![Names::new()],
            has_folder: false,
            fail_one_in: 0,
            full: false,
            unmounted: false,
            calls_to_live: None,
        }))
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn call(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        if state.calls_to_live.take_if(|calls| *calls == 0).is_some() {
            std::panic::resume_unwind(Box::new(Killed));
        }
        state.calls_to_live = state.calls_to_live.map(|calls| calls - 1);
        state
    }
}

pub(super) struct Killed;

impl State {
    fn fails(&mut self) -> bool {
        self.fail_one_in > 0 && self.random.u32(..self.fail_one_in) == 0
    }

    fn current(&self) -> &Names {
        self.names.last().unwrap()
    }

    fn find(&self, path: &Path) -> io::Result<usize> {
        self.current()
            .get(path)
            .copied()
            .filter(|_| !self.unmounted)
            .ok_or(io::ErrorKind::NotFound.into())
    }

    fn change_names(&mut self, change: impl FnOnce(&mut Names)) {
        let mut names = self.current().clone();
        change(&mut names);
        self.names.push(names);
    }

    pub(super) fn content(&self, path: &Path) -> Option<&[u8]> {
        self.current().get(path).map(|&inode| &self.inodes[inode].cached[..])
    }

    /// An operator's `rm`, long enough ago to be durable.
    pub(super) fn delete(&mut self, path: &Path) {
        self.change_names(|names| names.retain(|name, _| name != path));
        self.names.drain(..self.names.len() - 1);
    }

    /// Any of the unsynced sectors survive, and a first few of the unsynced changes of name.
    pub(super) fn cut_power(&mut self) {
        let kept = self.names.swap_remove(self.random.usize(..self.names.len()));
        self.names = vec![kept];
        for inode in &mut self.inodes {
            for sector in std::mem::take(&mut inode.dirty_sectors) {
                if self.random.bool() {
                    inode.persist(sector);
                }
            }
            // The length may reach the disk before the bytes do.
            inode.durable.resize(self.random.usize(inode.durable.len()..=inode.cached.len()), 0);
            inode.cached = inode.durable.clone();
        }
    }
}

impl Disk for FaultyDisk {
    fn length(&self, path: &Path) -> io::Result<Option<u64>> {
        let state = self.call();
        Ok(state.find(path).ok().map(|inode| state.inodes[inode].cached.len() as u64))
    }

    fn read_from(&self, path: &Path, offset: u64) -> io::Result<Box<dyn BufRead>> {
        let mut state = self.call();
        if state.fails() {
            return Err(io::Error::other("read error"));
        }
        Ok(Box::new(io::Cursor::new(
            state.inodes[state.find(path)?].cached[offset as usize..].to_vec(),
        )))
    }

    fn write_at(&self, path: &Path, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let (mut state, offset) = (self.call(), offset as usize);
        if state.find(path).is_err() && offset == 0 && state.has_folder && !state.unmounted {
            let inode = state.inodes.len();
            state.inodes.push(Inode::default());
            state.change_names(|names| names.extend([(path.to_owned(), inode)]));
        }
        let inode = state.find(path)?;
        let dying = state.calls_to_live == Some(0);
        let short = state.fails() || state.full || dying;
        let count = if short { state.random.usize(..=bytes.len()) } else { bytes.len() };
        let inode = &mut state.inodes[inode];
        assert!(offset <= inode.cached.len(), "a write would leave a hole");
        inode.cached.resize(inode.cached.len().max(offset + count), 0);
        inode.cached[offset..offset + count].copy_from_slice(&bytes[..count]);
        inode.dirty_sectors.extend((offset..offset + count).map(|place| place / SECTOR_BYTES));
        drop(state);
        if dying {
            drop(self.call());
        }
        if short { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }

    fn sync(&self, path: &Path) -> io::Result<()> {
        let mut state = self.call();
        let failed = state.fails();
        if path.extension().is_some() {
            let inode = state.find(path)?;
            let inode = &mut state.inodes[inode];
            // As on Linux, a failed sync marks the pages clean, and a second one reports success.
            for sector in std::mem::take(&mut inode.dirty_sectors).into_iter().filter(|_| !failed) {
                inode.persist(sector);
            }
        } else if state.unmounted {
            return Err(io::ErrorKind::NotFound.into());
        } else if !failed {
            let newest = state.names.len() - 1;
            state.names.drain(..newest);
        }
        if failed { Err(io::Error::other("sync error")) } else { Ok(()) }
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut state = self.call();
        let inode = state.find(from)?;
        if state.fails() {
            return Err(io::Error::other("rename error"));
        }
        state.change_names(|names| {
            names.remove(from);
            names.insert(to.to_owned(), inode);
        });
        Ok(())
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        let mut state = self.call();
        state.find(path)?;
        state.change_names(|names| names.retain(|name, _| name != path));
        Ok(())
    }

    fn has_folder(&self, _path: &Path) -> bool {
        let state = self.call();
        state.has_folder && !state.unmounted
    }

    fn make_folder(&self, _path: &Path) -> io::Result<()> {
        let mut state = self.call();
        if state.unmounted {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        state.has_folder = true;
        Ok(())
    }
}
