//! The layouts that come with the program.

/// A layout that a vehicle can have by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuiltIn {
    /// Its name in a mission file.
    pub name: &'static str,
    /// The device that it describes.
    pub device: &'static str,
    /// Which bytes it has been checked on, in words.
    pub checked_on: &'static str,
    /// Its file.
    pub text: &'static str,
}

macro_rules! built_in {
    ($($name:literal $device:literal $checked_on:literal,)*) => {
        &[$(BuiltIn {
            name: $name,
            device: $device,
            checked_on: $checked_on,
            text: include_str!(concat!("built_in/", $name, ".toml")),
        }),*]
    };
}

impl BuiltIn {
    /// Every one, in order of name.
    pub const ALL: &'static [Self] = built_in! {
        "artemis-tracker" "SparkFun Artemis Global Tracker" "constructed messages only",
        "cryologger-itb" "Cryologger iceberg tracking beacon" "its maker's example only",
        "dbcp" "DBCP drifter #000 and ice buoy #040" "constructed messages only",
        "metocean-paws" "MetOcean Polar Area Weather Station" "its maker's example only",
        "microswift" "microSWIFT wave buoy" "real messages",
        "openmetbuoy" "OpenMetBuoy-v2021a" "real messages",
        "promice" "PROMICE weather station, format 30" "a real message",
    };

    /// The one of that name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.name.eq_ignore_ascii_case(name.trim()))
    }
}
