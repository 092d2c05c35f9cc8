use proptest::prelude::*;

use super::binary::{npy, sparse};
use super::config;
use crate::formats::fuzz_readers;

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.csv", b"Title\n,a,\"b, c\"\nx,0,1.5\ny,1.5,0\n# note\n".to_vec()),
        ("a.txt", b"0 1 2,5\n1 2 1\n2 0 3\n".to_vec()),
        ("a.mtx", b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 2 0\n2 1 0 1\n".to_vec()),
        ("a.mtx", b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n".to_vec()),
        ("a.hgr", b"2 3 11\n5 1 2\n6 2 3\n1\n1\n1\n".to_vec()),
        ("a.npy", npy("<f2", true, "2, 2, 2", &[60; 16])),
        ("a.npz", sparse("csr", [("indptr", &[0, 1, 2]), ("indices", &[0, 2])])),
    ]
}

proptest! {
    #![proptest_config(config(4000))]

    /// `fuzz_readers` asserts that whatever is read makes well-formed JSON.
    #[test]
    fn a_damaged_file_is_read_or_refused(
        (name, mut bytes) in prop::sample::select(samples()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, prop::sample::select(b"0129-.,;\"\n \t(#e\xff\0".to_vec())), 1..5),
    ) {
        for (place, edit, byte) in edits {
            let at = place.index(bytes.len() + 1);
            match edit {
                0 => bytes.insert(at, byte),
                1 if at < bytes.len() => bytes[at] = byte,
                2 if at < bytes.len() => _ = bytes.remove(at),
                _ => bytes.truncate(at),
            }
        }
        fuzz_readers(name, &bytes);
    }
}
