pub(super) use super::raw::Raw as Xbt;
