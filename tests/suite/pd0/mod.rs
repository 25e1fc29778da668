//! Tests of pd0.
