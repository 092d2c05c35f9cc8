//! Reads an answer back from a graph file or from its CSV, by matching the file's edges with the problem's.

use std::collections::HashMap;

use signwalk_certificate::{Answer, Reweighting};
use signwalk_model::{Code, Data, Graph, InputError, NO_PART, Problem, Question, Repeats, excerpt};

use super::{GraphFormat, matrix_rows, weight_names};
use crate::parsed::{self, ParsedProblem};
use crate::vertex::Vertex;
use crate::{Context, File, Layout, Reading, Result, graphs, unreadable};

/// A weight may be this share away from a multiple of the problem's, for the rounding of a product.
const ROUNDING: f64 = 1e-14;

/// An edge as the file has it.
struct Row {
    ends: [String; 2],
    weights: Vec<f64>,
    part: Option<String>,
}

/// One of the problem's edges, with its multiplier and its part's name.
type Matched = (usize, f64, Option<String>);

fn mismatch(cause: String) -> InputError {
    InputError::new(Code::ConflictingFields, cause)
}

/// Reads the answer that `file` holds: a tree if the problem asks for one and no weight has changed, and otherwise a
/// split or a sparsifier. `limit` is the most bytes that the file may decompress to.
pub fn read_graph_answer(problem: &Problem, file: File, limit: usize) -> Result<Answer> {
    let Data::Graph(graph) = &problem.data else { return Err(unreadable("is no answer to this problem")) };
    let name = file.name.clone();
    let in_file = |error: InputError| if error.place().is_some() { error } else { error.in_file(&name) };
    let mut edges = matched_edges(problem, graph, file, limit).map_err(in_file)?;
    edges.sort_by_key(|edge| edge.0);
    if let Some(twice) = edges.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(in_file(mismatch(format!("has {} twice", graph.describe(twice[0].0)))));
    }
    let kept = edges.iter().map(|edge| edge.0).collect();
    match (&problem.question, edges.iter().any(|edge| edge.2.is_some())) {
        (Question::EdgeSplit(request), true) => {
            let numbers: HashMap<String, usize> =
                (0..request.split.parts()).map(|part| (request.split.part_name(part), part)).collect();
            let mut parts = vec![NO_PART; graph.edges.len()];
            for (edge, name) in
                edges.into_iter().filter_map(|edge| Some((edge.0, edge.2.filter(|name| !name.is_empty())?)))
            {
                let unknown =
                    || in_file(mismatch(format!("has the part {:?}, which was not asked for", excerpt(&name, 60))));
                parts[edge] =
                    *numbers.get(&name).or_else(|| numbers.get(name.strip_prefix('\'')?)).ok_or_else(unknown)?;
            }
            Ok(Answer::Split(parts))
        }
        (Question::EdgeSplit(_), false) => Err(in_file(unreadable(
            "shows no parts: a split of edges is verified as CSV, as a list of edges or as JSON",
        ))),
        (_, true) => Err(in_file(mismatch("has parts: give the flags that split was given".into()))),
        (Question::Tree, _) if edges.iter().all(|edge| edge.1 == 1.0) => Ok(Answer::Tree(kept)),
        _ => Ok(Answer::Sparsifier(Reweighting { kept, multipliers: edges.iter().map(|edge| edge.1).collect() })),
    }
}

fn matched_edges(problem: &Problem, graph: &Graph, file: File, limit: usize) -> Result<Vec<Matched>> {
    let ending = file.name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let starts_with = |start: &str| file.bytes.starts_with(start.as_bytes());
    if starts_with("edge,") || starts_with("edge\t") {
        return of_csv(graph, &file.bytes, file.bytes[4]);
    }
    let names = || graph.ids.iter().map(|id| id.plain()).collect();
    let (rows, names): (_, Vec<String>) = if starts_with("%%MatrixMarket") {
        (of_graph_file(file, Vec::new(), limit)?, matrix_rows(graph).0.iter().map(usize::to_string).collect())
    } else if starts_with("# source") || GraphFormat::of_ending(&ending) == Some(GraphFormat::Edges) {
        (of_edge_list(&file.bytes, graph.weightings.len())?, names())
    } else {
        let columns = if graph.weightings.len() > 1 { weight_names(problem, graph) } else { Vec::new() };
        (of_graph_file(file, columns, limit)?, names())
    };
    matched(graph, &names, rows)
}

/// The records of delimited text, each with its line.
fn records(bytes: &[u8], delimiter: u8) -> impl Iterator<Item = Result<(u64, csv::StringRecord)>> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(delimiter).has_headers(false).flexible(true).comment(Some(b'#')).from_reader(bytes);
    reader.into_records().map(|record| {
        let record = record.map_err(|error| unreadable(format!("cannot be read: {error}")))?;
        Ok((record.position().map_or(0, csv::Position::line), record))
    })
}

/// The CSV names each edge by its index, and its vertices must be that edge's.
fn of_csv(graph: &Graph, bytes: &[u8], delimiter: u8) -> Result<Vec<Matched>> {
    let mut records = records(bytes, delimiter);
    let header = records.next().transpose()?.unwrap_or_default().1;
    let column = |name: &str| header.iter().position(|heading| heading == name);
    let (ends, multiplier, part) = (["source", "target"].map(column), column("multiplier"), column("part"));
    let of_record = |(line, record): (u64, csv::StringRecord)| {
        let cell = |column: Option<usize>| column.map(|column| record.get(column).unwrap_or_default());
        // An apostrophe guards a name against being run as a formula.
        let is_named = |cell: &str, name: String| cell == name || cell.strip_prefix('\'') == Some(&name);
        let has_ends = |&edge: &usize| {
            let is_at = |side: usize| {
                cell(ends[side]).is_some_and(|cell| is_named(cell, graph.ids[graph.ends(edge)[side]].plain()))
            };
            edge < graph.edges.len() && is_at(0) && is_at(1)
        };
        let edge = record[0].parse().ok().filter(has_ends);
        let edge = edge.ok_or_else(|| {
            mismatch(format!("at line {line} has an edge whose index and vertices are not the graph's"))
        })?;
        let multiplier = cell(multiplier).map_or(Ok(1.0), str::parse);
        let multiplier =
            multiplier.map_err(|_| unreadable(format!("at line {line} has no number for its multiplier")))?;
        Ok((edge, multiplier, cell(part).map(str::to_owned)))
    };
    records.map(|record| of_record(record?)).collect()
}

/// The list's form is known, so none of the guesses that other lists need is made.
fn of_edge_list(bytes: &[u8], weightings: usize) -> Result<Vec<Row>> {
    let of_record = |(line, record): (u64, csv::StringRecord)| {
        let weights: Vec<f64> = record.iter().skip(2).take(weightings).map_while(|cell| cell.parse().ok()).collect();
        if weights.len() < weightings || record.len() > weightings + 3 {
            return Err(unreadable(format!(
                "at line {line} does not have two vertices and a weight for each weighting"
            )));
        }
        Ok(Row {
            ends: [0, 1].map(|side| record[side].to_owned()),
            weights,
            part: record.get(2 + weightings).map(str::to_owned),
        })
    };
    records(bytes, if bytes.contains(&b'\t') { b'\t' } else { b' ' }).map(|record| of_record(record?)).collect()
}

fn of_graph_file(file: File, columns: Vec<String>, limit: usize) -> Result<Vec<Row>> {
    let reading =
        Reading { layout: Some(Layout::Edges), repeats: Some(Repeats::Separate), columns, ..Reading::default() };
    let ParsedProblem { data, .. } = graphs::read(vec![file], &mut Context::new(&reading, limit)?)?;
    let parsed::Data::Graph { edges, weightings, .. } = data else { return Err(unreadable("is no graph")) };
    let name = |vertex: Vertex| match vertex {
        Vertex::Number(number) => number.to_string(),
        Vertex::Name(name) => name.to_string(),
    };
    let row = |(index, ends): (usize, [Vertex; 2])| {
        let weights =
            if weightings.is_empty() { vec![1.0] } else { weightings.iter().map(|weights| weights[index]).collect() };
        Row { ends: ends.map(name), weights, part: None }
    };
    Ok(edges.into_iter().enumerate().map(row).collect())
}

/// Gives each row an edge of its own, between the same vertices and with the same weights but for a multiplier.
fn matched(graph: &Graph, names: &[String], rows: Vec<Row>) -> Result<Vec<Matched>> {
    let vertices: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let pair = |[u, v]: [usize; 2]| [u.min(v), u.max(v)];
    // Among parallel edges, the last in the list is tried first, and those are the ones that must be kept.
    let mut unmatched: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
    let optional = graph.proper_edges().filter(|edge| graph.must_keep.binary_search(edge).is_err());
    for edge in optional.chain(graph.must_keep.iter().copied()) {
        unmatched.entry(pair(graph.ends(edge))).or_default().push(edge);
    }
    let of_row = |Row { ends, weights, part }: Row| {
        let fault = |fault: &str| {
            let [u, v] = ends.each_ref().map(|end| excerpt(end, 60));
            mismatch(format!("has an edge between {u:?} and {v:?}{fault}"))
        };
        let known = vertices.get(ends[0].as_str()).zip(vertices.get(ends[1].as_str()));
        let candidates = known.and_then(|(&u, &v)| unmatched.get_mut(&pair([u, v])));
        let candidates = candidates.ok_or_else(|| fault(", and the graph has none"))?;
        if candidates.is_empty() {
            return Err(fault(" more often than the graph has"));
        }
        let multiplier = |edge: &usize| multiplier(graph, *edge, &weights);
        let place = candidates.iter().rposition(|edge| multiplier(edge) == Some(1.0));
        let place = place.or_else(|| candidates.iter().rposition(|edge| multiplier(edge).is_some()));
        let edge = candidates.remove(place.ok_or_else(|| fault(" whose weights are no multiple of the graph's"))?);
        Ok((edge, multiplier(&edge).unwrap_or(1.0), part))
    };
    rows.into_iter().map(of_row).collect()
}

/// The one factor that takes an edge's weights to these, if there is one.
fn multiplier(graph: &Graph, edge: usize, written: &[f64]) -> Option<f64> {
    let pairs = || graph.weightings.iter().map(|weights| weights[edge]).zip(written);
    let factor = pairs().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(own, written)| written / own)?;
    let agrees = |(own, written): (f64, &f64)| (own * factor - written).abs() <= ROUNDING * written + f64::MIN_POSITIVE;
    (written.len() == graph.weightings.len() && pairs().all(agrees)).then_some(factor)
}
