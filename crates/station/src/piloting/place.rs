//! A position as people type it, or paste it from a plotter or a map.

use std::str::FromStr;

use chrono::{DateTime, Utc};
use sbdshore_archive::Position;
use serde::Serialize;

const LONGEST_TEXT: usize = 100;
const UNIT_SIGNS: &str = "°º˚'′’‘´\"″”“:";

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Place {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Place {
    pub fn at(self, time: DateTime<Utc>) -> Position {
        Position { time, latitude_deg: self.latitude_deg, longitude_deg: self.longitude_deg }
    }
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum PlaceError {
    #[error("it is longer than {LONGEST_TEXT} characters")]
    TooLong,
    #[error("{0:?} is no part of a position")]
    Character(char),
    #[error("{0:?} is not a number")]
    Number(String),
    #[error("it is not clearly one latitude and one longitude")]
    Shape,
    #[error("it needs N or S for the latitude and E or W for the longitude, or neither")]
    Hemispheres,
    #[error("an angle has both a sign and a hemisphere")]
    SignAndHemisphere,
    #[error("only the last number of an angle can have decimals, and only the first a sign")]
    Parts,
    #[error("{0} is too much for minutes or seconds")]
    Minutes(f64),
    #[error("the latitude {0} is past 90 degrees, and the latitude comes first")]
    Latitude(f64),
    #[error("the longitude {0} is past 180 degrees")]
    Longitude(f64),
}

/// Takes degrees, degrees and minutes, or degrees, minutes and seconds, with signs or hemispheres.
impl FromStr for Place {
    type Err = PlaceError;

    fn from_str(text: &str) -> Result<Self, PlaceError> {
        if text.chars().count() > LONGEST_TEXT {
            return Err(PlaceError::TooLong);
        }
        let text = plain(text)?;
        let has_hemispheres = text.contains(is_hemisphere);
        let [latitude_deg, longitude_deg] =
            if has_hemispheres { with_hemispheres(&text)? } else { with_signs(&text)? };
        if latitude_deg.abs() > 90.0 {
            return Err(PlaceError::Latitude(latitude_deg));
        }
        if longitude_deg.abs() > 180.0 {
            return Err(PlaceError::Longitude(longitude_deg));
        }
        Ok(Self { latitude_deg, longitude_deg })
    }
}

fn is_hemisphere(letter: char) -> bool {
    "NSEW".contains(letter)
}

/// Leaves numbers, hemispheres, commas, semicolons, blanks, and `°` for the sign of any unit.
fn plain(text: &str) -> Result<String, PlaceError> {
    let plain = |character: char| match character.to_ascii_uppercase() {
        '−' | '–' => Ok('-'),
        '/' => Ok(';'),
        '(' | ')' | '[' | ']' | '\u{feff}' | '\u{200e}' => Ok(' '),
        blank if blank.is_whitespace() => Ok(' '),
        sign if UNIT_SIGNS.contains(sign) => Ok('°'),
        kept if kept.is_ascii_digit() || is_hemisphere(kept) || "+-.,;".contains(kept) => Ok(kept),
        _ => Err(PlaceError::Character(character)),
    };
    let text: String = text.chars().map(plain).collect::<Result<_, _>>()?;
    // A quotation mark around it all is no unit.
    Ok(text.trim_matches([' ', '°']).to_owned())
}

/// The letters may lead or follow their numbers, and the longitude may come first.
fn with_hemispheres(text: &str) -> Result<[f64; 2], PlaceError> {
    let letters: Vec<char> = text.chars().filter(|&letter| is_hemisphere(letter)).collect();
    let parts: Vec<&str> =
        text.split(is_hemisphere).map(|part| part.trim_matches([' ', ',', ';'])).collect();
    let (letters, parts) = match (&letters[..], &parts[..]) {
        (&[one, other], &["", first, second] | &[first, second, ""]) => {
            ([one, other], [first, second])
        }
        ([_, _], _) => return Err(PlaceError::Shape),
        _ => return Err(PlaceError::Hemispheres),
    };
    let signed = |index: usize| {
        let part = parts[index];
        if part.starts_with(['+', '-']) {
            return Err(PlaceError::SignAndHemisphere);
        }
        // Notices to mariners write 32-48.0N.
        let size = angle(&part.replace('-', " "))?;
        Ok(if "SW".contains(letters[index]) { -size } else { size })
    };
    match letters {
        ['N' | 'S', 'E' | 'W'] => Ok([signed(0)?, signed(1)?]),
        ['E' | 'W', 'N' | 'S'] => Ok([signed(1)?, signed(0)?]),
        _ => Err(PlaceError::Hemispheres),
    }
}

fn with_signs(text: &str) -> Result<[f64; 2], PlaceError> {
    let separator = [";", ", ", ","].into_iter().find(|it| text.contains(it));
    let halves: Vec<&str> = match separator {
        Some(separator) => text.split(separator).collect(),
        None => text.split_whitespace().collect(),
    };
    let [latitude, longitude] = halves[..] else { return Err(PlaceError::Shape) };
    let is_whole = |half: &str| !half.contains('.');
    let is_ambiguous = match separator {
        // `32 48.5` may be a latitude alone, and so may `32,8` and `32 48,5`.
        None => is_whole(latitude) && !longitude.starts_with(['+', '-']),
        Some(",") => {
            let may_be_decimals = longitude.chars().all(|digit| digit.is_ascii_digit());
            is_whole(latitude) && may_be_decimals && latitude.contains([' ', '°'])
        }
        Some(_) => false,
    };
    if is_ambiguous {
        return Err(PlaceError::Shape);
    }
    Ok([angle(latitude)?, angle(longitude)?])
}

/// Any comma that is left in it is a decimal mark.
fn angle(text: &str) -> Result<f64, PlaceError> {
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let numbers: Vec<&str> = unsigned.split([' ', '°']).filter(|it| !it.is_empty()).collect();
    if !(1..=3).contains(&numbers.len()) {
        return Err(PlaceError::Shape);
    }
    let mut degrees = 0.0;
    for (index, (number, per_degree)) in numbers.iter().zip([1.0, 60.0, 3600.0]).enumerate() {
        let value: f64 =
            number.replace(',', ".").parse().map_err(|_| PlaceError::Number((*number).into()))?;
        let is_last = index + 1 == numbers.len();
        if number.starts_with(['+', '-']) || !is_last && number.contains(['.', ',']) {
            return Err(PlaceError::Parts);
        }
        if index > 0 && value >= 60.0 {
            return Err(PlaceError::Minutes(value));
        }
        degrees += value / per_degree;
    }
    Ok(if text.starts_with('-') { -degrees } else { degrees })
}
