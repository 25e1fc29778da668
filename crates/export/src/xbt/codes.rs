//! The XBT entries of WMO code tables 1770 and 4770.

/// Depth in metres is `a t - b t²`, after `t` seconds.
pub(super) struct Probe {
    pub(super) name: &'static str,
    pub(super) a: f64,
    pub(super) b: f64,
}

pub(super) fn probe(code: u16) -> Option<Probe> {
    let name = match code {
        1 | 2 => "Sippican T-4",
        11 => "Sippican T-5",
        21 => "Sippican Fast Deep",
        31 | 32 => "Sippican T-6",
        41 | 42 => "Sippican T-7",
        51 | 52 => "Sippican Deep Blue",
        61 => "Sippican T-10",
        71 => "Sippican T-11",
        201 | 202 => "TSK T-4",
        211 | 212 => "TSK T-6",
        221 | 222 => "TSK T-7",
        231 => "TSK T-5",
        241 => "TSK T-10",
        251 | 252 => "TSK Deep Blue",
        _ => return None,
    };
    let (a, b) = match code {
        11 | 231 => (6.828, 0.00182),
        21 => (6.346, 0.00182),
        61 | 241 => (6.301, 0.00216),
        71 => (1.7779, 0.000255),
        // The others have two codes: for the makers' fall rate, and for that of 1995.
        _ if code % 10 == 1 => (6.472, 0.00216),
        _ => (6.691, 0.00225),
    };
    Some(Probe { name, a, b })
}

pub(super) fn recorder(code: u16) -> Option<&'static str> {
    Some(match code {
        3 => "Sippican MK-9",
        5 => "Sippican MK-12",
        6 => "Sippican MK-21",
        46 => "TSK MK-130",
        70 => "Devil-1",
        71 => "Devil-2",
        72 => "Quoll",
        _ => return None,
    })
}
