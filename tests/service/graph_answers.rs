//! Sparsifiers, trees and splits of edges as files, over HTTP and on the command line.

use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{Server, signwalk};
use crate::jobs::{self, TINY};
use crate::uploading::{solved, upload};

/// A complete graph on twelve towns, with two roads marked.
fn roads() -> String {
    let pairs = (0..12).flat_map(|v| (0..v).map(move |u| (u, v)));
    let row = |(u, v): (usize, usize)| format!("town {u},town {v},{},{}\n", 1 + (u * v) % 4, u8::from(u == 0 && v < 3));
    "from,to,lanes,main\n".to_owned() + &pairs.map(row).collect::<String>()
}

/// Whether the command succeeded, and all that it said.
fn run(folder: &Path, arguments: &str) -> (bool, String) {
    let output = signwalk().current_dir(folder).args(arguments.split(' ')).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn a_sparsifier_of_a_given_error_is_one_graph_by_either_door_and_verify_takes_it() {
    let server = Server::start();
    let folder = server.home.path();
    std::fs::write(folder.join("roads.csv"), roads()).unwrap();
    let fields = [("layout", "edges"), ("error", "40%"), ("must_keep", "main"), ("options", r#"{"effort": "fast"}"#)];
    let job = solved(&server, upload(&server, roads().as_bytes(), &fields));
    let (flags, kept) = ("--layout edges --must-keep main", server.result(&job)["kept"].as_array().unwrap().len());
    for ending in ["edges", "mtx", "graphml", "gml", "csv"] {
        assert!(run(folder, &format!("solve roads.csv {flags} --error 0.4 --effort fast -o few.{ending}")).0);
        let written = std::fs::read_to_string(folder.join(format!("few.{ending}"))).unwrap();
        assert_eq!(written, server.get(&format!("{job}/result/{ending}")).text);
        let verify = |asked: &str| run(folder, &format!("verify roads.csv few.{ending} {flags}{asked}"));
        let (is_valid, said) = verify(" --error 0.4");
        assert!(is_valid && said.contains(&format!("a sparsifier with {kept} of the 66 edges")), "{said}");
        assert!(verify("").0 && !verify(" --error 0.2").0 && !verify(&format!(" --keep {}", kept - 1)).0);
    }
    let picture = server.get(&format!("{job}/picture")).ok();
    let spectrum: Vec<f64> = serde_json::from_value(picture["sparsifier"]["spectrum"].clone()).unwrap();
    let error = (1.0 - spectrum[0]).max(spectrum[10] - 1.0);
    assert!(spectrum.len() == 11 && (error - server.result(&job)["error"].as_f64().unwrap()).abs() < 1e-6);
    server
        .get(&format!("{}/result/gml", solved(&server, server.post("/v1/jobs", TINY))))
        .problem(422, "invalid_option");
}

#[test]
fn a_large_sparsifiers_estimated_spectrum_fills_its_band_and_is_narrower_than_samplings() {
    let server = Server::start();
    let edges: Vec<[usize; 2]> =
        (0..500).flat_map(|u| (1..=10).map(move |step| [u, (u + step * step) % 500])).collect();
    let problem = json!({"problem": {"kind": "graph", "edges": edges, "sparsify": {"keep": 0.5}}}).to_string();
    let job = server.submit(&jobs::with(&problem, json!({"options": {"effort": "fast"}})));
    let error = server.wait(&job)["value"].as_f64().unwrap();
    let picture = &server.get(&format!("{job}/picture")).ok()["sparsifier"];
    let reach = |name: &str| {
        picture[name].as_array().unwrap().iter().map(|value| (value.as_f64().unwrap() - 1.0).abs()).fold(0.0, f64::max)
    };
    assert!(picture["is_estimated"] == true && (0.9 * error..1.02 * error).contains(&reach("spectrum")));
    assert!(reach("random_spectrum") > 1.3 * error);
}

#[test]
fn a_tree_is_written_as_a_graph_and_a_format_that_cannot_hold_the_answer_is_refused_first() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("roads.csv"), roads()).unwrap();
    assert!(run(folder.path(), "solve roads.csv --layout edges --effort fast -o tree.graphml").0);
    let (is_valid, said) = run(folder.path(), "verify roads.csv tree.graphml --layout edges");
    assert!(is_valid && said.contains("a spanning tree of 11 edges, whose thinness is at most"), "{said}");
    let (is_written, said) = run(folder.path(), "solve roads.csv --layout edges -o tree.mtx");
    assert!(!is_written && said.contains("several weightings") && !said.contains("Solving"), "{said}");
}

#[test]
fn a_split_of_edges_is_one_csv_by_either_door_and_verify_checks_its_sizes_and_that_it_is_connected() {
    let server = Server::start();
    let (folder, text) = (server.home.path(), roads() + "town 3,town 3,1,0\ntown 5,village,1,0\n");
    std::fs::write(folder.join("roads.csv"), &text).unwrap();
    let fields = [("layout", "edges"), ("columns", "1-3"), ("shares", "train=80,test=20"), ("connected", "train")];
    let job = solved(&server, upload(&server, text.as_bytes(), &fields));
    let flags = "--columns 1-3 --shares train=80,test=20 --connected train";
    let (_, said) = run(folder, &format!("split roads.csv {flags} -o parts.csv"));
    assert!(said.contains("a bridge holds the deviation"), "{said}");
    let csv = std::fs::read_to_string(folder.join("parts.csv")).unwrap();
    assert_eq!(csv, server.get(&format!("{job}/result/csv")).text);
    assert!(
        csv.starts_with("edge,source,target,part\n") && csv.ends_with("66,town 3,town 3,\n67,town 5,village,train\n")
    );
    let record: Value = server.get(&job).ok();
    assert_eq!([&record["question"], &record["table"]], [&json!("split"), &json!(false)]);
    assert!(server.get(&format!("{job}/picture")).ok()["random_edge_split"]["degree_deviation"].as_f64() > Some(1.0));

    let swapped = csv.replacen(",test\n", ",train\n", 1).replace("village,train", "village,test");
    for (text, verdict) in [
        (csv.clone(), "valid: a split"),
        (swapped, "train has 2 components"),
        (csv.replace(",test\n", ",train\n"), "exact sizes"),
    ] {
        std::fs::write(folder.join("changed.csv"), &text).unwrap();
        let (is_valid, said) = run(folder, &format!("verify roads.csv changed.csv {flags}"));
        assert!(is_valid == (text == csv) && said.contains(verdict), "{said}");
    }
}
