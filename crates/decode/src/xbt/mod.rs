//! Messages of XBT launchers.
