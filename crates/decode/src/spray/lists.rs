//! The blocks that list a glider's orders: waypoints, route and parameters.

use crate::Error;
use crate::frame::Block;

/// A place in decimal degrees, north and east positive.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Waypoint {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Waypoint {
    pub(super) fn from_wire(
        north: i16,
        north_thousandths: u16,
        east: i16,
        east_thousandths: u16,
    ) -> Self {
        // The maker's rule: negative unless the whole degrees are above 0.
        let degrees = |whole: i16, thousandths: u16| {
            let size =
                f64::from(u32::from(whole.unsigned_abs()) * 1000 + u32::from(thousandths)) / 1000.0;
            if whole > 0 { size } else { -size }
        };
        Self {
            latitude_deg: degrees(north, north_thousandths),
            longitude_deg: degrees(east, east_thousandths),
        }
    }

    pub(super) fn decode_list(block: &Block<'_>) -> Result<Vec<Self>, Error> {
        let mut data = block.payload();
        let count = usize::from(data.u8("waypoint count")?);
        block
            .require_length(block.bytes.len() == 5 + 8 * count, "N waypoints take 5 + 8N bytes")?;
        let field = "waypoint";
        (0..count)
            .map(|_| {
                Ok(Self::from_wire(
                    data.i16(field)?,
                    data.u16(field)?,
                    data.i16(field)?,
                    data.u16(field)?,
                ))
            })
            .collect()
    }
}

/// The route and the steering modes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Route {
    /// The entry that the glider is heading for.
    pub current_entry: u8,
    /// 0 go home, 1 repeat, 2 reverse, 3 stay, 4 abort.
    pub end_action: u8,
    /// 1 forward, -1 reverse.
    pub direction: i8,
    pub current_bucking: u8,
    pub crossing_angle_deg: i16,
    pub crossing_until_dive: i16,
    /// -1 is off, -2 circles.
    pub manual_heading_deg: i16,
    pub manual_until_dive: i16,
    pub steering_point_km: i16,
    pub steering_until_dive: i16,
    pub min_correction_deg: i16,
    pub max_correction_deg: i16,
    pub entries: Vec<RouteEntry>,
}

/// One leg of a route.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct RouteEntry {
    /// An index into the waypoint list.
    pub waypoint: u8,
    /// How arrival is judged: 0 by range, 1 by range or finish line, 2 by finish line.
    pub detect_mode: u8,
    /// 0 lets the glider choose.
    pub watch_radius_km: u8,
    /// 0 lets the glider choose.
    pub approach_deg: i16,
}

impl Route {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        let mut data = block.payload();
        let count = usize::from(data.u8("route entry count")?);
        block.require_length(
            block.bytes.len() == 25 + 5 * count,
            "a route of N entries takes 25 + 5N bytes",
        )?;
        let field = "route";
        let mut route = Self {
            current_entry: data.u8(field)?,
            end_action: data.u8(field)?,
            direction: data.i8(field)?,
            current_bucking: data.u8(field)?,
            crossing_angle_deg: data.i16(field)?,
            crossing_until_dive: data.i16(field)?,
            manual_heading_deg: data.i16(field)?,
            manual_until_dive: data.i16(field)?,
            steering_point_km: data.i16(field)?,
            steering_until_dive: data.i16(field)?,
            min_correction_deg: data.i16(field)?,
            max_correction_deg: data.i16(field)?,
            entries: Vec::with_capacity(count),
        };
        for _ in 0..count {
            let [waypoint, detect_mode, watch_radius_km] = data.array(field)?;
            route.entries.push(RouteEntry {
                waypoint,
                detect_mode,
                watch_radius_km,
                approach_deg: data.i16(field)?,
            });
        }
        Ok(route)
    }
}

/// The parameters that shore can set.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// Year and month of the firmware, such as 608.
    pub version: u16,
    /// The parameters in wire order.
    pub entries: Vec<Parameter>,
}

/// One EEPROM parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Parameter {
    pub address: u8,
    pub value: i16,
}

impl Parameters {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        let mut data = block.payload();
        let version = data.u16("EEPROM version")?;
        block.require_length(
            data.rest().len().is_multiple_of(3),
            "N parameters take 6 + 3N bytes",
        )?;
        let entries = data.rest().as_chunks().0.iter();
        let entries = entries.map(|&[address, high, low]| Parameter {
            address,
            value: i16::from_be_bytes([high, low]),
        });
        Ok(Self { version, entries: entries.collect() })
    }
}
