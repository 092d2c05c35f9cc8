//! Remarks on graph files: which format one was taken for, and what of it the problem has no place for.

use signwalk_model::{InputError, Remark, counted};

use super::{in_file, overridden_by, short};

pub fn taken_for_a_matrix() -> Remark {
    let message = "it is square, and was taken for an adjacency matrix";
    overridden_by("columns", Remark::warning("format_guessed", message))
}

pub fn taken_for_metis() -> Remark {
    let message = "it was taken for a METIS graph; for a list of edges, set `header` to no";
    Remark::warning("format_guessed", message).with_option("header")
}

pub fn not_metis(error: &InputError) -> Remark {
    Remark::warning("format_guessed", format!("it was read as plain rows, since as a METIS graph {error}"))
}

pub fn taken_for_neighbours() -> Remark {
    let message = "each line was taken for a vertex and its neighbours; for a list of edges, set `header` to no";
    Remark::warning("format_guessed", message).with_option("header")
}

pub fn triangular_matrix(file: &str) -> Remark {
    let message = format!("{file} fills only one triangle, which was taken for the whole undirected graph");
    Remark::warning("triangular_matrix", message).with_file(file)
}

/// `surpluses` has, for each row whose diagonal exceeds its degree, by how much.
pub fn laplacian(file: &str, surpluses: &[f64]) -> Remark {
    let taken = "was read as its graph: the weights are the cells off its diagonal, negated";
    let remark = match surpluses.iter().copied().reduce(f64::max) {
        None => Remark::warning("laplacian", format!("{file} is a Laplacian, and {taken}")),
        Some(largest) => {
            let message = format!(
                "{file} is diagonally dominant, and {taken}. The surplus on the diagonal, of up to {} in {}, was \
                 ignored",
                largest as f32,
                counted(surpluses.len(), "row", "rows")
            );
            Remark::warning("diagonal_ignored", message)
        }
    };
    remark.with_file(file)
}

/// `count` is how many the file has, if that is known.
pub fn only_first_graph(count: Option<usize>) -> Remark {
    let message = match count {
        Some(count) => format!("only the first of its {count} graphs was read"),
        None => "only its first graph was read".to_owned(),
    };
    Remark::warning("only_first_graph", message)
}

pub fn only_first_network(next_line: usize) -> Remark {
    let message = format!("only its first network was read, which ends before line {next_line}");
    Remark::warning("only_first_graph", message).with_rows([next_line])
}

pub fn more_edges_than_declared(declared: usize, found: usize) -> Remark {
    let message = format!("it declares {declared} edges and has {found}, which were all read");
    Remark::warning("edge_count_differs", message)
}

pub fn fewer_edges_than_declared(declared: usize, found: usize) -> Remark {
    let message = format!("it declares {declared} edges and has {found}, so it may be cut short");
    Remark::warning("edge_count_differs", message)
}

pub fn undeclared_node(id: &str) -> Remark {
    let message = format!("an edge names the node {:?}, which is not declared; it was added", short(id));
    Remark::warning("undeclared_vertex", message)
}

pub fn nodes_go_by_ids() -> Remark {
    Remark::warning("vertex_labels_ignored", "not every node has a label of its own, so all go by their ids")
}

pub fn vertices_go_by_numbers() -> Remark {
    Remark::warning("vertex_labels_ignored", "two vertices have one label, so all go by their numbers")
}

pub fn bipartite() -> Remark {
    let message = "the graph is bipartite, and each side is numbered by itself, so its vertices are named as in \
                   \"left 1\" and \"right 1\"";
    Remark::warning("bipartite_names", message)
}

pub fn attribute_ignored(name: &str) -> Remark {
    let message = format!("the edges' attribute {:?} was ignored; to weigh by it, name it in `columns`", short(name));
    Remark::warning("not_weights", message).with_columns([name]).with_option("columns")
}

pub fn costs_ignored() -> Remark {
    Remark::warning("costs_ignored", "the arcs' capacities were taken for the weights, and their costs ignored")
}

/// `edges` is how many edges lack the attribute, and `assumed` the weight that they got.
pub fn weights_assumed(attribute: &str, edges: usize, assumed: f64) -> Remark {
    let (edges, name) = (counted(edges, "edge has", "edges have"), short(attribute));
    let message = format!("{edges} no {name:?}, which was taken to be {assumed}");
    Remark::warning("weights_assumed", message).with_columns([attribute])
}

pub fn no_common_edge() -> Remark {
    Remark::warning("no_common_edge", "the files have no edge in common; each was taken for a weighting of its own")
}

/// The files that a remark is about: the first by name, and how many others.
pub struct Files<'a> {
    pub first: &'a str,
    pub others: usize,
}

impl Files<'_> {
    fn name(&self, remark: Remark) -> Remark {
        match self.others {
            0 => in_file(self.first, remark),
            others => {
                let files = format!("{} and {}", self.first, counted(others, "other file", "other files"));
                in_file(&files, remark).with_file(self.first)
            }
        }
    }
}

pub fn directions_dropped(files: &Files) -> Remark {
    let message = "the graph is directed, and its directions were dropped; `repeats` says whether the arcs between two \
                   vertices stay separate, count once, or add up";
    files.name(Remark::warning("directions_dropped", message).with_option("repeats"))
}

pub fn listed_both_ways(files: &Files) -> Remark {
    let message = "every edge is listed both ways with one weight, so each pair counts once";
    files.name(overridden_by("repeats", Remark::warning("listed_both_ways", message)))
}
