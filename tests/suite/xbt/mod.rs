//! Tests of xbt.
