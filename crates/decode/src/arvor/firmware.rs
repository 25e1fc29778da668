//! The firmware that is known, and how each differs.

/// A version of the float's program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Firmware {
    name: &'static str,
    pub(super) generation: Generation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Generation {
    /// Version 5.45, which sends a grounding's day negated.
    First,
    /// Version 5.47, with a clock offset and three more settings.
    Second,
    /// As the second, with samples in packets of other types.
    Rbr,
    /// The same, with mission settings whose layout is not known.
    LaterRbr,
    Deep,
}

const BY_CHECKSUM: [(u16, Firmware); 7] = [
    (0x97bc, Firmware { name: "5900A03", generation: Generation::First }),
    (0xb8c9, Firmware { name: "5900A04", generation: Generation::First }),
    (0x2c97, Firmware { name: "5900A05", generation: Generation::Second }),
    (0x3630, Firmware { name: "5900A05B", generation: Generation::Second }),
    (0xab9b, Firmware { name: "5900A06", generation: Generation::Rbr }),
    (0xa847, Firmware { name: "5900A07", generation: Generation::LaterRbr }),
    (0xfc75, Firmware { name: "5900A08", generation: Generation::LaterRbr }),
];

impl Firmware {
    /// A Deep names none, and is read as version 5.67.
    pub(super) const DEEP: Self = Self { name: "deep", generation: Generation::Deep };

    pub(super) fn of_checksum(checksum: u16) -> Option<Self> {
        BY_CHECKSUM.iter().find(|&&(known, _)| known == checksum).map(|&(_, firmware)| firmware)
    }

    /// NKE's name for it, such as `5900A04`, or `deep`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether it has an RBR CTD, whose sample packets are of unknown types.
    pub fn has_rbr_ctd(self) -> bool {
        matches!(self.generation, Generation::Rbr | Generation::LaterRbr)
    }
}
