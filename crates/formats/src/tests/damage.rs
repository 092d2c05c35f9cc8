use proptest::prelude::*;

use super::binary::{npy, sparse};
use super::config;
use super::graph_files::{DIMACS, GML, GRAPHML, METIS, PAJEK};
use crate::fuzz_readers;

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("a.csv", b"Title\n,a,\"b, c\"\nx,0,1.5\ny,1.5,0\n# note\n".to_vec()),
        ("a.txt", b"0 1 2,5\n1 2 1\n2 0 3\n".to_vec()),
        ("a.mtx", b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 2 0\n2 1 0 1\n".to_vec()),
        ("a.mtx", b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n".to_vec()),
        ("a.hgr", b"2 3 11\n5 1 2\n6 2 3\n1\n1\n1\n".to_vec()),
        ("a.graphml", GRAPHML.into()),
        ("a.gml", GML.into()),
        ("a.net", PAJEK.into()),
        ("a.net", b"*Vertices 3 1\n*Matrix :1\n1 2\n*Arcslist :2 \"b\"\n1 2 3\n".to_vec()),
        ("a.graph", METIS.into()),
        ("a.gr", DIMACS.into()),
        ("out.a", b"% bip positive\n% 2 1 2\n1 1 2 1700000001\n1 2 1 1700000002\n".to_vec()),
        ("a.adjlist", b"a: b c\nb: a\nc: a\n".to_vec()),
        ("a.edges", b"1 1 2 1 3\n2 1 3 1 1\n1 2 3 2 4\n1 1 1 2 1\n".to_vec()),
        ("a.csv", b"w,Target,Source,Type\nkm,,,\n2,a,b,Directed\n1,b,c,Directed\n".to_vec()),
        ("a.txt", b"3 3\n2 -1 -1\n-1 1 0\n-1 0 1\n".to_vec()),
        ("a.npy", npy("<f2", true, "2, 2, 2", &[60; 16])),
        ("a.npz", sparse("csr", [("indptr", &[0, 1, 2]), ("indices", &[0, 2])])),
    ]
}

proptest! {
    #![proptest_config(config(10_000))]

    /// `fuzz_readers` asserts that whatever is read makes well-formed JSON.
    #[test]
    fn a_damaged_file_is_read_or_refused(
        (name, mut bytes) in prop::sample::select(samples()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, prop::sample::select(b"0129-.,;\"\n \t(#%*:[]<>/&e\xff\0".to_vec())), 1..5),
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
