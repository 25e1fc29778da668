use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io;
use std::marker::PhantomData;

use super::{Packed, Spool};

const READ_BYTES: usize = 16 << 10;
/// How much is sorted in memory at a time.
const RUN_BYTES: usize = 2 << 20;

/// Like a `Vec`, in a [`Spool`].
#[derive(Debug)]
pub struct List<T> {
    spool: Spool,
    kind: PhantomData<T>,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { spool: Spool::default(), kind: PhantomData }
    }
}

impl<T: Packed> List<T> {
    pub fn collect(items: impl IntoIterator<Item = io::Result<T>>) -> io::Result<Self> {
        let mut list = Self::default();
        items.into_iter().try_for_each(|item| list.push(&item?))?;
        Ok(list)
    }

    pub fn len(&self) -> usize {
        (self.spool.len() / T::BYTES as u64) as usize
    }

    pub fn is_empty(&self) -> bool {
        self.spool.is_empty()
    }

    pub fn push(&mut self, item: &T) -> io::Result<()> {
        self.spool.append_with(|bytes| item.pack(bytes))
    }

    /// It fails if there is no such place.
    pub fn get(&self, place: usize) -> io::Result<T> {
        Ok(T::unpack(&mut &self.bytes_of(place, 1)?[..]))
    }

    pub fn last(&self) -> io::Result<Option<T>> {
        self.len().checked_sub(1).map(|place| self.get(place)).transpose()
    }

    pub fn iter(&self) -> impl Iterator<Item = io::Result<T>> + use<'_, T> {
        self.iter_from(0)
    }

    pub fn iter_from(&self, first: usize) -> impl Iterator<Item = io::Result<T>> + use<'_, T> {
        let (mut bytes, mut start) = (Vec::new(), 0);
        (first..self.len()).map(move |place| {
            if start == bytes.len() {
                let count = READ_BYTES.div_ceil(T::BYTES).min(self.len() - place);
                (bytes, start) = (self.bytes_of(place, count)?, 0);
            }
            start += T::BYTES;
            Ok(T::unpack(&mut &bytes[start - T::BYTES..start]))
        })
    }

    fn bytes_of(&self, first: usize, count: usize) -> io::Result<Vec<u8>> {
        let [start, end] = [first, first + count].map(|place| place as u64 * T::BYTES as u64);
        self.spool.read(start..end)
    }

    pub fn retain(&mut self, mut is_kept: impl FnMut(&T) -> bool) -> io::Result<()> {
        let kept = self.iter().filter(|item| item.as_ref().map_or(true, &mut is_kept));
        *self = Self::collect(kept)?;
        Ok(())
    }

    /// Equal items keep their order. Most lists are in order already, and cost only one reading.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) -> io::Result<()> {
        if !self.is_sorted_by_key(&key)? {
            let runs = std::mem::take(self).into_sorted_runs(&key)?;
            *self = Self::merged(&runs, &key)?;
        }
        Ok(())
    }

    fn is_sorted_by_key<K: Ord>(&self, key: impl Fn(&T) -> K) -> io::Result<bool> {
        let mut previous = None;
        for item in self.iter() {
            let next = Some(key(&item?));
            if next < previous {
                return Ok(false);
            }
            previous = next;
        }
        Ok(true)
    }

    fn into_sorted_runs<K: Ord>(self, key: impl Fn(&T) -> K) -> io::Result<Vec<Self>> {
        let run_length = RUN_BYTES.div_ceil(size_of::<T>());
        let sorted_run = |first| {
            let mut items =
                self.iter_from(first).take(run_length).collect::<io::Result<Vec<_>>>()?;
            items.sort_by_key(&key);
            Self::collect(items.into_iter().map(Ok))
        };
        (0..self.len()).step_by(run_length).map(sorted_run).collect()
    }

    fn merged<K: Ord>(runs: &[Self], key: impl Fn(&T) -> K) -> io::Result<Self> {
        let mut runs: Vec<_> = runs.iter().map(Self::iter).collect();
        let heads = runs.iter_mut().map(|run| run.next().transpose());
        let mut heads: Vec<Option<T>> = heads.collect::<io::Result<_>>()?;
        let entry = |head: &Option<T>, run: usize| Some(Reverse((key(head.as_ref()?), run)));
        let mut order: BinaryHeap<_> =
            heads.iter().zip(0..).filter_map(|(head, run)| entry(head, run)).collect();
        let mut merged = Self::default();
        while let Some(Reverse((_, run))) = order.pop() {
            heads[run].iter().try_for_each(|item| merged.push(item))?;
            heads[run] = runs[run].next().transpose()?;
            order.extend(entry(&heads[run], run));
        }
        Ok(merged)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_too_long_for_memory_sorts_as_a_vec_does() {
        let item = |place: u64| [place.wrapping_mul(0x9e37_79b9) % 1000, place].repeat(16);
        let mut items: Vec<[u64; 32]> =
            (0..30_000).map(|at| item(at).try_into().unwrap()).collect();
        let mut list = List::collect(items.iter().copied().map(Ok)).unwrap();
        list.sort_by_key(|item| item[0]).unwrap();
        items.sort_by_key(|item| item[0]);
        assert!(list.iter().map(Result::unwrap).eq(items.iter().copied()));
        assert_eq!(list.get(29_999).unwrap(), items[29_999]);
        assert!(list.get(30_000).is_err());
    }
}
