//! What to do after each failure in a row: how long to pause, what to tell, and when to give up.

use std::time::Duration;

use super::Error;
use super::fetcher::FAILURES_PER_EMAIL;
use crate::Trouble;

/// Failures without progress after which a single drain gives up.
const FAILURES_PER_DRAIN: u32 = FAILURES_PER_EMAIL + 2;
/// How long a single drain lets itself be throttled without progress.
const THROTTLING_PER_DRAIN: Duration = Duration::from_secs(10 * 60);
const LONGEST_THROTTLE: Duration = Duration::from_secs(60 * 60);
/// A pause this long is worth telling of.
const LONG_PAUSE: Duration = Duration::from_secs(10);

/// The failures since the last progress.
#[derive(Default)]
pub(super) struct Setbacks {
    failures: u32,
    logins_refused: u32,
    throttles: u32,
    throttled_for: Duration,
}

pub(super) struct Verdict {
    pub(super) pause: Duration,
    /// Whether a watching daemon tells of it. Servers end sessions as a matter of routine.
    pub(super) is_news: bool,
    /// Whether a single drain gives up.
    pub(super) ends_drain: bool,
    pub(super) trouble: Trouble,
}

impl Setbacks {
    pub(super) fn add(&mut self, error: &Error) -> Verdict {
        self.logins_refused = if error.is_login() { self.logins_refused + 1 } else { 0 };
        // Servers also refuse a good login now and then, in words that do not say so.
        let trouble = Trouble { cause: error.to_string(), login_refused: self.logins_refused > 1 };
        if let Error::Throttled { wait, .. } = error {
            self.throttles += 1;
            let pause = back_off(self.throttles, error).max(*wait).min(LONGEST_THROTTLE);
            self.throttled_for += pause;
            return Verdict {
                pause,
                is_news: self.throttled_for >= LONG_PAUSE,
                ends_drain: self.throttled_for > THROTTLING_PER_DRAIN,
                trouble,
            };
        }
        self.failures += 1;
        let allowed = if matches!(error, Error::Silent(..)) { 2 } else { FAILURES_PER_DRAIN };
        Verdict {
            pause: back_off(
                if error.is_login() { self.logins_refused } else { self.failures },
                error,
            ),
            is_news: !error.is_passing() || self.failures > 1,
            ends_drain: !error.is_passing() || self.failures >= allowed,
            trouble,
        }
    }
}

fn back_off(failures: u32, error: &Error) -> Duration {
    let (first_s, longest_s) = match error {
        _ if error.is_login() => (2.0, 600.0),
        Error::Busy(_) | Error::Throttled { .. } => (0.5, 60.0),
        _ => (0.1, 30.0),
    };
    let seconds = (first_s * 2f64.powi(failures.saturating_sub(1).min(16) as i32)).min(longest_s);
    Duration::from_secs_f64(seconds * (0.5 + fastrand::f64() / 2.0))
}
