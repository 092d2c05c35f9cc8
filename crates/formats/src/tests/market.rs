use proptest::prelude::*;
use serde_json::json;

use super::*;

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn every_kind_of_matrix_market_file_reads_back(mut rows in matrix(-9.0..9.0), coordinate: bool, symmetry in 0..3usize) {
        if symmetry > 0 {
            let n = rows.len().min(rows[0].len());
            let sign = if symmetry == 1 { 1.0 } else { -1.0 };
            rows = (0..n).map(|i| (0..n).map(|j| rows[i][j] + sign * rows[j][i]).collect()).collect();
        }
        let places = (0..rows[0].len()).flat_map(|j| (0..rows.len()).map(move |i| (i, j)));
        let stored = places.filter(|&(i, j)| symmetry == 0 || i >= j + symmetry - 1);
        let lines: Vec<String> = stored.map(|(i, j)| if coordinate { format!(" {}\t{}  {:e}", i + 1, j + 1, rows[i][j]) } else { rows[i][j].to_string() }).collect();
        let (format, count) = if coordinate { ("Coordinate", lines.len().to_string()) } else { ("array", String::new()) };
        let symmetry = ["general", "symmetric", "skew-symmetric"][symmetry];
        let text = format!("%%MatrixMarket  MATRIX {format} real {symmetry}\r\n% note\r\n\r\n{} {} {count}\r\n{}", rows.len(), rows[0].len(), lines.join("\r\n\r\n"));
        prop_assert_eq!(&read(Layout::Vectors, text)["vectors"], &json!(rows));
    }

    #[test]
    fn a_hypergraph_reads_back(nets in prop::collection::vec(prop::collection::btree_set(0..9usize, 1..5), 1..6), format in prop::sample::select(vec![0, 1, 10, 11])) {
        let net = |net: &std::collections::BTreeSet<usize>| net.iter().fold("7 ".repeat(format % 10), |line, pin| format!("{line}{} ", pin + 1));
        let text = format!("% note\n{} 9 {format}\n{}\n{}", nets.len(), nets.iter().map(net).collect::<Vec<_>>().join("\n"), "2\n".repeat(9 * (format / 10)));
        let problem = read_all(&laid_out(Layout::Incidence), &[("a.hgr", text.as_bytes())]).unwrap();
        let entries: Vec<_> = nets.iter().enumerate().flat_map(|(row, net)| net.iter().map(move |&pin| (row, pin, 1.0))).collect();
        prop_assert_eq!((&problem["entries"], problem["remarks"].is_null()), (&json!(entries), format == 0));
    }
}

#[test]
fn hermitian_and_pattern_files_fill_their_other_triangle() {
    let hermitian = read(Layout::Matrices, "%%MatrixMarket matrix array complex hermitian\n2 2\n2 0\n0 1\n3 0\n");
    assert_eq!(hermitian["matrices"], json!([[[2.0, [0.0, -1.0]], [[0.0, 1.0], 3.0]]]));
    let pattern = read(Layout::Vectors, "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n");
    assert_eq!(pattern["vectors"], json!([[0.0, 1.0], [1.0, 0.0]]));
}

#[test]
fn faults_are_named_by_their_line() {
    for (rest, message) in [
        ("2 2 2\n1 1 1\n", "declares 2 entries and has 1"),
        ("2 2 1\n3 1 1\n", "line 3 has 3, which is not from 1 to 2"),
        ("2 2 1\n1 1 x\n", "line 3 has \"x\""),
        ("2 2 1\n1 1 1\n2 2 1\n", "line 4 has more than the 1 entries"),
        ("2 2 1\n1 2 nan\n", "row 1, column 2 is not finite"),
        ("100000 100000 0\n", "the limit is"),
    ] {
        let refusal = refusal(Layout::Vectors, format!("%%MatrixMarket matrix coordinate integer general\n{rest}"));
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn a_blank_line_is_an_empty_net_only_where_the_counts_say_so() {
    let entries = |text: &str| {
        let problem = read_all(&laid_out(Layout::Incidence), &[("a.hgr", text.as_bytes())]);
        problem.map(|problem| problem["entries"].clone()).map_err(|error| error.to_string())
    };
    for with_an_empty_net in ["3 2 10\n1\n\n2\n1\n1\n", "3 2\n1\n\n2\n\n"] {
        assert_eq!(entries(with_an_empty_net).unwrap(), json!([[0, 0, 1.0], [2, 1, 1.0]]));
    }
    for spaced in ["\n2 2 10\n\n1\n\n2\n\n1\n1\n", "2 2\n1\n\n2\n"] {
        assert_eq!(entries(spaced).unwrap(), json!([[0, 0, 1.0], [1, 1, 1.0]]));
    }
    assert!(entries("3 2 10\n1\n2\n1\n1\n").unwrap_err().contains("3 nets and 2 vertex weights"));
    assert!(entries("1 2\n1\n\n2\n").unwrap_err().contains("line 4 goes on"));
}
