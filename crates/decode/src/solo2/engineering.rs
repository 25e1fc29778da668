//! The engineering blocks of the test dive (0xe0), a normal dive (0xe2) and an abort (0xe3).
//!
//! V1.6 and V2.0 share a version byte, so only the length tells their layouts apart.

use super::Content;
use crate::Error;
use crate::bytes::Cursor;
use crate::frame::Block;

/// How the previous surfacing's communications went.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Link {
    pub tries: u16,
    /// Error bits from reading the messages from shore.
    pub reply_errors: u8,
    /// How many such messages there were.
    pub replies: u8,
    pub modem_status: u16,
    pub sending_s: u16,
}

/// The moment of a cycle at which a sample was taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Spot {
    /// At the previous surfacing, before the pressure offset was reset.
    BeforeReset,
    AfterReset,
    /// When a new float first sensed water.
    InWater,
    FallStart,
    FallEnd,
    DriftStart,
    /// The mean over the first half of the drift.
    DriftFirstHalf,
    DriftSecondHalf,
    DriftEnd,
    AscentStart,
    Shallowest,
    AscentEnd,
}

/// A single reading of the CTD, or of its pressure alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Sample {
    pub spot: Spot,
    pub pressure_counts: i32,
    pub temperature_counts: Option<i32>,
    pub salinity_counts: Option<i32>,
}

/// What the test dive and a normal dive both report.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Cycle {
    pub version: u8,
    pub packets: u8,
    pub cpu_battery_cv: u16,
    /// At the surface.
    pub pump_battery_cv: u16,
    /// At the end of the last pump run.
    pub loaded_battery_cv: u16,
    /// Sinking at 50 dbar (for the test dive: before the self-test), and then at the surface
    /// before and after the bladder is filled.
    pub case_vacuum_cinhg: [u16; 3],
    pub last_interrupt: u16,
    pub mean_current_ma: u16,
    pub peak_current_ma: u16,
    pub ascent_pump_s: u16,
    pub surface_pump_s: u16,
    /// In wire order.
    pub samples: Vec<Sample>,
    /// -1 if the CTD gave no count, -2 if it never started.
    pub ctd_scans: i32,
    /// Bits 7-4 tries, 3-2 start, 1-0 stop.
    pub ctd_status: u16,
    pub exceptions: u16,
    pub vent_ds: u8,
    pub vent_status: u8,
}

/// What only a normal dive reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct NormalDive {
    pub link: Link,
    pub bad_bins: u16,
    pub fall_s: u16,
    pub fall_mm_s: u16,
    /// In the first seek: seconds by the V1.6 document, tenths by those before and after it.
    pub seek_pump_time: u16,
    pub seek_change_ddbar: i16,
    /// In 1/800 dbar.
    pub pressure_offset: i16,
    pub target_pump_ds: u16,
    pub previous_packets: u16,
    /// 2 if the float binned the profile, else the CTD did. V1.2 lacks this and the next two.
    pub binning_mode: Option<u8>,
    pub sub_cycle: Option<u8>,
    /// 0 not checked, 1 none, 2 mixed layer, 3 break-up.
    pub ice: Option<u8>,
}

/// What only the test dive reports. From `vacuum_cinhg` on, it recalls the self-test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct TestDive {
    pub sending_s: u16,
    pub abort_code: u16,
    pub vacuum_cinhg: u16,
    pub pump_current_ma: u16,
    pub pump_s: u16,
    /// Before and after pumping.
    pub oil_vacuum_counts: [u8; 2],
    pub pump_battery_cv: u16,
    pub cpu_battery_cv: u16,
}

/// The report of a float that has given up its mission.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Abort {
    pub version: u8,
    pub packets: u8,
    pub link: Link,
    pub cpu_battery_cv: u16,
    pub pump_battery_cv: u16,
    /// When the abort began; in V1.2, before the bladder was filled.
    pub vacuum_cinhg: u16,
    /// After the previous cycle's transmission.
    pub previous_vacuum_cinhg: u16,
    pub last_interrupt: u16,
    pub code: u16,
    /// The words at bytes 21 and 27, which no document describes.
    pub spare: [u16; 2],
}

pub(super) fn decode(block: &Block<'_>) -> Result<Option<Content>, Error> {
    let data = &mut block.payload();
    match (block.id, block.bytes[3], block.bytes.len()) {
        (0xe0, 3 | 5, 76) => test_dive(data, false).map(Some),
        (0xe0, 5, 80) => test_dive(data, true).map(Some),
        (0xe2, 3, 98) | (0xe2, 5, 100) => normal_dive(data, false).map(Some),
        (0xe2, 5, 102) => normal_dive(data, true).map(Some),
        (0xe3, 3 | 5, 30) => abort(data).map(Some),
        _ => Ok(None),
    }
}

fn test_dive(data: &mut Cursor<'_>, v2: bool) -> Result<Content, Error> {
    let (mut cycle, link) = Cycle::start(data)?;
    if !v2 {
        cycle.pressures(data, &[Spot::AscentEnd])?;
    }
    cycle.pressures(data, &[Spot::BeforeReset, Spot::AfterReset])?;
    cycle.scans(data, v2, &[Spot::InWater])?;
    cycle.ctd(data)?;
    cycle.scans(data, v2, &[Spot::Shallowest])?;
    let dive = TestDive {
        sending_s: link.sending_s,
        vacuum_cinhg: data.u16("self-test vacuum")?,
        pump_current_ma: data.u16("self-test current")?,
        pump_s: data.u16("self-test pump time")?,
        oil_vacuum_counts: data.array("self-test oil vacuum")?,
        pump_battery_cv: data.u16("self-test pump battery")?,
        cpu_battery_cv: data.u16("self-test CPU battery")?,
        abort_code: cycle.flags(data).and_then(|()| data.u16("abort code"))?,
    };
    Ok(Content::TestDive(cycle, dive))
}

fn normal_dive(data: &mut Cursor<'_>, v2: bool) -> Result<Content, Error> {
    use Spot::*;
    let (mut cycle, link) = Cycle::start(data)?;
    cycle.pressures(data, &[BeforeReset, AfterReset])?;
    cycle.scans(data, v2, &[AscentStart, Shallowest])?;
    let bad_bins = data.u16("bad bins")?;
    cycle.ctd(data)?;
    if !v2 {
        cycle.pressures(data, &[FallStart, FallEnd, DriftStart, DriftEnd, AscentEnd])?;
    }
    cycle.scans(data, v2, &[DriftFirstHalf, DriftSecondHalf])?;
    let dive = NormalDive {
        link,
        bad_bins,
        fall_s: data.u16("fall time")?,
        fall_mm_s: data.u16("fall rate")?,
        seek_pump_time: data.u16("seek pump time")?,
        seek_change_ddbar: data.i16("seek pressure change")?,
        pressure_offset: cycle.flags(data).and_then(|()| data.i16("pressure offset"))?,
        target_pump_ds: data.u16("pump time to target")?,
        previous_packets: data.u16("packets last cycle")?,
        binning_mode: data.rest().first().map(|byte| byte >> 4),
        sub_cycle: data.rest().first().map(|byte| byte & 0xf),
        ice: data.rest().get(1).copied(),
    };
    Ok(Content::NormalDive(cycle, dive))
}

fn abort(data: &mut Cursor<'_>) -> Result<Content, Error> {
    let (version, packets, link) = (data.u8("version")?, data.u8("packets")?, Link::read(data)?);
    let (cpu_battery_cv, pump_battery_cv) = (data.u16("CPU battery")?, data.u16("pump battery")?);
    let (first, second) = (data.u16("case vacuum")?, data.u16("case vacuum")?);
    let spare = data.u16("spare")?;
    Ok(Content::Abort(Abort {
        version,
        packets,
        link,
        cpu_battery_cv,
        pump_battery_cv,
        vacuum_cinhg: if version == 3 { second } else { first },
        previous_vacuum_cinhg: if version == 3 { first } else { second },
        last_interrupt: data.u16("last interrupt")?,
        code: data.u16("abort code")?,
        spare: [spare, data.u16("spare")?],
    }))
}

impl Link {
    fn read(data: &mut Cursor<'_>) -> Result<Self, Error> {
        Ok(Self {
            tries: data.u16("tries")?,
            reply_errors: data.u8("reply errors")?,
            replies: data.u8("replies")?,
            modem_status: data.u16("modem status")?,
            sending_s: data.u16("sending time")?,
        })
    }
}

impl Cycle {
    /// Bytes 3 to 34, which are alike in every layout.
    pub(crate) fn start(data: &mut Cursor<'_>) -> Result<(Self, Link), Error> {
        let (version, packets, link) =
            (data.u8("version")?, data.u8("packets")?, Link::read(data)?);
        let cycle = Self {
            version,
            packets,
            cpu_battery_cv: data.u16("CPU battery")?,
            pump_battery_cv: data.u16("pump battery")?,
            loaded_battery_cv: data.u16("loaded battery")?,
            case_vacuum_cinhg: [data.u16("vacuum")?, data.u16("vacuum")?, data.u16("vacuum")?],
            last_interrupt: data.u16("last interrupt")?,
            mean_current_ma: data.u16("mean current")?,
            peak_current_ma: data.u16("peak current")?,
            ascent_pump_s: data.u16("ascent pump time")?,
            surface_pump_s: data.u16("surface pump time")?,
            ..Self::default()
        };
        Ok((cycle, link))
    }

    pub(crate) fn pressures(&mut self, data: &mut Cursor<'_>, spots: &[Spot]) -> Result<(), Error> {
        for &spot in spots {
            let pressure_counts = data.u16("pressure")?.into();
            let (temperature_counts, salinity_counts) = (None, None);
            self.samples.push(Sample {
                spot,
                pressure_counts,
                temperature_counts,
                salinity_counts,
            });
        }
        Ok(())
    }

    /// V2.0 has three bytes for each count.
    pub(crate) fn scans(
        &mut self,
        data: &mut Cursor<'_>,
        v2: bool,
        spots: &[Spot],
    ) -> Result<(), Error> {
        let mut counts = |field| if v2 { data.u24(field) } else { data.u16(field).map(i32::from) };
        for &spot in spots {
            self.samples.push(Sample {
                spot,
                pressure_counts: counts("pressure")?,
                temperature_counts: Some(counts("temperature")?),
                salinity_counts: Some(counts("salinity")?),
            });
        }
        Ok(())
    }

    pub(crate) fn ctd(&mut self, data: &mut Cursor<'_>) -> Result<(), Error> {
        self.ctd_scans = match data.u16("CTD scans")? {
            mark @ 0xfffe.. => mark.cast_signed().into(),
            scans => scans.into(),
        };
        self.ctd_status = data.u16("CTD status")?;
        Ok(())
    }

    fn flags(&mut self, data: &mut Cursor<'_>) -> Result<(), Error> {
        self.exceptions = data.u16("exceptions")?;
        [self.vent_ds, self.vent_status] = data.array("vent")?;
        Ok(())
    }
}
