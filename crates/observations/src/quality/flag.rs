/// A quality flag, with Argo's number for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    Good = 1,
    ProbablyBad = 3,
    Bad = 4,
    Missing = 9,
}

impl Flag {
    pub const ALL: [Self; 4] = [Self::Good, Self::ProbablyBad, Self::Bad, Self::Missing];

    pub fn code(self) -> u8 {
        self as u8
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::ProbablyBad => "probably bad",
            Self::Bad => "bad",
            Self::Missing => "missing",
        }
    }

    /// Whether a test found fault with the value.
    pub fn is_suspect(self) -> bool {
        matches!(self, Self::ProbablyBad | Self::Bad)
    }
}
