pub(super) use super::raw::Raw as Solo2;
