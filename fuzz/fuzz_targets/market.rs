#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| signwalk::fuzz_readers("a.mtx", &[b"%%MatrixMarket matrix ", bytes].concat()));
