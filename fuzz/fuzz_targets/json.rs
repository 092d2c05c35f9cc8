#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| _ = signwalk::Job::from_json(bytes));
