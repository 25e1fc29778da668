//! A mobile-originated message in the gateway's DirectIP protocol. Its numbers are big-endian.

use chrono::DateTime;

use crate::{BadImei, Estimate, Session};

pub(crate) const REVISION: u8 = 1;
/// The revision, and the count of the bytes that follow.
pub(crate) const PREFIX_BYTES: usize = 3;

const HEADER: u8 = 0x01;
const PAYLOAD: u8 = 0x02;
const LOCATION: u8 = 0x03;
const CONFIRMATION: u8 = 0x05;

const HEADER_BYTES: usize = 28;
const LOCATION_BYTES: usize = 11;
const SOUTH: u8 = 0b10;
const WEST: u8 = 0b01;
const MILLIMINUTES_PER_DEGREE: u16 = 60_000;

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it ends within the {PREFIX_BYTES} bytes that give its length")]
    NoLength,
    #[error("its protocol revision is {0}, and only {REVISION} is known")]
    Revision(u8),
    #[error("it states a length of {stated} bytes, and has {found}")]
    Length { stated: u16, found: usize },
    #[error("the element at offset {0} runs past its end")]
    Overrun(usize),
    #[error("the element {id:#04x} comes a second time at offset {offset}")]
    Twice { id: u8, offset: usize },
    #[error("it has no header of a message from a modem")]
    NoHeader,
    #[error("its header has {0} bytes in place of {HEADER_BYTES}")]
    HeaderLength(usize),
    #[error(transparent)]
    Imei(#[from] BadImei),
}

/// The answer that a gateway waits for, if its modem is provisioned so.
pub(crate) fn confirmation(is_stored: bool) -> [u8; 7] {
    [REVISION, 0, 4, CONFIRMATION, 0, 1, is_stored.into()]
}

/// Whether a header with an IMEI follows the prefix, which no other file has by chance.
pub(super) fn starts_a_message(head: &[u8]) -> bool {
    let [REVISION, _, _, HEADER, 0, 28, _, _, _, _, rest @ ..] = head else { return false };
    rest.get(..15).is_some_and(|imei| imei.iter().all(u8::is_ascii_digit))
}

#[derive(Default)]
struct Elements<'a> {
    header: Option<&'a [u8]>,
    location: Option<&'a [u8]>,
    payload: Option<&'a [u8]>,
}

/// Passes over the elements that it does not know.
fn elements(message: &[u8]) -> Result<Elements<'_>, Fault> {
    let (&[revision, high, low], mut rest) = message.split_first_chunk().ok_or(Fault::NoLength)?;
    let stated = u16::from_be_bytes([high, low]);
    if revision != REVISION {
        return Err(Fault::Revision(revision));
    }
    if usize::from(stated) != rest.len() {
        return Err(Fault::Length { stated, found: rest.len() });
    }
    let mut found = Elements::default();
    while !rest.is_empty() {
        let offset = message.len() - rest.len();
        let (&[id, high, low], after) = rest.split_first_chunk().ok_or(Fault::Overrun(offset))?;
        let length = u16::from_be_bytes([high, low]).into();
        let (content, after) = after.split_at_checked(length).ok_or(Fault::Overrun(offset))?;
        rest = after;
        let slot = match id {
            HEADER => &mut found.header,
            LOCATION => &mut found.location,
            PAYLOAD => &mut found.payload,
            _ => continue,
        };
        if slot.is_some() {
            return Err(Fault::Twice { id, offset });
        }
        *slot = Some(content);
    }
    Ok(found)
}

pub(super) fn session(message: &[u8]) -> Result<Session, Fault> {
    let Elements { header, location, payload } = elements(message)?;
    let header = header.ok_or(Fault::NoHeader)?;
    let header: &[u8; HEADER_BYTES] =
        header.try_into().map_err(|_| Fault::HeaderLength(header.len()))?;
    let time_s = u32::from_be_bytes([header[24], header[25], header[26], header[27]]);
    Ok(Session {
        imei: String::from_utf8_lossy(&header[4..19]).parse()?,
        status: header[19],
        momsn: u16::from_be_bytes([header[20], header[21]]),
        mtmsn: u16::from_be_bytes([header[22], header[23]]),
        time: DateTime::UNIX_EPOCH + chrono::TimeDelta::seconds(time_s.into()),
        estimate: location.and_then(estimate),
        // A mailbox check or a failed session has none.
        payload: payload.unwrap_or_default().to_vec(),
        damage: None,
    })
}

/// `None` if it is in an unknown format, or no place.
fn estimate(location: &[u8]) -> Option<Estimate> {
    let bytes: &[u8; LOCATION_BYTES] = location.try_into().ok()?;
    let flags = Some(bytes[0]).filter(|flags| flags & !(SOUTH | WEST) == 0)?;
    let angle_deg = |offset: usize, negative: u8| {
        let part = u16::from_be_bytes([bytes[offset + 1], bytes[offset + 2]]);
        let size = f64::from(bytes[offset]) + f64::from(part) / f64::from(MILLIMINUTES_PER_DEGREE);
        (part < MILLIMINUTES_PER_DEGREE).then_some(if flags & negative == 0 { size } else { -size })
    };
    let radius_km = u32::from_be_bytes([bytes[7], bytes[8], bytes[9], bytes[10]]);
    Estimate::if_possible(angle_deg(1, SOUTH)?, angle_deg(4, WEST)?, Some(radius_km.into()))
}
