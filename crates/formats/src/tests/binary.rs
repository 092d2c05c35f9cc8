use std::io::{Cursor, Write};

use proptest::prelude::*;
use serde_json::json;

use super::*;

pub(super) fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "{{'descr': '{descr}', 'fortran_order': {}, 'shape': ({shape}), }}\n",
        if fortran { "True" } else { "False" }
    );
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn bytes_of(numbers: &[u8]) -> Vec<u8> {
    npy("|u1", false, &format!("{},", numbers.len()), numbers)
}

pub(super) fn npz(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (key, bytes) in members {
        archive.start_file(format!("{key}.npy"), zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(super) fn sparse(format: &str, arrays: [(&'static str, &[u8]); 2]) -> Vec<u8> {
    let common = [
        ("format", npy("|S3", false, "", format.as_bytes())),
        ("shape", bytes_of(&[2, 3])),
        ("data", bytes_of(&[5, 7])),
    ];
    npz(&[&common[..], &arrays.map(|(key, numbers)| (key, bytes_of(numbers)))].concat())
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn every_type_order_and_byte_order_reads_back(rows in matrix((-100..100).prop_map(f64::from)), kind in 0..7usize, fortran: bool, big: bool) {
        let item = |x: f64| {
            let mut bytes = [&(x as i8).to_le_bytes()[..], &(x as i16).to_le_bytes(), &(x as i32).to_le_bytes(), &(x as i64).to_le_bytes(), &(x as f32).to_le_bytes(), &x.to_le_bytes(), &x.to_le_bytes()][kind].to_vec();
            if big { bytes.reverse() }
            bytes.extend(vec![0; if kind == 6 { 8 } else { 0 }]);
            bytes
        };
        let (height, width) = (rows.len(), rows[0].len());
        let data: Vec<u8> = (0..height * width).flat_map(|at| item(if fortran { rows[at % height][at / height] } else { rows[at / width][at % width] })).collect();
        let descr = format!("{}{}", if big { '>' } else { '<' }, ["i1", "i2", "i4", "i8", "f4", "f8", "c16"][kind]);
        prop_assert_eq!(&read(Layout::Vectors, npy(&descr, fortran, &format!("{height}, {width}"), &data))["vectors"], &json!(rows));
    }
}

#[test]
fn half_floats_booleans_and_stacks_are_read() {
    let halves = [0x3e00u16, 0xc000, 0x0001].map(u16::to_le_bytes).concat();
    assert_eq!(
        read(Layout::Vectors, npy("<f2", false, "1, 3", &halves))["vectors"],
        json!([[1.5, -2.0, 2f64.powi(-24)]])
    );
    assert_eq!(read(Layout::Vectors, npy("|b1", false, "2,", &[1, 0]))["vectors"], json!([[1.0], [0.0]]));
    let stack = read(Layout::Matrices, npy("|u1", true, "2, 2, 2", &[1, 5, 0, 1, 0, 1, 2, 6]));
    assert_eq!(stack["matrices"], json!([[[1.0, 0.0], [0.0, 2.0]], [[5.0, 1.0], [1.0, 6.0]]]));
    let archive =
        read(Layout::Matrices, npz(&[("b", npy("|u1", false, "1, 1", &[2])), ("a", npy("|u1", false, "1, 1", &[3]))]));
    assert_eq!((&archive["matrices"], &archive["names"]), (&json!([[[2.0]], [[3.0]]]), &json!(["b", "a"])));
}

#[test]
fn scipys_sparse_formats_give_one_matrix() {
    for archive in [
        sparse("csr", [("indptr", &[0, 1, 2]), ("indices", &[0, 2])]),
        sparse("csc", [("indptr", &[0, 1, 1, 2]), ("indices", &[0, 1])]),
        sparse("coo", [("row", &[0, 1]), ("col", &[0, 2])]),
    ] {
        assert_eq!(read(Layout::Incidence, archive)["entries"], json!([[0, 0, 5.0], [1, 2, 7.0]]));
    }
}

#[test]
fn entries_at_one_place_add_up_as_in_scipy() {
    for (descr, sum) in [("|b1", 1.0), ("|u1", 2.0)] {
        let archive = npz(&[
            ("format", npy("|S3", false, "", b"csr")),
            ("shape", bytes_of(&[1, 2])),
            ("data", npy(descr, false, "4,", &[1, 1, 0, 1])),
            ("indptr", bytes_of(&[0, 4])),
            ("indices", bytes_of(&[0, 1, 0, 0])),
        ]);
        assert_eq!(read(Layout::Vectors, archive)["vectors"], json!([[sum, 1.0]]));
    }
}

#[test]
fn what_is_not_numbers_is_refused() {
    assert!(refusal(Layout::Vectors, npy("|O", false, "1,", b"\x80\x03")).contains("pickled"));
    assert!(refusal(Layout::Vectors, npy("<U1", false, "1,", b"a\0\0\0")).contains("not numeric"));
    assert!(refusal(Layout::Vectors, npy("<f8", false, "99999999999, 99999999999", &[])).contains("cut short"));
    assert!(refusal(Layout::Vectors, npz(&[("big", vec![0; 2 << 20])])).contains("unpacks to more"));
}
