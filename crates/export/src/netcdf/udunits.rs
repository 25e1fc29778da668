//! A user's label for a unit, as CF wants it.

/// Labels that UDUNITS would refuse or misread: to it, `C` is a coulomb and `mb` a millibarn.
const MEANT: &[(&str, &str)] = &[
    ("C", "degC"),
    ("°C", "degC"),
    ("deg C", "degC"),
    ("degc", "degC"),
    ("F", "degF"),
    ("°F", "degF"),
    ("°", "degree"),
    ("deg", "degree"),
    ("mb", "mbar"),
    ("psu", "1"),
    ("PSU", "1"),
    ("1", "1"),
    ("kn", "knot"),
    ("kt", "knot"),
    ("kts", "knot"),
    ("counts", "count"),
];
const PLAIN: &[&str] = &[
    "%",
    "percent",
    "ppm",
    "ppb",
    "degC",
    "degF",
    "degree",
    "degrees",
    "degree_C",
    "degree_Celsius",
    "celsius",
    "degrees_north",
    "degrees_east",
    "count",
    "min",
    "minute",
    "minutes",
    "h",
    "hour",
    "hours",
    "day",
    "days",
    "second",
    "seconds",
    "knot",
    "knots",
    "ft",
    "inHg",
    "psi",
    "atm",
    "lux",
    "byte",
    "bytes",
    "rpm",
    "volt",
    "volts",
    "meter",
    "meters",
    "metre",
    "metres",
];
const PREFIXED: &[&str] = &[
    "m", "s", "g", "A", "K", "mol", "Hz", "N", "Pa", "bar", "J", "W", "V", "S", "T", "L", "l",
    "ohm", "rad", "sr", "lx",
];
const PREFIXES: &[&str] = &["", "n", "u", "m", "c", "d", "h", "k", "M"];

/// `None` unless the label is surely one that UDUNITS reads as it was meant.
pub(super) fn of_label(label: &str) -> Option<String> {
    if let Some((_, meant)) = MEANT.iter().find(|(known, _)| *known == label) {
        return Some((*meant).to_owned());
    }
    let unit = label.replace(['µ', 'μ'], "u").replace('²', "2").replace('³', "3");
    let is_known = unit.strip_prefix("1/").unwrap_or(&unit).split(['/', ' ', '*']).all(is_factor);
    is_known.then_some(unit)
}

/// Such as `m`, `cm2` or `s^-1`.
fn is_factor(factor: &str) -> bool {
    let symbol = match factor.strip_suffix(|last: char| last.is_ascii_digit()) {
        Some(rest) => {
            let unsigned = rest.strip_suffix('-').unwrap_or(rest);
            unsigned.strip_suffix('^').unwrap_or(unsigned)
        }
        None => factor,
    };
    let has_prefix =
        |prefix: &&str| symbol.strip_prefix(prefix).is_some_and(|it| PREFIXED.contains(&it));
    PLAIN.contains(&symbol) || PREFIXES.iter().any(has_prefix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_passed_on_only_where_it_is_understood() {
        for same in ["hPa", "m2/Hz", "W m-2", "m s^-1", "mS/cm", "%", "1/s"] {
            assert_eq!(of_label(same).as_deref(), Some(same));
        }
        assert_eq!(
            ["°C", "mb", "µmol/kg"].map(|it| of_label(it).unwrap()),
            ["degC", "mbar", "umol/kg"]
        );
        assert_eq!(["NTU", "m/", "", "2", "m above sea"].map(of_label), [const { None }; 5]);
    }
}
