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
    assert!(refusal(Layout::Edges, "a b 1\nb c -1").contains("row 2, column 3 is -1"));
}

#[test]
fn an_adjacency_matrix_may_have_a_diagonal_and_rounding() {
    let problem = read(Layout::Adjacency, ",a,b,c\na,9,1,0\nb,1.0000000001,9,2\nc,0,2,9\n");
    assert_eq!((&problem["edges"], &problem["weightings"]), (&json!([["a", "b"], ["b", "c"]]), &json!([[1.0, 2.0]])));
}

#[test]
fn what_is_not_an_adjacency_matrix_gets_advice() {
    for (text, advice) in [
        ("0 -1\n-1 0", "is no Laplacian: in row 1"),
        ("0 1 -2\n1 0 1\n-2 1 0", "row 1, column 3 has the negative weight -2"),
        (",b,a,c\na,1,0,2\nb,0,1,3\nc,3,2,0", "its columns in another order than its rows"),
        ("%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 1\n1 2", "the limit is"),
    ] {
        let refusal = refusal(Layout::Adjacency, text);
        assert!(refusal.contains(advice), "{refusal}");
    }
}

#[test]
fn a_laplacian_is_read_as_its_graph_and_a_surplus_is_pointed_out() {
    for (text, remark) in [
        ("3 -1 -2\n-1 1 0\n-2 0 2", "is a Laplacian"),
        ("3 -1 -2\n0 1 0\n0 0 2", "is a Laplacian"),
        ("3 -1 -2\n-1 1.5 0\n-2 0 2", "surplus on the diagonal, of up to 0.5 in 1 row"),
    ] {
        let problem = read(Layout::Adjacency, text);
        assert_eq!((&problem["edges"], &problem["weightings"]), (&json!([[0, 1], [0, 2]]), &json!([[1.0, 2.0]])));
        assert!(remarks(&problem).contains(remark), "{problem}");
    }
}

#[test]
fn a_matrix_that_is_not_symmetric_is_a_directed_graph_and_an_empty_row_a_vertex() {
    let problem = read(Layout::Adjacency, "0 1 0 0\n2 0 0 0\n0 0 0 0\n5 0 0 0");
    assert_eq!(problem["edges"], json!([[0, 1], [1, 0], [3, 0]]));
    assert_eq!((&problem["weightings"], &problem["vertices"]), (&json!([[1.0, 2.0, 5.0]]), &json!([2])));
    assert!(remarks(&problem).contains("directions were dropped; `repeats`"));
}

#[test]
fn matrices_with_different_edges_are_weightings_on_their_union() {
    let files: [(&str, &[u8]); 2] = [("one", b"0 1 0\n1 0 2\n0 2 0"), ("two", b",a,b,c\na,0,3,4\nb,3,0,0\nc,4,0,0")];
    let problem = read_all(&laid_out(Layout::Adjacency), &files).unwrap();
    assert_eq!(problem["edges"], json!([["a", "b"], ["b", "c"], ["a", "c"]]));
    assert_eq!(problem["weightings"], json!([[1.0, 2.0, 0.0], [3.0, 0.0, 4.0]]));
    assert_eq!(problem["weighting_names"], json!(["one", "two"]));
}

#[test]
fn a_matrix_that_is_given_as_a_list_of_edges_is_still_a_matrix() {
    for text in [
        "0 1 1\n1 0 0\n1 0 0",
        ",0,1,2\n0,0,1,1\n1,1,0,0\n2,1,0,0",
        "%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 1",
    ] {
        assert_eq!(read(Layout::Edges, text)["edges"], json!([[0, 1], [0, 2]]), "{text}");
    }
    assert_eq!(read(Layout::Edges, "1 2 3\n2 3 1\n3 1 2")["edges"], json!([[1, 2], [2, 3], [3, 1]]));
}
