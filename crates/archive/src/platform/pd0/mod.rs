pub(super) use super::raw::Raw as Pd0;
