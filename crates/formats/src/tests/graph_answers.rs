//! Answers as graph files, and the edges that a file marks as kept.

use serde_json::json;
use signwalk_certificate::{Answer, verify_answer};

use super::*;
use crate::{GraphFormat, answer_graph, answer_text, read_graph_answer};

const FORMATS: [(GraphFormat, &str); 4] = [
    (GraphFormat::Edges, "a.edges"),
    (GraphFormat::MatrixMarket, "a.mtx"),
    (GraphFormat::GraphMl, "a.graphml"),
    (GraphFormat::Gml, "a.gml"),
];

/// A complete graph on these vertices with one parallel edge and a loop, as CSV.
fn clique(names: &[&str], weightings: usize) -> String {
    let pairs = (0..names.len()).flat_map(|v| (0..v).map(move |u| (u, v))).chain([(1, 0), (2, 2)]);
    let row = |(index, (u, v)): (usize, (usize, usize))| {
        let [u, v] = [names[u], names[v]].map(|name| name.replace('"', "\"\""));
        let weights: String = (0..weightings).map(|j| format!(",{}e-7", 1 + (index + 3 * j) % 5)).collect();
        format!("\"{u}\",\"{v}\"{weights}\n")
    };
    format!("from,to{}\n", [",length", ",cost"][..weightings].concat())
        + &pairs.enumerate().map(row).collect::<String>()
}

fn read_back(problem: &Problem, name: &str, text: &str) -> Result<Answer, InputError> {
    read_graph_answer(problem, File { name: name.into(), bytes: text.into() }, 1 << 20)
}

#[test]
fn every_format_gives_back_an_answer_of_the_same_value_and_is_read_as_a_graph_with_those_vertices() {
    let awkward = ["São Paulo", "a\"b", "<x>&y;", "#7", "=1+1", "007", "p,q"];
    let numbered = ["1", "2", "3", "5", "8", "13", "21"];
    for (names, weightings, keep) in [(awkward, 1, None), (awkward, 2, Some(14.0)), (numbered, 1, Some(14.0))] {
        let (problem, solution) = solved(&Reading { keep, ..laid_out(Layout::Edges) }, clique(&names, weightings));
        let answer = solution.answer().unwrap();
        assert_eq!(read_back(&problem, "a.csv", &answer_text(&problem, &answer)).unwrap(), answer);
        for (format, file) in FORMATS {
            if format == GraphFormat::MatrixMarket && weightings > 1 {
                assert!(
                    answer_graph(&problem, &answer, format).unwrap_err().to_string().contains("several weightings")
                );
                continue;
            }
            let text = answer_graph(&problem, &answer, format).unwrap();
            let value = verify_answer(&problem, &read_back(&problem, file, &text).unwrap()).unwrap().value();
            assert!((value / solution.value() - 1.0).abs() < 1e-6, "{text}");
            if format != GraphFormat::MatrixMarket {
                let again = read_all(&laid_out(Layout::Edges), &[(file, text.as_bytes())]).unwrap();
                let ends = again["edges"].as_array().unwrap().iter().flat_map(|edge| edge.as_array().unwrap());
                let mut found: Vec<String> =
                    ends.map(|end| end.as_str().map_or(end.to_string(), String::from)).collect();
                found.sort();
                found.dedup();
                assert!(found.len() == 7 && found.iter().all(|name| names.contains(&&**name)), "{text}{found:?}");
            }
        }
    }
}

#[test]
fn a_matrix_keeps_the_vertices_numbers_and_an_edge_list_has_the_new_weights() {
    let problem = |edges: Value| {
        Problem::from_json(json!({"kind": "graph", "edges": edges, "weightings": [[2, 0.5]]}).to_string().as_bytes())
    };
    let answer =
        Answer::Sparsifier(signwalk_certificate::Reweighting { kept: vec![0, 1], multipliers: vec![1.5, 1.0] });
    let written = |edges: Value, format| answer_graph(&problem(edges).unwrap(), &answer, format).unwrap();
    assert!(written(json!([[4, 1], [1, 2]]), GraphFormat::MatrixMarket).ends_with("1.\n4 4 2\n2 1 0.5\n4 1 3.0\n"));
    assert!(written(json!([[3, 0], [0, 1]]), GraphFormat::MatrixMarket).ends_with("0.\n4 4 2\n2 1 0.5\n4 1 3.0\n"));
    assert!(written(json!([["x", 9], [9, 1]]), GraphFormat::MatrixMarket).contains("% row 1: x\n% row 2: 9\n"));
    assert_eq!(written(json!([["x", 9], [9, 1]]), GraphFormat::Edges), "# source target weight\nx 9 3.0\n9 1 0.5\n");
    assert!(GraphFormat::Gml.check(&problem(json!([["1", 2], [2, 1]])).unwrap()).is_err());
}

#[test]
fn a_file_that_is_no_answer_to_the_graph_is_refused_with_the_edge() {
    let (problem, _) = solved(&laid_out(Layout::Edges), "from,to,p,q\na,b,1,2\nb,c,1,1\nc,a,3,1\n");
    for (text, cause) in [
        ("a d 1 1\n", r#"between "a" and "d", and the graph has none"#),
        ("a b 1 2\nb a 1 2\n", "more often than the graph has"),
        ("a b 2 2\n", "no multiple of the graph's"),
        ("a b 1\n", "at line 1"),
        ("edge,source,target\n1,a,b\n", "at line 2"),
        ("edge,source,target\n0,a,b\n0,a,b\n", "twice"),
    ] {
        let message = read_back(&problem, "a.edges", text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_column_or_an_attribute_marks_the_edges_that_must_be_kept_and_is_no_weight() {
    let reading = Reading { must_keep: Some("main".into()), ..laid_out(Layout::Edges) };
    let graphml = r#"<graphml><key id="m" for="edge" attr.name="main" attr.type="boolean"><default>true</default></key><graph>
        <node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/>
        <edge source="b" target="c"><data key="m">False</data></edge><edge source="c" target="a"/></graph></graphml>"#;
    let gml = "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 main 1 ] \
               edge [ source 1 target 2 ] edge [ source 2 target 0 main \"yes\" ] ]";
    let layers = "layer,from,to,main\nx,a,b,1\nx,b,c,0\ny,c,a,1\ny,a,b,0\n";
    for text in ["from,to,main\na,b,yes\nb,c,\nc,a,X\n", "from,to,main\n1,2,1\n2,3,0\n3,1,1\n", graphml, gml, layers] {
        let problem = read_all(&reading, &[("g", text.as_bytes())]).unwrap();
        assert_eq!(problem["must_keep"], json!([0, 2]), "{text}");
        assert_eq!(problem["weightings"].is_null(), text != layers);
    }
    for (text, cause) in [
        ("from,to,main\na,b,1\nb,c,maybe\n", r#"is "maybe""#),
        ("from,to,other\na,b,1\n", r#"has no column "main""#),
        (&gml.replace("main", "other"), "no file has that"),
    ] {
        let message = read_all(&reading, &[("g", text.as_bytes())]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
