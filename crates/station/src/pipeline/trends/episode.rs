//! When a trend begins and ends.
//!
//! Each dive gets a score: 0 is as usual, and 1 or more is plainly amiss. The way in and the way out
//! are far apart, so that neither a stray reading nor a score near 1 makes a warning come and go.

const AMISS: f64 = 1.0;
const CALM_BELOW: f64 = 0.5;
/// So many dives in a row begin a trend, and so many end it.
const IN_A_ROW: usize = 3;
/// A fault that comes and goes is a trend once it is on 5 dives of 8.
const OFTEN: (usize, usize) = (5, 8);
const FAR_OUT: f64 = 1.5;
const HALF_AMONG: usize = 12;

/// A trend that still holds, by the places of its dives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Episode {
    /// The first and the latest that were plainly amiss.
    pub(super) first: usize,
    pub(super) latest: usize,
    /// How many were.
    pub(super) amiss: usize,
    /// How many there have been since the first, with it.
    pub(super) dives: usize,
}

impl Episode {
    /// A score must depend on no later dive. Only those since the last calm are asked for.
    pub(super) fn among(dives: usize, score: impl Fn(usize) -> f64) -> Option<Self> {
        Self::among_or_when(dives, score, |_| false)
    }

    /// It also begins with the last of any scores that `also_begins` accepts.
    pub(super) fn among_or_when(
        dives: usize,
        score: impl Fn(usize) -> f64,
        also_begins: fn(&[f64]) -> bool,
    ) -> Option<Self> {
        let mut scores = Vec::new();
        for place in (0..dives).rev() {
            scores.push(score(place));
            if scores.last_chunk::<IN_A_ROW>().is_some_and(|row| row.iter().all(is_calm)) {
                break;
            }
        }
        scores.reverse();
        if !(1..=scores.len()).any(|end| begins(&scores[..end]) || also_begins(&scores[..end])) {
            return None;
        }
        let skipped = dives - scores.len();
        let first = skipped + scores.iter().position(is_amiss)?;
        let latest = skipped + scores.iter().rposition(is_amiss)?;
        Some(Self { first, latest, amiss: count_amiss(&scores), dives: dives - first })
    }

    /// `on its last 6 dives`, or `on 5 of its last 8 dives`.
    pub(super) fn extent(&self) -> String {
        let Self { amiss, dives, .. } = self;
        if amiss == dives {
            format!("on its last {dives} dives")
        } else {
            format!("on {amiss} of its last {dives} dives")
        }
    }
}

/// The score of a dive that is either amiss or not.
pub(super) fn score_of(is_amiss: bool) -> f64 {
    if is_amiss { AMISS } else { 0.0 }
}

/// Whether the last dive but one is far out, and the last is as far again. Strays do not do that.
pub(super) fn runs_away(scores: &[f64]) -> bool {
    scores.last_chunk().is_some_and(|&[one, next]| one >= FAR_OUT && next - one >= FAR_OUT)
}

/// Whether half of the latest dives are amiss, as when every other one is.
pub(super) fn is_half_amiss(scores: &[f64]) -> bool {
    let latest = &scores[scores.len().saturating_sub(HALF_AMONG)..];
    2 * count_amiss(latest) >= HALF_AMONG
}

fn is_amiss(score: &f64) -> bool {
    *score >= AMISS
}

fn is_calm(score: &f64) -> bool {
    *score < CALM_BELOW
}

fn count_amiss(scores: &[f64]) -> usize {
    scores.iter().filter(|score| is_amiss(score)).count()
}

/// Whether the last of these scores begins a trend.
fn begins(scores: &[f64]) -> bool {
    let Some(row) = scores.last_chunk::<IN_A_ROW>() else { return false };
    let is_sustained = !row.iter().any(is_calm) && count_amiss(row) >= IN_A_ROW - 1;
    let (times, among) = OFTEN;
    let is_often = count_amiss(&scores[scores.len().saturating_sub(among)..]) >= times;
    is_amiss(&row[IN_A_ROW - 1]) && (is_sustained || is_often)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a trend holds after each of these scores, which are in tenths, with `X` for 1.
    fn course(scores: &str) -> String {
        let score = |letter: char| letter.to_digit(10).map_or(1.0, |it| f64::from(it) / 10.0);
        let scores: Vec<f64> = scores.chars().map(score).collect();
        let holds = |dives| Episode::among(dives, |place| scores[place]).is_some();
        (1..=scores.len()).map(|dives| if holds(dives) { '#' } else { '.' }).collect()
    }

    #[test]
    fn three_dives_begin_a_trend_and_three_calm_ones_end_it() {
        assert_eq!(course("0X00XX000"), ".........");
        assert_eq!(course("0XXX0X9600000X"), "...#######....");
        assert_eq!(course("0369XX9999"), ".....#####");
        assert_eq!(course("XX0XX0X0X"), "......###");
    }
}
