//! Ways to pick a bounded number of a long mission's dives or fixes.

pub(super) fn last<T>(count: usize, items: &[T]) -> &[T] {
    &items[items.len().saturating_sub(count)..]
}

/// At most `count` of the items, evenly spread from the first to the last.
pub(super) fn evenly<T>(count: usize, items: &[T]) -> impl ExactSizeIterator<Item = &T> {
    let count = count.min(items.len());
    let steps = count.saturating_sub(1).max(1);
    (0..count).map(move |step| &items[step * (items.len() - 1) / steps])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_sample_has_both_ends_and_no_item_twice() {
        let picked = |count, length| {
            evenly(count, &Vec::from_iter(0..length)).copied().collect::<Vec<u32>>()
        };
        assert_eq!(picked(4, 10), [0, 3, 6, 9]);
        assert_eq!(picked(4, 5), [0, 1, 2, 4]);
        assert_eq!(picked(4, 3), [0, 1, 2]);
        assert_eq!((picked(4, 1), picked(4, 0)), (vec![0], vec![]));
    }
}
