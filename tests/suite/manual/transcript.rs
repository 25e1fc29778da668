//! Compares the output that a page shows with today's.
//!
//! The demo's missions end at the present, so these may differ: a date near today, the time of day
//! that goes with it, an age in seconds or minutes, and the digits of where a vehicle is expected
//! now. So may the padding between words. All else must be equal, and that includes older dates.

use chrono::NaiveDate;

/// The demo's dives lie within this of today.
const NEAR_DAYS: i64 = 3;
const DATE_LENGTH: usize = "2025-01-15".len();

pub(super) fn agrees(shown: &str, printed: &str, today: NaiveDate) -> bool {
    shown.lines().count() == printed.lines().count()
        && shown
            .lines()
            .zip(printed.lines())
            .all(|(shown, printed)| line_agrees(shown, printed, today))
}

fn line_agrees(shown: &str, printed: &str, today: NaiveDate) -> bool {
    let is_forecast =
        printed.starts_with("Expected now:") || printed.ends_with("to the expected position");
    let (shown, printed) = (words_of(shown), words_of(printed));
    let is_recent = |word: &str| has_date_near(word, today);
    let may_differ = |place: usize| {
        let word = printed[place];
        let is_recent_clock = word.contains(':') && place > 0 && is_recent(printed[place - 1]);
        is_recent(word) || is_recent_clock || is_forecast
    };
    shown.len() == printed.len()
        && (0..shown.len()).all(|place| {
            let (old, new) = (shown[place], printed[place]);
            old == new || (may_differ(place) && shape_of(old) == shape_of(new))
        })
}

/// The words and the CSV cells of a line. An age in seconds or minutes becomes one fixed word.
fn words_of(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for word in line.split([' ', ',']).filter(|word| !word.is_empty()) {
        if word.starts_with("ago") && matches!(words[..], [.., _, "s" | "min"]) {
            words.truncate(words.len() - 2);
            words.push("moments");
        }
        words.push(word);
    }
    words
}

fn has_date_near(word: &str, today: NaiveDate) -> bool {
    let pieces = (0..word.len()).filter_map(|start| word.get(start..start + DATE_LENGTH));
    let mut dates = pieces.filter_map(|piece| piece.parse::<NaiveDate>().ok());
    dates.any(|date| (date - today).num_days().abs() <= NEAR_DAYS)
}

fn shape_of(word: &str) -> String {
    word.replace(|it: char| it.is_ascii_digit(), "0")
}

#[test]
fn only_the_present_may_differ() {
    let agree = |shown, printed| agrees(shown, printed, "2030-06-01".parse().unwrap());
    assert!(agree("2026-12-25 10:08Z  9 s ago  14.78 V", "2030-05-31 03:00Z 1 min ago  14.78 V"));
    assert!(agree("6,2026-12-25T10:05:40Z,31.9", "6,2030-06-01T00:00:00Z,31.9"));
    assert!(agree("Expected now: 32 33.38N", "Expected now: 32 33.39N"));
    for (shown, printed) in [
        ("Fix 32 33.38N", "Fix 32 33.39N"),
        ("Expected now: 32 33.38N", "Expected now: 32 33.38S"),
        ("6,2026-12-25T10:05:40Z,31.9", "6,2030-06-01T00:00:00Z,31.8"),
        ("2026-12-25 10:08Z 14.78 V", "2030-06-01 10:08Z 14.77 V"),
        ("2026-12-25 14.78 V", "2030-06-01 14.77 V"),
        ("2025-03-01T18:00:00Z", "2025-03-01T19:00:00Z"),
        ("3 h ago", "4 h ago"),
        ("30 min late", "31 min late"),
        ("one line", "one line\nand another"),
    ] {
        assert!(!agree(shown, printed), "{shown}");
    }
}
