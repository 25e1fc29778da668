#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| sbdshore_fuzz::webhook(input));
