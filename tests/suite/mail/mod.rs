//! Mail as real servers and people handle it.

mod secrets;
