//! What a lab says of itself and of a vehicle, for the files that leave it.

use std::collections::BTreeMap;

/// What a key's value must look like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    /// Letters, digits, `-` and `_`, since it goes into the names of files.
    FileStem,
    Switch,
    /// It is kept as RFC 3339.
    Time,
    /// Degrees, up to so many either way.
    Degrees(u8),
    /// A whole number from 0 to this.
    Code(u32),
    TwoLetters,
    /// One of [`SAMPLING_KINDS`], and then perhaps details in square brackets.
    SamplingScheme,
    /// Five or seven digits.
    WmoId,
}

/// Which files a key's value goes into.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// Every netCDF file.
    General,
    /// Every netCDF file that holds a CTD's values.
    Ctd,
    /// Only the formats that ask for it.
    Special,
}

/// From Argo's table 16.
pub const SAMPLING_KINDS: [&str; 3] = ["averaged", "discrete", "mixed"];

macro_rules! keys {
    ($($group:ident { $($key:ident $name:literal $form:expr, $meaning:literal;)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Key {
            $($(#[doc = $meaning] $key,)*)*
        }

        impl Key {
            pub const ALL: &[Self] = &[$($(Self::$key,)*)*];
            /// In the order of [`Self::ALL`].
            pub const NAMES: &[&str] = &[$($($name,)*)*];

            pub fn form(self) -> Form {
                use Form::*;
                [$($($form,)*)*][self as usize]
            }

            pub fn meaning(self) -> &'static str {
                [$($($meaning,)*)*][self as usize]
            }

            pub fn in_group(group: Group) -> impl Iterator<Item = Self> {
                let keys: &[Self] = match group {
                    $(Group::$group => &[$(Self::$key),*],)*
                };
                keys.iter().copied()
            }
        }
    };
}

keys! {
    General {
        WmoId "wmo_id" WmoId, "the vehicle's WMO number";
        Institution "institution" Text, "who operates the vehicle";
        Project "project" Text, "the project's name";
        Summary "summary" Text, "a paragraph about the data";
        Comment "comment" Text, "whatever else a reader should know";
        License "license" Text, "the terms of use";
        Acknowledgement "acknowledgement" Text, "who paid for the work";
        SeaName "sea_name" Text, "from NCEI's list of sea names";
        NamingAuthority "naming_authority" Text, "your domain backwards, such as org.example";
        References "references" Text, "where the methods are described";
        MetadataLink "metadata_link" Text, "a page about the deployment";
        CreatorName "creator_name" Text, "who made the data";
        CreatorEmail "creator_email" Text, "the creator's email address";
        CreatorUrl "creator_url" Text, "the creator's page";
        PublisherName "publisher_name" Text, "who publishes the data";
        PublisherEmail "publisher_email" Text, "the publisher's email address";
        PublisherUrl "publisher_url" Text, "the publisher's page";
        ContributorName "contributor_name" Text, "names, with commas between";
        ContributorRole "contributor_role" Text, "their roles, in the same order";
        PiName "pi_name" Text, "the principal investigator";
        PiEmail "pi_email" Text, "the principal investigator's email address";
        PlatformName "platform_name" FileStem, "a glider's name at the data centre";
        PlatformModel "platform_model" Text, "the vehicle's model; a float's is from Argo's table 23";
        PlatformSerial "platform_serial" Text, "the maker's serial number";
        DeploymentTime "deployment_time" Time, "when the vehicle was launched, in UTC";
        DeploymentLatitude "deployment_latitude" Degrees(90), "where it was launched, in degrees north";
        DeploymentLongitude "deployment_longitude" Degrees(180), "where it was launched, in degrees east";
    }
    Ctd {
        CtdModel "ctd_model" Text, "the CTD's make and model";
        CtdSerial "ctd_serial" Text, "the CTD's serial number";
        CtdCalibrationDate "ctd_calibration_date" Text, "when the CTD was last calibrated";
        CtdCalibrationReport "ctd_calibration_report" Text, "where that calibration's report is";
        CtdFactoryCalibrated "ctd_factory_calibrated" Text, "when its maker last calibrated the CTD";
    }
    Special {
        IoosRegionalAssociation "ioos_regional_association" Text, "such as SCCOOS";
        GtsIngest "gts_ingest" Switch, "true if the Glider DAC is to pass the data to the GTS, or false";
        DataCentre "data_centre" TwoLetters, "your Argo data centre's two letters, such as AO";
        WmoInstType "wmo_inst_type" Code(1022), "a float's code in WMO's table 1770, such as 854";
        FirmwareVersion "firmware_version" Text, "a float's firmware";
        SamplingScheme "sampling_scheme" SamplingScheme, "averaged, discrete or mixed";
        ConfigMissionNumber "config_mission_number" Code(99_998), "the number of a float's settings, from 1";
        BufrCentre "bufr_centre" Code(65_535), "the originating centre, from WMO's common table 11";
        BufrAgency "bufr_agency" Code(1_048_574), "the operating agency, from BUFR's table 0-01-036";
        CallSign "call_sign" Text, "for XBT drops that have none";
        ShipName "ship_name" Text, "the ship that drops the XBTs";
        ShipLine "ship_line" Text, "its SOOP line, such as PX30";
    }
}

impl Key {
    /// As in the configuration, and in netCDF attributes.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|key| key.name() == name)
    }
}

/// Each value has its key's [`Form`], and none is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Metadata(BTreeMap<Key, String>);

impl Metadata {
    pub fn set(&mut self, key: Key, value: String) {
        self.0.insert(key, value);
    }

    pub fn get(&self, key: Key) -> Option<&str> {
        self.0.get(&key).map(String::as_str)
    }

    /// For a key whose form is a number or a time.
    pub fn parsed<T: std::str::FromStr>(&self, key: Key) -> Option<T> {
        self.get(key)?.parse().ok()
    }
}
