//! Something that is wrong, and what to do about it.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use crate::file_key::FileKey;

/// How long a past event, which nothing can undo, stays a concern.
pub(super) const EVENT_LAPSES_AFTER: TimeDelta = TimeDelta::days(7);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Ok,
    Warning,
    Critical,
}

impl Level {
    pub fn word(self) -> &'static str {
        match self {
            Self::Ok => "OK",
            Self::Warning => "WARNING",
            Self::Critical => "CRITICAL",
        }
    }
}

macro_rules! kinds {
    ($($variant:ident $name:literal $level:ident $advice:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Kind {
            $(#[serde(rename = $name)] $variant,)*
        }

        impl Kind {
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn level(self) -> Level {
                match self { $(Self::$variant => Level::$level,)* }
            }

            fn advice(self) -> &'static str {
                match self { $(Self::$variant => $advice,)* }
            }
        }
    };
}

kinds! {
    Abort "abort" Critical "It drifts at the surface. Plan its recovery; `sbdshore where` gives its drift.",
    Weight "weight" Critical "It cannot dive again. Plan its recovery.",
    Vacuum "vacuum" Critical "The hull may leak. Keep it shallow, and look at the trend.",
    Silent "silent" Critical "Check the modem's account and its delivery address, and any backup beacon.",
    SelfTest "self_test" Critical "Do not deploy it. `sbdshore show` gives the test's values.",
    EmergencyAscent "emergency_ascent" Critical "It went too deep. `sbdshore show` gives the dive; check its ballast and its settings.",
    Undecodable "undecodable" Warning "Its mail is kept. Correct the mission file, or upgrade sbdshore; then `sbdshore rebuild`.",
    Grounding "grounding" Warning "If this recurs, set a shallower depth for its drift or its profile.",
    Battery "battery" Warning "Plan the end of its mission.",
    VacuumTrend "vacuum_trend" Warning "The hull may leak. Keep it shallow, and plan a recovery if the fall goes on.",
    BatteryTrend "battery_trend" Warning "Plan to recover it before that date, or save power with fewer sensors or slower dives.",
    Shallow "shallow" Warning "`sbdshore show` gives the dive. Check its depth setting, its ballast and its pump.",
    PumpTrend "pump_trend" Warning "The pump may be worn, or have air in it. Shallower dives spare it.",
    Gps "gps" Warning "Its antenna may be failing, or too low in the water. `sbdshore where` gives the network's estimate.",
    Sensor "sensor" Warning "`sbdshore show` gives the dive. If the sensor was switched off on purpose, `sbdshore ack` this.",
    NoProgress "no_progress" Warning "A current may hold it. Steer across the current, or give it another waypoint.",
    Late "late" Warning "It may be under ice or aground, or its mail may be held up. `sbdshore where` gives its last position.",
    RecentException "recent_exception" Warning "Its latest dive did not report it. `sbdshore show` gives each dive; look whether it recurs.",
    Bound "bound" Warning "`sbdshore show` gives its latest values. The bounds are in its mission file.",
    Exception "exception" Warning "`sbdshore show` gives the dive. Look whether it recurs.",
    Command "command" Warning "`sbdshore commands` shows what was sent from here. Compare it with its echo before you `sbdshore send` it again.",
    CommandRefused "command_refused" Warning "It is not sent again by itself. Mend the cause, and `sbdshore send` it anew.",
    CommandExpired "command_expired" Warning "If it is still wanted, `sbdshore send` it shortly before the vehicle surfaces.",
    CommandUnknown "command_unknown" Warning "It may yet reach the vehicle, so wait for a surfacing before you repeat it. `sbdshore commands abandon ID` lets the next one go.",
    CommandNoEcho "command_no_echo" Warning "The modem has it, but the vehicle may not. Look at its next dive before you repeat it.",
    CommandForeign "command_foreign" Warning "Ask who else steers it. Your provider can limit who may send to a modem.",
    MissionId "mission_id" Warning "If it was redeployed, add a mission file; otherwise correct `id`.",
    OutsideMission "outside_mission" Warning "That mail is in no export. If it is out, correct its dates or `sbdshore redeploy` it. Once it is recovered and off, `sbdshore vehicle end` it.",
    Missing "missing" Warning "Look in the spam folder, or ask the provider for what `sbdshore gaps` lists; then `sbdshore import` them.",
    Stopped "stopped" Critical "Start it with `sbdshore run`. Mail waits on the server.",
    Mailbox "mailbox" Critical "Mail waits on the server. `sbdshore check --connect` tries the login.",
    Withheld "withheld" Warning "It is asked for again and again. If this lasts, save it in a mail program and `sbdshore import` it; then move it out of the folder.",
    Listener "listener" Critical "It is tried again each second. Mend it soon: DirectIP and Cloudloop discard a message after 12 hours.",
    RouteQuiet "route_quiet" Warning "Check that route with the provider, and the firewall. `sbdshore status` shows what a listener has refused.",
    TurnedAway "turned_away" Warning "Its sender tries again. If RockBLOCK has changed its key, name the new one in `public_key_file`.",
    AlertRejected "alert_rejected" Warning "It is not sent again. Check the address, and the mail server's filters; `sbdshore alert test` tries each channel.",
    Write "write" Critical "No mail is lost meanwhile, and writing resumes by itself.",
    Publish "publish" Warning "It is tried again by itself, and no file is lost. After an edit of the mission file, run `sbdshore reload`.",
    Disk "disk" Warning "Free some space. The .bak files that rebuilds leave can go.",
    Config "config" Warning "Mend the file, and run `sbdshore reload`.",
    NotLoaded "not_loaded" Warning "`sbdshore reload` checks it and puts it in force.",
    Unprocessed "unprocessed" Warning "`sbdshore reload` decodes it, whether or not a daemon runs.",
    Diverged "diverged" Warning "`sbdshore rebuild` restores it and keeps the edited copy. `sbdshore note` adds lines that last.",
    UnknownModem "unknown_modem" Warning "Its mail is kept. Claim it with the `sbdshore mission add` command that the status gives for it.",
    Held "held" Warning "If it is genuine, add the sender to `senders` and reload.",
    Unrecognised "unrecognised" Warning "The gateway's wording may have changed. `sbdshore dump-mail` writes it out.",
    Refused "refused" Warning "It stays where it was. If it holds SBD mail, save that in smaller parts and `sbdshore import` them.",
    Damaged "damaged" Warning "If this recurs, check the vehicle's `platform` and `framing`, and any mail filter.",
}

impl Kind {
    /// Whether it follows from mail, and so cannot be judged in the middle of a backlog.
    pub(crate) fn needs_all_mail(self) -> bool {
        !matches!(
            self,
            Self::Stopped
                | Self::Mailbox
                | Self::Listener
                | Self::Write
                | Self::Disk
                | Self::Config
                | Self::NotLoaded
                | Self::Unprocessed
                | Self::Diverged
        )
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Concern {
    /// The same for as long as the condition lasts.
    pub key: String,
    pub kind: Kind,
    pub level: Level,
    pub mission: Option<String>,
    pub serial: Option<u32>,
    pub summary: String,
    pub advice: &'static str,
    /// When the mail that shows it was sent. `None` for what is seen directly.
    pub as_of: Option<DateTime<Utc>>,
    pub acknowledged: bool,
    /// When it stops being a concern without having cleared.
    #[serde(skip)]
    pub(crate) lapses: Option<DateTime<Utc>>,
}

impl Concern {
    /// Whether it weighs on the station's level: a warning stops doing so once it is acknowledged.
    pub fn is_open(&self) -> bool {
        !self.acknowledged || self.level == Level::Critical
    }

    /// `which` tells several of one kind apart.
    pub(super) fn new(kind: Kind, which: &str, summary: String) -> Self {
        let key = format!("{} {which}", kind.name()).trim_end().to_owned();
        Self {
            key,
            kind,
            level: kind.level(),
            mission: None,
            serial: None,
            summary,
            advice: kind.advice(),
            as_of: None,
            acknowledged: false,
            lapses: None,
        }
    }

    pub(super) fn of_vehicle(self, file: &FileKey) -> Self {
        let FileKey::Vehicle { mission, serial } = file else { return self };
        let (key, summary) = (
            format!("{mission}/{serial} {}", self.key),
            format!("{serial:04} ({mission}) {}", self.summary),
        );
        Self { key, summary, mission: Some(mission.clone()), serial: Some(*serial), ..self }
    }

    pub(super) fn shown_at(self, time: DateTime<Utc>) -> Self {
        Self { as_of: Some(time), ..self }
    }

    /// For what happened at `time`, and may never be undone.
    pub(super) fn event(self, time: DateTime<Utc>) -> Self {
        Self { lapses: Some(time + EVENT_LAPSES_AFTER), ..self.shown_at(time) }
    }
}
