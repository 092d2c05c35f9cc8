#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(signwalk::Job::from_json(bytes)));
