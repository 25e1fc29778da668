//! Tests of solo2.
