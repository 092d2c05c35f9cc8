//! Lists of edges as people and their programs save them.

use serde_json::json;
use signwalk_model::Repeats;

use super::*;

fn read_with(reading: Reading, text: &str) -> Value {
    read_all(&Reading { layout: Some(Layout::Edges), ..reading }, &[("file", text.as_bytes())]).unwrap()
}

fn with_layer(choice: &str) -> Reading {
    Reading { layer: choice.split(',').map(str::to_owned).collect(), ..Reading::default() }
}

#[test]
fn the_ends_and_the_weights_are_found_among_other_columns() {
    for (text, remark) in [
        ("km,to,from\n2,b,a\n3,c,b", ""),
        ("source_id,target_id,km\na,b,2\nb,c,3", ""),
        ("user_id,item_id,km\na,b,2\nb,c,3", ""),
        ("Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,2\nb,c,Undirected,1,x,3", ""),
        ("from to km\ne1 a b 2\ne2 b c 3", ""),
        ("name,friend,km\na,b,2\nb,c,3", "was taken for vertices"),
        ("from,to,road,km\na,b,A1,2\nb,c,B7,3", "\"road\" (no numbers)"),
        ("source,target,key,km\na,b,0,2\nb,c,0,3", "\"key\" (ids)"),
        (
            "a b 2 1700000001\nb c 3 1700000002",
            "column 4 (Unix times); to weigh by a column, add it to 1,2 in `columns`",
        ),
        ("from,to,length\n,,-\na,b,2\nb,c,3", "row 2 was taken for units"),
        ("Roads\nfrom,to,length\ntown,town,km\na,b,2\nb,c,3", "row 3 was taken for units"),
        ("3 2\na b 2\nb c 3", "taken to count the vertices or edges"),
        ("3\n2\na b 2\nb c 3", "above row 3 was taken to count"),
    ] {
        let problem = read(Layout::Edges, text);
        assert_eq!(problem["edges"], json!([["a", "b"], ["b", "c"]]), "{text}");
        assert_eq!(problem["weightings"], json!([[2.0, 3.0]]), "{text}");
        let remarks = remarks(&problem);
        assert!(remarks.contains(remark) && remarks.is_empty() == remark.is_empty(), "{text}: {remarks}");
    }
}

#[test]
fn large_weights_are_not_taken_for_times_if_they_are_round_or_chosen() {
    assert_eq!(read(Layout::Edges, "a b 1e9\nb c 2e9")["weightings"], json!([[1e9, 2e9]]));
    let chosen = Reading { columns: vec!["1-3".into()], ..Reading::default() };
    assert_eq!(read_with(chosen, "a b 1700000001")["weightings"], json!([[1_700_000_001.0]]));
}

#[test]
fn a_first_row_that_could_be_an_edge_is_never_settled_in_silence() {
    for (text, edges, remark) in [
        ("x y 1\na b 2\nb c 3", 3, "taken for an edge; `header`"),
        ("v1 v2\nv3 v4\nv4 v5", 3, "taken for an edge; `header`"),
        ("a b\nc d\nd e", 2, "taken for a header; `header`"),
        ("4 5\n1 2\n1 3\n1 4\n2 3\n2 4", 5, "taken to count the vertices or edges; `skip`"),
        ("4 3\n3 2\n2 1\n1 4", 4, "taken for an edge; `skip`"),
        ("4 vertices\n1 2\n2 3\n3 4", 4, "the only one with a name among numbers"),
        ("0.5 1 2\n0.25 2 3", 2, "has a fraction"),
        ("0,1\na,b\nb,c", 2, "taken for a header; `header`"),
        ("from,to\n1,2\nfrom,to\n2,3", 2, "the header comes again"),
    ] {
        let problem = read(Layout::Edges, text);
        assert_eq!(problem["edges"].as_array().unwrap().len(), edges, "{text}");
        assert!(remarks(&problem).contains(remark), "{text}: {problem}");
    }
}

#[test]
fn columns_that_may_hold_no_vertices_are_pointed_out() {
    for (text, remark) in [
        ("e 1 2\ne 2 3\ne 3 1", "column 1 has only words such as \"e\""),
        ("1 -> 2\n2 -> 3\n3 -> 1", "column 2 has only words such as \"->\""),
        ("weight,a,b\n2,5,6\n4,6,7", "column 1 is headed \"weight\""),
        ("1700000001 5 6\n1700000021 6 7", "column 1 looks like Unix times"),
        ("1 0 1\n0 1 1\n1 1 0\n0 0 1", "it may be a matrix"),
        ("0 1 2 3 4\n1 2 3 4 0", "if its columns are the edges"),
    ] {
        assert!(remarks(&read(Layout::Edges, text)).contains(remark), "{text}");
    }
}

#[test]
fn rows_that_are_no_edges_are_refused_rather_than_made_to_fit() {
    for (text, message) in [
        ("a b c d\nb c\nc d\nd e", "at row 1 has 4 cells"),
        ("a b\nb c 2\nc d 3", "at row 1 has 2 cells"),
        ("(1, 2)\n(2, 3)\n(3, 1)", "starts with a bracket"),
        ("{\"links\": [[1, 2],\n[2, 3]]}", "is a graph in JSON"),
        ("New York Boston {}\nNew York Albany {}", "at row 1 has 3 words"),
    ] {
        assert!(refusal(Layout::Edges, text).contains(message), "{text}");
    }
}

#[test]
fn pairs_count_once_where_every_edge_is_listed_both_ways_with_one_weight() {
    let both_ways = "1 2 5\n2 3 6\n3 3 1\n2 1 5\n3 2 6";
    let problem = read(Layout::Edges, both_ways);
    assert!(problem["repeats"] == "once" && remarks(&problem).contains("both ways"));
    assert_eq!(problem["edges"].as_array().unwrap().len(), 5);
    for text in [both_ways.replace("3 2 6", "3 2 7"), both_ways.replace("3 2 6", "2 3 6")] {
        assert!(read(Layout::Edges, text)["repeats"].is_null());
    }
    let told = read_with(Reading { repeats: Some(Repeats::Add), ..Reading::default() }, both_ways);
    assert!(told["repeats"] == "add" && told["remarks"].is_null());
}

#[test]
fn several_files_are_weightings_on_the_union_of_their_edges() {
    let files: [(&str, &[u8]); 2] = [("one", b"a b 1\nb c 2\nb a 3"), ("two", b"from,to,x,y\nc,d,4,0\nb,a,5,6")];
    let problem = read_all(&laid_out(Layout::Edges), &files).unwrap();
    assert_eq!(problem["edges"], json!([["a", "b"], ["b", "c"], ["b", "a"], ["c", "d"]]));
    assert_eq!(problem["weightings"], json!([[1.0, 2.0, 3.0, 0.0], [5.0, 0.0, 0.0, 4.0], [6.0, 0.0, 0.0, 0.0]]));
    assert_eq!(problem["weighting_names"], json!(["one", "two: x", "two: y"]));
}

#[test]
fn the_layers_of_a_multiplex_list_are_weightings() {
    let leading = "1 1 2 5\n1 2 3 6\n2 2 1 7\n2 1 3 8";
    for problem in [
        read_with(with_layer("1"), leading),
        read(Layout::Edges, format!("layer u v w\n{leading}")),
        read_all(&Reading::default(), &[("air_multiplex.edges", leading.as_bytes())]).unwrap(),
        read(Layout::Edges, "1 1 2 1 5\n2 1 3 1 6\n1 1 1 2 9\n2 2 1 2 7\n1 2 3 2 8"),
    ] {
        assert_eq!(problem["edges"], json!([[1, 2], [2, 3], [1, 3]]));
        assert_eq!(problem["weightings"], json!([[5.0, 6.0, 0.0], [7.0, 0.0, 8.0]]));
        assert_eq!(problem["weighting_names"], json!(["layer 1", "layer 2"]));
    }
    assert_eq!(
        read(Layout::Edges, "u,v,layer1,layer2\na,b,1,2\nb,c,3,4")["weightings"],
        json!([[1.0, 3.0], [2.0, 4.0]])
    );
}

#[test]
fn layers_that_are_in_doubt_get_a_message_that_names_the_flag() {
    let leading = "1 1 2 5\n1 2 3 6\n2 2 1 7\n2 1 3 8";
    assert!(remarks(&read(Layout::Edges, leading)).contains("may be a layer; set `layer`"));
    assert!(read_with(with_layer("none"), leading)["remarks"].is_null());
    let crossing = "1 1 2 1 5\n2 1 3 1 6\n1 1 3 2 9\n2 2 1 2 7";
    assert!(refusal(Layout::Edges, crossing).contains("set `layer` to 2,4 or to none"));
    assert!(remarks(&read_with(with_layer("2,4"), crossing)).contains("1 row joins two layers, from row 3"));
}
