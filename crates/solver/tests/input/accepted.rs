use signwalk_solver::{Effort, Job, Kind, Options, Problem};

use crate::read;

#[test]
fn the_examples_are_valid_and_tidy() {
    let examples: [(&[u8], _, _); 3] = [
        (include_bytes!("../../../../examples/vectors.json"), Kind::Matrices, 16),
        (include_bytes!("../../../../examples/sets.json"), Kind::Incidence, 16),
        (include_bytes!("../../../../examples/graph.json"), Kind::Graph, 15),
    ];
    for (json, kind, labels) in examples {
        let problem = Job::from_json(json).unwrap().problem;
        assert_eq!((problem.kind(), problem.labels(), problem.warnings().len()), (kind, labels, 0));
    }
}

#[test]
fn ordinary_untidiness_passes_without_a_warning() {
    for (kind, fields, labels) in [
        ("matrices", r#""vectors": [[3]]"#, 1),
        ("matrices", r#""vectors": [[0, 0], [0, 0]]"#, 2),
        ("matrices", r#""vectors": [[1e100, 1e-300], [1e-100, 0]]"#, 2),
        ("matrices", r#""vectors": [[1e-100]], "whiten": null, "factors": null"#, 1),
        ("matrices", r#""matrices": [[[0]], [[5e-324]], [[1e200]]]"#, 3),
        ("matrices", r#""matrices": [[[1, 0], [1e-16, -1e-15]]]"#, 1),
        ("matrices", r#""matrices": [[[[1, 1e-17]]]]"#, 1),
        ("incidence", r#""elements": 3.0, "sets": [[], [2.0]]"#, 3),
        ("incidence", r#""elements": 1, "sets": []"#, 1),
        ("incidence", r#""shape": [0, 2], "entries": []"#, 2),
        (
            "graph",
            r#""edges": [["a", 18446744073709551615], [18446744073709551615, 0], [0, "a"]], "weightings": null"#,
            3,
        ),
    ] {
        let problem = read(kind, fields).unwrap_or_else(|error| panic!("{fields}: {error}"));
        assert_eq!((problem.labels(), problem.warnings()), (labels, &[][..]), "{fields}");
    }
}

#[test]
fn fields_come_in_any_order_after_a_byte_order_mark() {
    let json = r#"{"options": {"effort": "fast", "seed": 7}, "problem": {"sets": [[1]], "elements": 2,
        "kind": "incidence"}, "name": "Zürich"}"#;
    let job = Job::from_json(format!("\u{feff}{json}\r\n").as_bytes()).unwrap();
    assert_eq!((job.name.as_deref(), job.problem.labels()), (Some("Zürich"), 2));
    assert_eq!((job.options.effort, job.options.seed, job.options.polish), (Effort::Fast, 7, true));
}

#[test]
fn null_means_the_default() {
    let job = Job::from_json(br#"{"name": null, "options": null, "problem": {"kind": "incidence", "rows": [[1]]}}"#);
    assert_eq!(job.map(|job| (job.name, job.options)), Ok((None, Options::default())));
}

#[test]
fn repeats_get_a_warning() {
    assert_eq!(
        read("incidence", r#""elements": 3, "sets": [[0], [2, 1, 2, 2]]"#).unwrap().warnings(),
        ["sets[1] lists element 2 more than once; a member counts once (2 repeats dropped in all)"]
    );
    assert_eq!(
        read("incidence", r#""shape": [1, 2], "entries": [[0, 1, 1], [0, 1, 2]]"#).unwrap().warnings(),
        ["entries gives row 0, column 1 more than once; the values are added (1 repeat in all)"]
    );
}

#[test]
fn self_loops_and_bridges_get_warnings() {
    assert_eq!(
        read("graph", r#""edges": [[0, 1], [1, 0], [1, 1], [1, "far"]]"#).unwrap().warnings(),
        [
            "1 edge repeats an earlier pair of vertices, first edges[1] (1, 0): each was kept as an edge of its own; set \
             `repeats` to once or add to merge them",
            "1 self-loop is ignored: edges[2] (1, 1)",
            "the graph has 1 bridge, which every spanning tree contains, so no tree can be thinner than 1: \
             edges[3] (1, \"far\")"
        ]
    );
}

#[test]
fn a_long_path_neither_exhausts_the_stack_nor_floods_the_warning() {
    let edges: Vec<_> = (0..200_000).map(|vertex| [vertex, vertex + 1]).collect();
    let problem = Problem::from_edges(&edges, &[]).unwrap();
    assert!(problem.warnings()[0].ends_with("edges[9] (9, 10) and 199990 more"));
}
