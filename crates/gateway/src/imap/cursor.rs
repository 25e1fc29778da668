//! Which of a folder's UIDs the store has. It is committed together with their emails.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

/// Deleted mail leaves gaps for ever, and a UID that shows late is a recent one.
const MAX_GAPS: usize = 1000;
/// Mail that is read again comes in about this many parts, with a look for new mail after each.
const PARTS_OF_REREADING: u32 = 100;
const LEAST_UIDS_PER_PART: u32 = 2000;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Cursor {
    pub(super) uid_validity: u64,
    /// The highest UID that has been dealt with.
    pub(super) uid: u32,
    /// UIDs at or below `uid` that the server lists but has not handed over.
    pub(super) set_aside: BTreeSet<u32>,
    /// The `since` under which it was read: an earlier one has more mail to give.
    pub(super) since: Option<NaiveDate>,
    /// The first and last UID of each run at or below `uid` for which no email has come.
    #[serde(default)]
    gaps: BTreeMap<u32, u32>,
    /// Release 0.1.0 kept no gaps, so what it passed over may be anywhere up to here.
    #[serde(default = "all_uids")]
    unchecked_to: u32,
}

fn all_uids() -> u32 {
    u32::MAX
}

impl Cursor {
    pub(super) fn new(uid_validity: u64) -> Self {
        Self { uid_validity, ..Self::default() }
    }

    pub(super) fn gaps(&self) -> Vec<RangeInclusive<u32>> {
        self.gaps.iter().map(|(&first, &last)| first..=last).collect()
    }

    pub(super) fn lacks(&self, uid: u32) -> bool {
        uid > self.uid || self.gap_around(uid).is_some()
    }

    fn gap_around(&self, uid: u32) -> Option<(u32, u32)> {
        let (&first, &last) = self.gaps.range(..=uid).next_back()?;
        (uid <= last).then_some((first, last))
    }

    /// Notes that the email of `uid` has come, or is set aside.
    pub(super) fn take(&mut self, uid: u32) {
        if uid > self.uid {
            self.pass(uid - 1);
            self.uid = uid;
        } else if let Some((first, last)) = self.gap_around(uid) {
            self.gaps.remove(&first);
            self.gaps.extend((first < uid).then(|| (first, uid - 1)));
            self.gaps.extend((uid < last).then(|| (uid + 1, last)));
        }
    }

    /// Notes that the server has no email under `uid`, for now.
    pub(super) fn leave(&mut self, uid: u32) {
        self.pass(uid);
        if !self.lacks(uid) {
            self.gaps.insert(uid, uid);
        }
    }

    fn pass(&mut self, uid: u32) {
        if uid > self.uid {
            self.gaps.insert(self.uid + 1, uid);
            self.uid = uid;
        }
    }

    /// Call it only when the server has no email in any gap.
    pub(super) fn forget_oldest_gaps(&mut self) {
        while self.gaps.len() > MAX_GAPS {
            self.gaps.pop_first();
        }
    }

    /// Turns the newest part of what is unchecked into a gap. Returns false if nothing is unchecked.
    pub(super) fn reopen_unchecked(&mut self) -> bool {
        let last = self.unchecked_to;
        self.unchecked_to =
            last.saturating_sub(LEAST_UIDS_PER_PART.max(self.uid / PARTS_OF_REREADING));
        if last > 0 {
            let first = self.unchecked_to + 1;
            self.gaps.retain(|gap, _| !(first..=last).contains(gap));
            self.gaps.insert(first, last);
        }
        last > 0
    }

    /// `None` if it is no cursor.
    pub(super) fn from_json(json: &str) -> Option<Self> {
        let mut cursor: Self = serde_json::from_str(json).ok()?;
        cursor.unchecked_to = cursor.unchecked_to.min(cursor.uid);
        Some(cursor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lacks_exactly_the_uids_that_have_not_come() {
        let mut random = fastrand::Rng::with_seed(12);
        for _ in 0..200 {
            let (mut cursor, mut taken) = (Cursor::new(1), BTreeSet::new());
            for _ in 0..40 {
                let uid = random.u32(1..50);
                if random.u8(..4) == 0 {
                    cursor.leave(uid);
                    taken.remove(&uid);
                } else {
                    cursor.take(uid);
                    taken.insert(uid);
                }
            }
            let cursor = Cursor::from_json(&serde_json::to_string(&cursor).unwrap()).unwrap();
            assert_eq!(BTreeSet::from_iter((1..60).filter(|&uid| !cursor.lacks(uid))), taken);
        }
    }

    #[test]
    fn a_cursor_that_kept_no_gaps_is_read_again_once_and_in_parts() {
        let old = r#"{"uid_validity":7,"uid":4500,"set_aside":[],"since":null}"#;
        let mut cursor = Cursor::from_json(old).unwrap();
        while cursor.reopen_unchecked() {}
        assert_eq!(cursor.gaps(), [1..=500, 501..=2500, 2501..=4500]);
    }
}
