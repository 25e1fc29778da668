//! Keeps the store's trends up to date, apart from the transactions that mail waits for.

use std::time::{Duration, Instant};

use super::{Parts, Writer};
use crate::error::Result;
use crate::pipeline::trends::Trends;

const TREND_SETTINGS: &str = "trend settings";
/// The messages of one surfacing are judged together.
const JUDGE_AFTER: Duration = Duration::from_secs(2);
/// Mail waits for one transaction, which takes about a tenth of a second with this many reports.
const REPORTS_AT_ONCE: usize = 20_000;

impl Writer {
    /// For a daemon that has nothing else to do.
    pub(crate) fn judge_if_due(&mut self) -> Result<()> {
        match self.unjudged_since {
            Some(since) if since.elapsed() >= JUDGE_AFTER => self.judge_some(),
            _ => Ok(()),
        }
    }

    pub(super) fn judge_all(&mut self) -> Result<()> {
        while self.unjudged_since.is_some() {
            self.judge_some()?;
        }
        Ok(())
    }

    pub(super) fn note_unjudged(&mut self) {
        self.unjudged_since.get_or_insert_with(Instant::now);
    }

    /// A battery is judged against the vehicle's least voltage and its end.
    pub(super) fn follow_trend_settings(&mut self) -> Result<()> {
        self.note_unjudged();
        let Parts { store, config, .. } = &self.parts;
        let fingerprint = config.trend_fingerprint();
        if store.setting(TREND_SETTINGS)?.as_ref() == Some(&fingerprint) {
            return Ok(());
        }
        store.write(|| {
            store.mark_all_to_judge()?;
            store.set_setting(TREND_SETTINGS, &fingerprint)
        })
    }

    fn judge_some(&mut self) -> Result<()> {
        let Parts { store, config, .. } = &self.parts;
        let mut files = store.files_to_judge()?;
        if files.is_empty() {
            self.unjudged_since = None;
            return Ok(());
        }
        store.write(|| {
            let mut reports = 0;
            while reports < REPORTS_AT_ONCE
                && let Some(file) = files.pop()
            {
                let mut trends = Trends::default();
                if let Some(vehicle) = store.vehicle_to_judge(config, file)? {
                    reports += store.complete_reports(vehicle, file)?;
                    let judged = store.judge(vehicle, file)?;
                    reports += judged.reports;
                    trends = judged.trends;
                }
                store.keep_trends(file, &trends)?;
            }
            Ok(())
        })
    }
}
