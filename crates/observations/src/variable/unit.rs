use std::borrow::Cow;

/// The endings of names, with their symbols and CF's units. A longer ending stands before one that
/// it ends in.
const ENDINGS: &[(&str, &str, &str)] = &[
    ("_mm_s", "mm/s", "mm/s"),
    ("_cm_s", "cm/s", "cm/s"),
    ("_m_s", "m/s", "m/s"),
    ("_s_m", "S/m", "S m-1"),
    ("_kg_m3", "kg/m³", "kg m-3"),
    ("_dbar", "dbar", "dbar"),
    ("_mbar", "mbar", "mbar"),
    ("_days", "days", "day"),
    ("_cm3", "cm³", "cm3"),
    ("_degc", "°C", "degree_Celsius"),
    ("_psu", "PSU", "1"),
    ("_deg", "°", "degree"),
    ("_inhg", "inHg", "inHg"),
    ("_counts", "counts", "count"),
    ("_percent", "%", "percent"),
    ("_bits", "bits", "1"),
    ("_ohm", "ohm", "ohm"),
    ("_min", "min", "min"),
    ("_khz", "kHz", "kHz"),
    ("_ppt", "ppt", "1e-3"),
    ("_db", "dB", "0.1 lg(re 1)"),
    ("_ma", "mA", "mA"),
    ("_km", "km", "km"),
    ("_na", "nA", "nA"),
    ("_us", "µs", "us"),
    ("_a", "A", "A"),
    ("_h", "h", "h"),
    ("_m", "m", "m"),
    ("_s", "s", "s"),
    ("_v", "V", "V"),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unit {
    /// For people. It is empty for a plain number.
    pub symbol: Cow<'static, str>,
    /// As CF and UDUNITS write it.
    pub cf: Cow<'static, str>,
}

impl Unit {
    /// Where the unit of a name starts, and which it is.
    pub(super) fn ending(name: &str) -> (usize, Self) {
        // Each reading of each dive comes here, and its last letter rules out most endings.
        let ends_alike = |ending: &str| ending.as_bytes().last() == name.as_bytes().last();
        let known = ENDINGS.iter().find(|(it, ..)| ends_alike(it) && name.ends_with(it));
        let &(ending, symbol, cf) = known.unwrap_or(&("", "", "1"));
        (name.len() - ending.len(), Self { symbol: symbol.into(), cf: cf.into() })
    }
}
