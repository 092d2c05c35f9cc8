#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| signwalk::fuzz_readers("a.arff", &[b"@relation a\n", bytes].concat()));
