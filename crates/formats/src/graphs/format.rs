//! Detects the format of a graph file, first by its content and then by its extension.
//!
//! Formats that signwalk does not read are detected too, and refused with advice. Several of them would otherwise pass
//! for a list of edges.

use std::io::Read;

use flate2::read::MultiGzDecoder;

use super::konect::Konect;
use super::{dimacs, gml};
use crate::{File, Layout, Reading, Result, unreadable};

/// How much of the start of a text is searched for a format's signature.
const SAMPLE_BYTES: usize = 1 << 16;
/// The ways in which an XML graph file can start.
const XML_STARTS: [&str; 5] = ["<?xml", "<!--", "<!DOCTYPE", "<graphml", "<gexf"];
/// The advice for an unsupported format that has no better way in.
const SAVE_AGAIN: &str = "Save it as GraphML, GML or a list of edges";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    GraphMl,
    Gml,
    Pajek,
    Dimacs,
    Konect,
    /// METIS has no signature and is known by its extension alone, so the content may turn out to be something else.
    Metis,
    /// An adjacency list.
    Neighbours,
    /// Gephi's CSV, or a file that is named as a list of edges.
    Delimited,
}

/// Returns `Layout::Edges` if every file's name or content shows that it is a graph, even in an unsupported format.
pub fn declared_layout(files: &[File]) -> Option<Layout> {
    let is_a_graph = |file: &File| {
        let sample = sample_of(&file.bytes);
        !sample.trim_start().starts_with('{') && !matches!(Format::of(&file.name, &sample), Ok(None))
    };
    (!files.is_empty() && files.iter().all(is_a_graph)).then_some(Layout::Edges)
}

/// The layout of files that are to be split, unless it is `table` by default. A list of edges could be meant as a table,
/// so files are taken for a graph only in a format of its own, or with the option `connected`.
pub fn layout_to_split(files: &[File], reading: &Reading) -> Option<Layout> {
    let is_no_table = |file: &File| {
        let format = Format::by_content(sample_of(&file.bytes).trim_start());
        matches!(format, Some(Format::GraphMl | Format::Gml | Format::Pajek))
    };
    let is_a_graph = reading.connected.is_some() || files.iter().any(is_no_table);
    reading.layout.or(is_a_graph.then_some(Layout::Edges))
}

/// The start of a file, decompressed. Signatures are ASCII, so dropping zero bytes is enough to decode UTF-16.
fn sample_of(bytes: &[u8]) -> String {
    let mut sample = Vec::new();
    if bytes.starts_with(b"\x1f\x8b") {
        // Damage is reported when the whole is unpacked.
        let _ = MultiGzDecoder::new(bytes).take(SAMPLE_BYTES as u64).read_to_end(&mut sample);
    } else {
        sample.extend(bytes.iter().take(SAMPLE_BYTES));
    }
    sample.retain(|&byte| byte != 0);
    String::from_utf8_lossy(&sample).trim_start_matches(['\u{feff}', char::REPLACEMENT_CHARACTER]).to_owned()
}

impl Format {
    /// Returns `None` if neither the content nor the name shows a format, and an error for an unsupported one.
    pub fn of(name: &str, text: &str) -> Result<Option<Self>> {
        let sample = text[..text.floor_char_boundary(SAMPLE_BYTES)].trim_start().replace('\r', "\n");
        let name = name.to_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
        if let Some(format) = Self::by_content(&sample) {
            return Ok(Some(format));
        }
        if let Some((format, advice)) = unsupported_format(&sample, extension) {
            return Err(unreadable(format!("is {format}, which signwalk does not read. {advice}")));
        }
        Ok(match extension {
            "graphml" => Some(Self::GraphMl),
            "gml" => Some(Self::Gml),
            "graph" | "metis" | "mgraph" => Some(Self::Metis),
            "adjlist" => Some(Self::Neighbours),
            "edges" | "edgelist" | "ncol" => Some(Self::Delimited),
            _ if is_by_networkx(&sample) => Some(Self::Neighbours),
            _ if is_by_gephi(&sample) => Some(Self::Delimited),
            _ => None,
        })
    }

    fn by_content(sample: &str) -> Option<Self> {
        let mut lines = sample.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['%', '#']));
        let first_word = lines.next().and_then(|line| line.split_whitespace().next()).unwrap_or_default();
        if is_xml(sample) {
            (sample.contains("<graphml") || sample.contains(":graphml")).then_some(Self::GraphMl)
        } else if ["*vertices", "*network"].iter().any(|word| first_word.eq_ignore_ascii_case(word)) {
            Some(Self::Pajek)
        } else if Konect::of(sample).is_some() {
            Some(Self::Konect)
        } else if dimacs::is_dimacs(sample) {
            Some(Self::Dimacs)
        } else {
            gml::is_gml(sample).then_some(Self::Gml)
        }
    }
}

fn is_xml(sample: &str) -> bool {
    XML_STARTS.iter().any(|start| sample.starts_with(start))
}

/// NetworkX starts its adjacency lists, and no other files, with the command line and the time.
fn is_by_networkx(sample: &str) -> bool {
    sample.starts_with('#')
        && sample.lines().filter(|line| !line.is_empty()).nth(1).is_some_and(|line| line.starts_with("# GMT "))
}

fn is_by_gephi(sample: &str) -> bool {
    let header = sample.lines().next().unwrap_or_default();
    let has = |name: &str| header.split([',', ';', '\t']).any(|cell| cell.trim_matches([' ', '"']) == name);
    has("Source") && has("Target")
}

/// If the file is in a known format that is not read, the format's name and what the user can do about it.
fn unsupported_format(sample: &str, extension: &str) -> Option<(&'static str, &'static str)> {
    let lines = || sample.lines().map(str::trim);
    let has_line = |start: &str| lines().any(|line| line.starts_with(start));
    let opens_dot = |line: &str| {
        let starts = ["graph", "digraph", "strict "].iter().any(|start| line.starts_with(start));
        starts && (line.ends_with('{') || (line.contains('{') && (line.contains("--") || line.contains("->"))))
    };
    let first_word = sample.split_whitespace().next().unwrap_or_default();
    Some(if extension == "gexf" || (is_xml(sample) && sample.contains("<gexf")) {
        (
            "a GEXF file",
            "Export it from Gephi as GraphML, or convert it with networkx.write_graphml(networkx.read_gexf(path), …)",
        )
    } else if is_xml(sample) {
        ("XML other than GraphML", SAVE_AGAIN)
    } else if sample.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        (
            "a graph in JSON",
            "Give a JSON job with no `layout`, and save any other graph as GraphML, GML or a list of edges",
        )
    } else if has_line("function mpc") || has_line("mpc.bus") || has_line("mpc.branch") {
        (
            "a MATPOWER case",
            "List the branches in service as from,to,weight: columns 1 and 2 of mpc.branch, and a weight such as \
             1/x, from column 4",
        )
    } else if extension == "tntp" || has_line("<NUMBER OF ZONES>") || has_line("<NUMBER OF NODES>") {
        (
            "a TNTP file",
            "List the network's links as from,to,weight: init_node, term_node, and a weight such as the capacity",
        )
    } else if has_line("DIMENSION") && (has_line("EDGE_WEIGHT_TYPE") || lines().any(|line| line.ends_with("_SECTION")))
    {
        ("a TSPLIB file", "List the pairs of cities that you mean as from,to,weight, with a weight such as 1/distance")
    } else if matches!(extension, "dot" | "gv") || lines().any(opens_dot) {
        ("a Graphviz file", "Convert it to GML with gv2gml")
    } else if is_by_networkx(sample) && sample.contains('{') {
        ("a multiline adjacency list", SAVE_AGAIN)
    } else if first_word == "LEDA.GRAPH" {
        ("a LEDA file", SAVE_AGAIN)
    } else if first_word.eq_ignore_ascii_case("dl") && sample.to_lowercase().contains("data:") {
        ("a UCINET DL file", SAVE_AGAIN)
    } else {
        match extension {
            "lgl" => ("an LGL file", SAVE_AGAIN),
            "tgf" => ("a TGF file", SAVE_AGAIN),
            "gdf" => ("a GDF file", SAVE_AGAIN),
            "g6" | "s6" => ("a graph6 or sparse6 file", SAVE_AGAIN),
            _ => return None,
        }
    })
}
