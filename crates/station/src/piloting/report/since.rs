//! The start of a report's period, as people type it.

use std::str::FromStr;

use chrono::{DateTime, TimeDelta, Utc};

use crate::config::{FromText, Moment};
use crate::os::now;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Since {
    Ago(TimeDelta),
    At(DateTime<Utc>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SinceError {
    #[error("the period is empty")]
    Empty,
    #[error("that is in the future")]
    Future,
    #[error(
        "write up to ten years with a unit, such as 12h or 7d, \
         or a UTC date or time, such as 2026-01-15 or 2026-01-15T08:30"
    )]
    Shape,
}

impl Since {
    /// Of a period that ends at `end`.
    pub fn start(self, end: DateTime<Utc>) -> DateTime<Utc> {
        match self {
            Self::Ago(span) => end - span,
            Self::At(time) => time,
        }
    }
}

impl FromStr for Since {
    type Err = SinceError;

    fn from_str(text: &str) -> Result<Self, SinceError> {
        let text = text.trim();
        match (TimeDelta::from_text(text), Moment::from_text(text)) {
            (Ok(span), _) if span < TimeDelta::seconds(1) => Err(SinceError::Empty),
            (Ok(span), _) => Ok(Self::Ago(span)),
            (_, Ok(moment)) if moment.start() > now() => Err(SinceError::Future),
            (_, Ok(moment)) => Ok(Self::At(moment.start())),
            _ => Err(SinceError::Shape),
        }
    }
}
