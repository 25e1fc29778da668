//! The name that the gateway gives to a payload, as people save it.

use crate::Imei;

/// The IMEI and MOMSN in a name such as `<IMEI>_<MOMSN>.sbd`. Anything may stand before them, and
/// the mark of a second copy after them, as in `…_000123 (1).sbd`.
pub(crate) fn parse_file_name(name: &str) -> Option<(Imei, u16)> {
    let (stem, _) = name.rsplit_once('.').filter(|(_, end)| end.eq_ignore_ascii_case("sbd"))?;
    let is_no_digit = |character: char| !character.is_ascii_digit();
    stem.rmatch_indices('_').find_map(|(place, _)| {
        let imei = stem[..place].rsplit(is_no_digit).next()?;
        let momsn = stem[place + 1..].split(is_no_digit).next()?;
        let mark = &stem[place + 1 + momsn.len()..];
        // Otherwise the start of a date would pass for a MOMSN.
        let is_copy = momsn.len() == 6 && mark.bytes().filter(u8::is_ascii_digit).count() <= 2;
        (mark.is_empty() || is_copy).then_some((imei.parse().ok()?, momsn.parse().ok()?))
    })
}

#[cfg(test)]
mod tests {
    use super::parse_file_name;

    #[test]
    fn a_second_copy_keeps_its_imei_and_momsn() {
        let parse = |end: &str| parse_file_name(&format!("7-300234010000440_{end}"));
        for end in [
            "000123.sbd",
            "000123 (1).SBD",
            "000123[2].sbd",
            "000123-1.sbd",
            "000123_1.sbd",
            "000123 copy 2.sbd",
        ] {
            assert_eq!(parse(end), Some(("300234010000440".parse().unwrap(), 123)), "{end}");
        }
        for end in ["000123.txt", "070000.sbd", "(1).sbd", "2024-01-05.sbd", "010524_1200.sbd"] {
            assert_eq!(parse(end), None, "{end}");
        }
    }
}
