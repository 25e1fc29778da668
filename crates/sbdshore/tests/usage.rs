//! Exit codes. This file also makes `cargo test` build the program that `tests/` drives.

use std::process::Command;

#[test]
fn wrong_usage_exits_with_2_and_a_failure_with_1() {
    let code = |args: &[&str]| {
        Command::new(env!("CARGO_BIN_EXE_sbdshore")).args(args).output().unwrap().status.code()
    };
    assert_eq!(code(&["--version"]), Some(0));
    assert_eq!(code(&[]), Some(2));
    assert_eq!(code(&["decode", "--platform", "kayak", "x.sbd"]), Some(2));
    assert_eq!(code(&["check", "--config", "no/such/station.toml"]), Some(1));
}
