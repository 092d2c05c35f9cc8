//! Graphs in formats of their own.

use std::io::Write;

use serde_json::json;

use super::*;

pub const GRAPHML: &str = r#"<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight"><default>4</default></key>
<key id="t" for="edge" attr.name="toll"/>
<graph edgedefault="undirected">
<edge source="K&#246;ln" target="A &amp; B"><data key="w"> 2.5 </data><data key="t">7</data></edge>
<node id="Köln"/><node id="A &amp; B"/>
<node id="far"><graph><node id="3"/></graph></node>
<edge source="3" target="Köln"/>
</graph></graphml>"#;

pub const GML: &str = r#"Creator "a [test]"
# a comment
graph [
  node [ id 7 label "K&#246;ln" graphics [ id 1 label "box" ] ]
  node [ id 8 label "A & B" ] node [ id 9 label "far" ] node [ id 1 label 3 ]
  edge [ value 2.5 source 7 target 8 toll 7 ]
  edge [ source 1 target 7 value 4 ]
]"#;

pub const PAJEK: &str = r#"% a comment
*Network roads
*Vertices 4
1 "K&#246;ln" 0.1 0.2 box
2 "A & B"
4 far
*Arcs
*Edges
1 2 2.5 c Red
3 1 4
"#;

pub const METIS: &str = "% a comment\n4 2 111 2\n9 8 7 2 5 4 6\n9 8 7 1 5\n9 8 7\n% another\n9 8 7 1 6\n";
pub const DIMACS: &str = "c a comment\np max 4 2\nn 1 s\nn 4 t\na 1 2 5\na 1 4 6\n";

fn read_named(name: &str, text: &str) -> Result<Value, InputError> {
    read_all(&Reading::default(), &[(name, text.as_bytes())])
}

fn graph_of(problem: &Value) -> Value {
    json!([problem["edges"], problem["weightings"], problem["vertices"]])
}

#[test]
fn a_file_that_says_what_it_is_needs_no_layout_however_it_is_saved() {
    let named = json!([[["Köln", "A & B"], [3, "Köln"]], [[2.5, 4.0]], ["far"]]);
    let numbered = json!([[[1, 2], [1, 4]], [[5.0, 6.0]], [3]]);
    for (name, text, graph) in [
        ("a", GRAPHML, &named),
        ("a", GML, &named),
        ("a", PAJEK, &named),
        ("a.graph", METIS, &numbered),
        ("a", DIMACS, &numbered),
    ] {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        let for_windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16: Vec<u8> = for_windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into(), packer.finish().unwrap(), for_windows.into_bytes(), utf16] {
            assert_eq!(&graph_of(&read_all(&Reading::default(), &[(name, &bytes)]).unwrap()), graph, "{text}");
        }
    }
    assert_eq!(read_named("a.csv", "1,2\n2,3").unwrap_err().code(), "missing_field");
}

#[test]
fn other_attributes_are_pointed_out_and_chosen_with_columns() {
    for text in [GRAPHML, GML] {
        assert!(remarks(&read_named("a", text).unwrap()).contains("\"toll\" was ignored"));
        let reading = Reading { columns: vec!["toll".into()], ..Reading::default() };
        let problem = read_all(&reading, &[("a", text.as_bytes())]).unwrap();
        assert_eq!((&problem["weightings"], &problem["weighting_names"]), (&json!([[7.0, 0.0]]), &json!(["toll"])));
    }
}

#[test]
fn a_directed_file_is_said_to_lose_its_directions() {
    let is_said = |text: &str| remarks(&read_named("a", text).unwrap()).contains("directions were dropped; `repeats`");
    for text in [
        &GRAPHML.replace("undirected", "directed"),
        &GML.replace("graph [", "graph [ directed 1"),
        &PAJEK.replace("*Edges\n", ""),
        DIMACS,
        "% asym unweighted\n1 2\n2 3",
        "Source,Target,Type\na,b,Undirected\nb,c,Directed",
    ] {
        assert!(is_said(text), "{text}");
    }
    assert!(![GRAPHML, GML, PAJEK, "p edge 3 2\ne 1 2\ne 2 3"].into_iter().any(is_said));
}

#[test]
fn vertices_go_by_their_labels_unless_two_share_one() {
    let graphml = |second: &str| {
        format!(
            r#"<graphml><key id="k" for="node" attr.name="name"/><graph><node id="n0"><data key="k">a &lt; b</data></node>
            <node id="n1"><data key="k">{second}</data></node><edge source="n0" target="n1"/></graph></graphml>"#
        )
    };
    for (text, edges) in [
        (graphml("c"), json!([["a < b", "c"]])),
        (graphml("<![CDATA[a < b]]>"), json!([["n0", "n1"]])),
        (GML.replace("far", "3"), json!([[7, 8], [1, 7]])),
        (PAJEK.replace("far", "3"), json!([[1, 2], [3, 1]])),
    ] {
        assert_eq!(read_named("a", &text).unwrap()["edges"], edges, "{text}");
    }
}

#[test]
fn pajek_has_lists_matrices_two_modes_and_relations() {
    for (text, graph) in [
        ("*vertices 3\n*edgeslist\n1 2 3", json!([[[1, 2], [1, 3]], [[1.0, 1.0]], null])),
        ("*Vertices 3\n*Matrix\n0 2 0\n2 0 3\n0 3 0", json!([[[1, 2], [2, 3]], [[2.0, 3.0]], null])),
        ("*Vertices 5 2\n*Matrix\n4 0 0\n0 0 5", json!([[[1, 3], [2, 5]], [[4.0, 5.0]], [4]])),
        ("*Vertices 3\n*Arcs :1 \"a\"\n1 2 2\n2: 2 3 4", json!([[[1, 2], [2, 3]], [[2.0, 0.0], [0.0, 4.0]], null])),
        ("*Vertices 2\n*Edges\n1 2 c Red\n*Partition p\n*Vertices 2\n1\n2", json!([[[1, 2]], [[1.0]], null])),
    ] {
        assert_eq!(graph_of(&read_named("a", text).unwrap()), graph, "{text}");
    }
}

#[test]
fn metis_and_adjacency_lists_give_each_edge_once_whatever_their_names() {
    for text in ["5 4\n2 4\n1 4 5\n\n1 2\n2\n", "1 2 4\n2 1 4 5\n3\n4 1 2\n5 2", "1: 2, 4\n2: 4, 5\n3:"] {
        let problem = read(Layout::Edges, text);
        assert_eq!(graph_of(&problem), json!([[[1, 2], [1, 4], [2, 4], [2, 5]], null, [3]]), "{text}");
        assert!(problem["repeats"].is_null());
    }
    assert_eq!(read_named("a.adjlist", "a b c\nb c\nc").unwrap()["edges"], json!([["a", "b"], ["a", "c"], ["b", "c"]]));
    assert_eq!(read_named("a.graph", "1 2\n2 3\n3 1").unwrap()["edges"], json!([[1, 2], [2, 3], [3, 1]]));
}

#[test]
fn konect_keeps_two_sides_apart_and_leaves_times_out() {
    let problem = read_named("out.a", "% bip positive\n% 3 2 2\n1 1 5 10\n1 2 6 20\n2 1 7 30\n").unwrap();
    assert_eq!(problem["edges"], json!([["left 1", "right 1"], ["left 1", "right 2"], ["left 2", "right 1"]]));
    assert_eq!(problem["weightings"], json!([[5.0, 6.0, 7.0]]));
    assert!(remarks(&problem).contains("column 4 (Unix times)") && !remarks(&problem).contains("comment"));
}

#[test]
fn a_faulty_file_is_refused_with_its_line_and_the_cause() {
    for (name, text, message) in [
        ("a", GRAPHML.replace("2.5", "-1"), "a at line 6 has the weight \"-1\". A weight cannot be negative"),
        ("a", GRAPHML.replace("</graph></graphml>", ""), "is cut short"),
        ("a", GRAPHML.replace("\"far\"", "\"3\""), "at line 8 declares the node \"3\" a second time"),
        ("a", GRAPHML.replace("<edge source=\"3\"", "<hyperedge"), "at line 9 has a hyperedge"),
        ("a", GML.replace("source 1 ", ""), "at line 7 has an edge that lacks its source"),
        ("a", GML.replace("value 4", "value \"x\""), "at line 7 has the value \"x\", which is not a number"),
        ("a", PAJEK.replace("3 1 4", "5 1 4"), "at line 10 has 5, which is not from 1 to 4"),
        ("a", PAJEK.replace("2.5", "2,5"), "at line 9 has \"2,5\" where a weight must be"),
        ("a.graph", METIS.replace("1 6", "1 7"), "at line 3 gives vertex 1 the neighbour 4, which does not list 1"),
        ("a.graph", "4 4\n2 3\n1\n".into(), "is cut short: it declares 4 vertices and has 2"),
        ("a", DIMACS.replace("a 1 4 6\n", ""), "is cut short: it declares 2 edges and has 1"),
        ("a", "p cnf 3 1\n1 -2 0".into(), "a DIMACS problem with no graph"),
    ] {
        let refusal = read_named(name, &text).unwrap_err().to_string();
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn no_entity_is_expanded_and_nothing_outside_is_opened() {
    let with_type =
        |declaration: &str| GRAPHML.replacen("<graphml", &format!("<!DOCTYPE graphml {declaration}><graphml"), 1);
    let refusal = |text: String| read_named("a", &text).unwrap_err().to_string();
    assert!(refusal(with_type("[<!ENTITY e SYSTEM \"other.xml\">]")).contains("declares entities"));
    assert!(refusal(GRAPHML.replace("2.5", "&e;")).contains("at line 6 is not well-formed XML"));
    assert!(refusal(GRAPHML.replace("<graph>", "<locator href=\"other.xml\"/><graph>")).contains("never opened"));
    assert_eq!(read_named("a", &with_type("SYSTEM \"graphml.dtd\"")).unwrap()["vertices"], json!(["far"]));
}

#[test]
fn sizes_and_nesting_are_bounded() {
    let long_name = format!("*Vertices 2\n1 {}\n*Edgeslist\n1{}", "x".repeat(2000), " 2".repeat(2000));
    let many_relations: String = (1..600).map(|k| format!("{k}: {k} 600\n")).collect();
    for (name, text) in [
        ("a", "*Vertices 4000000000\n*Edges\n1 2"),
        ("a", "p edge 900000 1\ne 1 2"),
        ("a.graph", "4000000000 2\n2 3\n1\n1"),
        ("a", &long_name),
        ("a", &format!("*Vertices 600\n*Edges\n{many_relations}")),
    ] {
        let refusal = read_named(name, text).unwrap_err();
        assert!(refusal.code() == "too_large", "{refusal}");
    }
    for text in [format!("graph [ {}", "a [ ".repeat(50_000)), format!("<graphml>{}", "<a>".repeat(50_000))] {
        assert!(read_named("a", &text).unwrap_err().to_string().contains("nests more than 100"));
    }
}

#[test]
fn formats_that_are_not_read_are_refused_by_name() {
    for (text, name) in [
        ("<?xml version=\"1.0\"?>\n<gexf><graph/></gexf>", "GEXF"),
        ("function mpc = case2\nmpc.branch = [\n1 2 0.1;\n];", "MATPOWER"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\n1 2 900 ;", "TNTP"),
        ("NAME: two\nDIMENSION: 2\nNODE_COORD_SECTION\n1 4 5\n2 6 7\n", "TSPLIB"),
        ("graph G {\na -- b\n}", "Graphviz"),
    ] {
        for refusal in [read_named("a", text).unwrap_err().to_string(), refusal(Layout::Edges, text)] {
            assert!(refusal.contains(name) && refusal.contains("does not read. "), "{refusal}");
        }
    }
}
