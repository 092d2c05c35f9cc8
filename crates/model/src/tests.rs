//! What the solver is handed. Refusals are tested through the public API, in `tests/input`.

use nalgebra::{Complex, DMatrix, dmatrix};

use crate::{Data, Matrices, Problem, Sparse, Terms, VertexId};

fn read(json: &str) -> Data {
    Problem::from_json(json.as_bytes()).unwrap().data
}

fn family(field: &str) -> Matrices {
    let Data::Matrices(matrices) = read(&format!(r#"{{"kind": "matrices", {field}}}"#)) else { panic!() };
    matrices
}

fn terms(matrices: Matrices) -> Vec<DMatrix<f64>> {
    match matrices.terms {
        Terms::Dense(terms) => terms,
        Terms::Factors { columns, starts } => {
            starts.windows(2).map(|span| columns.columns_range(span[0]..span[1])).map(|v| v * v.transpose()).collect()
        }
    }
}

fn incidence(fields: &str) -> (usize, Vec<Vec<(usize, f64)>>) {
    let Data::Incidence(incidence) = read(&format!(r#"{{"kind": "incidence", {fields}}}"#)) else { panic!() };
    let rows: Sparse = incidence.rows;
    (rows.width, (0..rows.lines()).map(|row| rows.entries(row).collect()).collect())
}

#[test]
fn the_three_forms_of_a_complex_family_agree() {
    let expected = [dmatrix![1., 2., 0., 3.; 2., 13., -3., 0.; 0., -3., 1., 2.; 3., 0., 2., 13.]];
    assert_eq!(terms(family(r#""vectors": [[1, [2, 3]]]"#)), expected);
    assert_eq!(terms(family(r#""factors": [[[[0, 1], [-3, 2]], [0, 0]]]"#)), expected);
    assert_eq!(terms(family(r#""matrices": [[[1, [2, -3]], [[2, 3], 13]]]"#)), expected);
}

#[test]
fn pairs_with_no_imaginary_part_are_real() {
    let matrices = family(r#""vectors": [[[1, 0], [2, 0]]], "whiten": true"#);
    assert!(!matrices.complex && matrices.whiten);
    assert_eq!(terms(matrices), [dmatrix![1., 2.; 2., 4.]]);
}

#[test]
fn an_item_without_factors_is_zero() {
    let found = terms(family(r#""factors": [[], [[1, 0], [0, 2]], []]"#));
    assert_eq!(found, [DMatrix::zeros(2, 2), dmatrix![1., 0.; 0., 4.], DMatrix::zeros(2, 2)]);
}

#[test]
fn a_matrix_is_held_as_given() {
    assert_eq!(terms(family(r#""matrices": [[[1, 2e-9], [0, 1]]]"#)), [dmatrix![1., 2e-9; 0., 1.]]);
}

#[test]
fn sets_are_sorted_and_a_repeated_member_counts_once() {
    let rows = vec![vec![(0, 1.), (3, 1.)], vec![], vec![(3, 1.)], vec![(1, 1.), (2, 1.)]];
    assert_eq!(incidence(r#""elements": 5, "sets": [[3, 0, 3.0], [], [3, 3], [2, 1]]"#), (5, rows));
}

#[test]
fn entries_are_sorted_and_added_and_no_zero_is_stored() {
    let expected = (3, vec![vec![(0, -1.), (2, 2.5)], vec![], vec![(1, 4.)], vec![]]);
    let entries = "[[2, 1, 4], [0, 2, 2], [1, 1, 7], [0, 0, -1], [0, 2, 0.5], [1, 1, -7], [3, 0, 0]]";
    assert_eq!(incidence(&format!(r#""shape": [4, 3], "entries": {entries}"#)), expected);
    assert_eq!(incidence(r#""rows": [[-1, 0, 2.5], [0, -0.0, 0], [0, 4, 0], [0, 0, 0]]"#), expected);
}

#[test]
fn vertices_are_numbered_by_first_mention() {
    let Data::Graph(graph) = read(r#"{"kind": "graph", "edges": [[7, "7"], [7.0, 7], [-1, "7"]]}"#) else { panic!() };
    assert_eq!(graph.ids, [VertexId::Integer(7), VertexId::Text("7".into()), VertexId::Integer(-1)]);
    assert_eq!((graph.vertices, graph.edges), (3, vec![[0, 1], [0, 0], [2, 1]]));
    assert_eq!(graph.weightings, [[1.0; 3]]);
}

#[test]
fn the_constructors_give_what_json_gives() {
    let same = |built: Result<Problem, _>, json: &str| {
        assert_eq!(
            format!("{:?}", built.map(|problem| problem.data)),
            format!("{:?}", Ok::<_, super::InputError>(read(json)))
        );
    };
    let wide = dmatrix![1., 0., 3.; 4., 5., 6.];
    let (one, i) = (Complex::new(1., 0.), Complex::new(0., 1.));
    same(Problem::from_vectors(&wide, true), r#"{"kind": "matrices", "vectors": [[1,0,3],[4,5,6]], "whiten": true}"#);
    same(Problem::from_rows(&wide), r#"{"kind": "incidence", "rows": [[1,0,3],[4,5,6]]}"#);
    same(
        Problem::from_factors(&[DMatrix::zeros(0, 0), wide], false),
        r#"{"kind": "matrices", "factors": [[], [[1,0,3],[4,5,6]]]}"#,
    );
    same(
        Problem::from_matrices(&[dmatrix![one, i; i.conj(), one]], false),
        r#"{"kind": "matrices", "matrices": [[[1, [0,1]], [[0,-1], 1]]]}"#,
    );
    same(Problem::from_sets(3, &[[2, 0]]), r#"{"kind": "incidence", "elements": 3, "sets": [[2,0]]}"#);
    same(Problem::from_edges(&[[5, 2]], &[vec![3.]]), r#"{"kind": "graph", "edges": [[5,2]], "weightings": [[3]]}"#);
}
