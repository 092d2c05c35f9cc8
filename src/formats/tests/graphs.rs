use serde_json::json;

use super::*;

#[test]
fn a_list_of_edges_keeps_its_vertices_names() {
    let problem = read(Layout::Edges, "from;to;road;rail\nNew York;Köln;1,5;2\nKöln;007;3;4\n");
    assert_eq!(
        (&problem["edges"], &problem["weightings"]),
        (&json!([["New York", "Köln"], ["Köln", "007"]]), &json!([[1.5, 3.0], [2.0, 4.0]]))
    );
    for text in [
        "0 1\n1 2\n2 3\n3 4",
        "u,v\n0,1\n1,2\n2,3\n3,4",
        "0.0e+00 1.0e+00\n1 2\n2 3\n3 4",
        ",u,v\n0,0,1\n1,1,2\n2,2,3\n3,3,4",
    ] {
        assert_eq!(read(Layout::Edges, text)["edges"], json!([[0, 1], [1, 2], [2, 3], [3, 4]]), "{text}");
    }
    assert_eq!(read(Layout::Edges, "a b\nb c")["edges"], json!([["a", "b"], ["b", "c"]]));
    assert!(refusal(Layout::Edges, "a b 1\nb c 0").contains("row 2, column 3 is 0"));
}

#[test]
fn an_adjacency_matrix_may_have_a_diagonal_and_rounding() {
    let problem = read(Layout::Adjacency, ",a,b,c\na,9,1,0\nb,1.0000000001,9,2\nc,0,2,9\n");
    assert_eq!((&problem["edges"], &problem["weightings"]), (&json!([["a", "b"], ["b", "c"]]), &json!([[1.0, 2.0]])));
}

#[test]
fn what_is_not_an_adjacency_matrix_gets_advice() {
    for (text, advice) in [
        ("1 -1\n-1 1", "Laplacian"),
        ("0 1 -2\n1 0 1\n-2 1 0", "row 1, column 3 has the negative weight -2"),
        ("0 1\n2 0", "average the matrix with its transpose"),
        ("0 1 0\n1 0 0\n0 0 0", "no edge in row 3"),
    ] {
        let refusal = refusal(Layout::Adjacency, text);
        assert!(refusal.contains(advice), "{refusal}");
    }
    let files: [(&str, &[u8]); 2] = [("one", b"0 1 1\n1 0 1\n1 1 0"), ("two", b"0 1 0\n1 0 1\n0 1 0")];
    let refusal = read_all(&laid_out(Layout::Adjacency), &files).unwrap_err().to_string();
    assert!(refusal.starts_with("two and one have different edges: only one joins 0 and 2"), "{refusal}");
}
