//! The kinds of vehicle, and what a station may ask of each.
//!
//! To add one, implement [`Decoder`] in a module here and list it in `platforms!`.

mod arvor;
mod bgc_solo;
mod codec;
pub(crate) mod command;
mod cycle;
mod decoder;
mod group;
mod layout;
mod model;
mod pd0;
mod raw;
mod solo2;
mod spray;
mod x_command;
mod xbt;

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Utc};
use sbdshore_decode::Error;
use sbdshore_decode::frame::{Frame, UndecodedBlock};
use sbdshore_decode::join::{Incomplete, Length, Measure};

pub use codec::{Codec, Limits};
pub use cycle::{Cycle, CycleCodec, CycleState, Dating, PacketPlace};
use decoder::{Decoder, Registration};
pub use group::{Membership, Progress, Role};
pub use model::{Model, UnknownModel};

use crate::{Fact, Position, Record, Settings};

/// What decoding needs to know beyond the bytes.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The vehicle's settings.
    pub settings: &'a Settings,
    /// When the message was sent. It settles dates that the bytes leave open.
    pub session_time: DateTime<Utc>,
    /// The network's estimate of where it was sent from.
    pub near: Option<Position>,
}

impl<'a> Context<'a> {
    /// A context with no position.
    pub fn new(settings: &'a Settings, session_time: DateTime<Utc>) -> Self {
        Self { settings, session_time, near: None }
    }
}

/// Whose a message is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The serial number, if the message names one.
    pub serial: Option<u32>,
    /// The dive, or what stands in for it.
    pub dive: i32,
    /// The message's place in its dive.
    pub packet: u8,
}

impl Identity {
    /// The identity of `message` if it is a sound X frame, which several platforms send.
    pub fn of_x_frame(message: &[u8]) -> Option<Self> {
        Frame::parse(message).ok().map(Self::of_frame)
    }

    fn of_frame(frame: Frame<'_>) -> Self {
        Self { serial: Some(frame.serial.into()), dive: frame.dive.into(), packet: frame.packet }
    }
}

/// What follows from a message.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Decoded {
    /// Its lines, in order.
    pub records: Vec<Record>,
    /// What it says of the vehicle's state, oldest first.
    pub facts: Vec<Fact>,
    /// Why some of it is only kept as hex, if it is.
    pub refusal: Option<String>,
    /// What it says of each dive that it has a part of.
    pub vitals: Vec<crate::vitals::Vitals>,
}

impl Decoded {
    fn without_null_positions(mut self) -> Self {
        self.facts.retain(|fact| !matches!(fact, Fact::Position(position) if position.is_null()));
        self
    }
}

/// Defines [`Platform`] from one line for each: its variant, and its module's `REGISTRATION`.
macro_rules! platforms {
    ($($(#[$meta:meta])* $variant:ident in $module:ident,)*) => {
        /// A kind of vehicle. It displays, and parses in any letter case, as its name in a
        /// mission file.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Platform {
            $($(#[$meta])* $variant,)*
        }

        impl Platform {
            /// Every platform.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            fn registration(self) -> &'static Registration {
                match self {
                    $(Self::$variant => &$module::REGISTRATION,)*
                }
            }
        }
    };
}

// A new platform goes last, since a program may have kept these as numbers.
platforms! {
    /// The Spray glider.
    Spray in spray,
    /// The SOLO-II float and its relatives.
    Solo2 in solo2,
    /// A Turo XBT launcher.
    Xbt in xbt,
    /// An RDI ADCP that sends PD0.
    Pd0 in pd0,
    /// Anything else: each payload is kept as hex.
    Raw in raw,
    /// NKE's Arvor, Provor and Deep Arvor floats.
    Arvor in arvor,
    /// Any device whose messages a layout in its [`Settings`] describes.
    Layout in layout,
    /// The BGC-SOLO float, with its biogeochemical sensors.
    BgcSolo in bgc_solo,
}

impl Platform {
    fn decoder(self) -> &'static dyn Decoder {
        self.registration().decoder
    }

    /// Its name in a mission file.
    pub fn name(self) -> &'static str {
        self.registration().name
    }

    /// What people call one, as in `Spray 12`.
    pub fn display_name(self) -> &'static str {
        self.registration().display_name
    }

    /// Whether its vehicles dive, and count their dives.
    pub fn dives(self) -> bool {
        self.registration().dives
    }

    /// Whether it is a float, which comes up at set times.
    pub fn is_float(self) -> bool {
        self.decoder().is_float()
    }

    /// Whether its counts are scaled by the calibration in [`Settings`].
    pub fn takes_calibration(self) -> bool {
        self.registration().takes_calibration
    }

    /// Whether its messages are X frames, and so name their vehicle's serial number.
    pub fn sends_x_frames(self) -> bool {
        self.registration().sends_x_frames
    }

    /// Whose `message` is, or `None` if it is too damaged to say.
    pub fn identify(self, message: &[u8]) -> Option<Identity> {
        self.decoder().identify(message)
    }

    /// The lines and facts that follow from one whole message.
    ///
    /// # Errors
    /// If nothing in the message can be trusted. Lesser damage gives a note among the records.
    pub fn decode(self, message: &[u8], context: &Context<'_>) -> Result<Decoded, Error> {
        self.decoder().decode(message, context).map(Decoded::without_null_positions)
    }

    /// What can be decoded with certainty from a message that lacks pieces.
    pub fn salvage(self, pieces: &Incomplete, context: &Context<'_>) -> Decoded {
        self.decoder().salvage(pieces, context).without_null_positions()
    }

    /// What `message` is to its vehicle's other messages.
    pub fn role(self, message: &[u8]) -> Role {
        self.decoder().role(message)
    }

    /// How much of their group these messages are.
    pub fn progress(self, group: &[&[u8]]) -> Progress {
        self.decoder().progress(group)
    }

    /// The lines that follow with certainty from the messages of a group, whole or not, beyond
    /// those that [`Self::decode`] gives for each. The first `printed` were assembled before.
    pub fn assemble(self, group: &[&[u8]], printed: usize) -> Vec<Record> {
        self.decoder().assemble(group, printed)
    }

    /// What the status bits and codes of one of its lines say is amiss, in words.
    pub fn flags(self, record: &Record) -> Vec<String> {
        self.decoder().flags(record)
    }

    /// The lines that follow `MD` at the head of a file.
    pub fn header(self, settings: &Settings) -> Vec<Record> {
        self.decoder().header(settings)
    }
}

impl Measure for Platform {
    fn length(&self, prefix: &[u8]) -> Length {
        self.decoder().measure().length(prefix)
    }

    fn proves_itself(&self, message: &[u8]) -> bool {
        self.decoder().measure().proves_itself(message)
    }

    fn proves_its_pieces(&self, message: &[u8]) -> bool {
        self.decoder().measure().proves_its_pieces(message)
    }

    fn stands_alone(&self, attachment: &[u8]) -> bool {
        self.decoder().measure().stands_alone(attachment)
    }
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no platform's.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("unknown platform `{0}`, expected one of {names}", names = platform_names())]
pub struct UnknownPlatform(String);

fn platform_names() -> String {
    Platform::ALL.iter().map(|platform| format!("`{platform}`")).collect::<Vec<_>>().join(", ")
}

impl FromStr for Platform {
    type Err = UnknownPlatform;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found =
            Self::ALL.iter().find(|platform| platform.name().eq_ignore_ascii_case(name.trim()));
        found.copied().ok_or_else(|| UnknownPlatform(name.escape_default().to_string()))
    }
}

/// The note that keeps a block which could not be decoded.
fn undecoded_note(block: &UndecodedBlock) -> Record {
    let cause = block
        .cause
        .as_ref()
        .map_or_else(|| "its layout is not known".to_owned(), ToString::to_string);
    Record::note(format!(
        "block {:#04x} is not decoded ({cause}): {}",
        block.id,
        hex::encode(&block.bytes)
    ))
}
