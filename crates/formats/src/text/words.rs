//! The vocabulary of headings: which words suggest ids, groups, measurements, notes or the ends of an edge.
//!
//! A heading is split into lower-case words, so `animalID`, `animal_id` and `Animal ID` are alike. The lists are
//! English, with some German. Adding a word changes how files with that heading are read.

use crate::spelling::heading_key;

/// Words that start the heading of an edge's first vertex.
pub(super) const ENDS: [&str; 8] = ["from", "source", "src", "start", "node", "vertex", "tail", "origin"];
/// Pairs of headings for the two ends of an edge, the most certain first.
const PAIRS_OF_ENDS: [[&str; 2]; 9] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["source", "destination"],
    ["origin", "destination"],
    ["tail", "head"],
    ["node1", "node2"],
    ["u", "v"],
];
/// Words that are ignored in such a heading, as in `FromNodeId`.
const BESIDE_ENDS: [&str; 4] = ["id", "node", "vertex", "name"];
/// Words that mark an id when they end a heading.
const IDS: [&str; 13] =
    ["id", "ids", "tag", "eartag", "barcode", "rfid", "chip", "serial", "uid", "pid", "mrn", "index", "ohrmarke"];
/// Words that mark an id only after a noun: "animal number", but not "number of pups".
const NUMBERINGS: [&str; 5] = ["no", "nr", "num", "number", "code"];
/// Nouns for what a row describes. A column with such a heading names the rows.
const SUBJECTS: [&str; 14] = [
    "mouse",
    "rat",
    "animal",
    "subject",
    "patient",
    "participant",
    "sample",
    "specimen",
    "individual",
    "student",
    "name",
    "item",
    "tier",
    "maus",
];
/// Units in which subjects live together, which an experiment may have to keep in one part.
const HOUSING_UNITS: [&str; 9] = ["cage", "litter", "pen", "tank", "family", "household", "käfig", "wurf", "familie"];
/// Other clusters of subjects, which are often numbered.
const CLUSTERS: [&str; 12] =
    ["plate", "batch", "block", "plot", "site", "clinic", "centre", "center", "hospital", "ward", "village", "cluster"];
/// Headings of free-text notes.
const NOTES: [&str; 9] =
    ["note", "notes", "comment", "comments", "remark", "remarks", "notiz", "bemerkung", "bemerkungen"];
/// Common headings of categories.
const CATEGORIES: [&str; 14] = [
    "category", "class", "label", "labels", "tags", "type", "kind", "group", "sex", "gender", "city", "country",
    "region", "species",
];
/// Common headings of measurements, and their units.
const MEASURES: [&str; 34] = [
    "weight",
    "mass",
    "height",
    "length",
    "size",
    "area",
    "volume",
    "age",
    "year",
    "day",
    "days",
    "time",
    "date",
    "dose",
    "income",
    "salary",
    "wage",
    "price",
    "cost",
    "sales",
    "amount",
    "value",
    "score",
    "count",
    "total",
    "population",
    "distance",
    "g",
    "kg",
    "mg",
    "mm",
    "cm",
    "x",
    "y",
];

/// Splits a heading into lower-case words, at anything but letters and at the capitals of camel case.
fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut follows_small) = (String::new(), false);
    for letter in heading.chars() {
        spaced.extend((follows_small && letter.is_uppercase()).then_some(' '));
        spaced.push(letter);
        follows_small = letter.is_lowercase();
    }
    spaced
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

pub(crate) fn ends_in_id(heading: &str) -> bool {
    words(heading).last().is_some_and(|word| word == "id")
}

/// Whether it heads the names or the numbers of the rows, such as "Mouse" or "ear tag".
pub(crate) fn names_the_rows(heading: &str) -> bool {
    match &words(heading)[..] {
        [only] if SUBJECTS.contains(&only.as_str()) => true,
        [first, last] if NUMBERINGS.contains(&last.as_str()) => SUBJECTS.contains(&first.as_str()),
        [.., last] => IDS.contains(&last.as_str()),
        [] => false,
    }
}

/// Whether it is one of these words, alone or as in "cage no.".
fn is_one_of(heading: &str, nouns: &[&str]) -> bool {
    match &words(heading)[..] {
        [noun] => nouns.contains(&noun.as_str()),
        [noun, last] => nouns.contains(&noun.as_str()) && (NUMBERINGS.contains(&last.as_str()) || last == "id"),
        _ => false,
    }
}

/// Whether a heading is like "Cage" or "family id", but not "family size".
pub(crate) fn names_a_housing_unit(heading: &str) -> bool {
    is_one_of(heading, &HOUSING_UNITS)
}

/// Whether whole numbers under it are names, such as those of cages, plates or patients.
pub(crate) fn names_numbered_things(heading: &str) -> bool {
    [&HOUSING_UNITS[..], &CLUSTERS, &SUBJECTS].iter().any(|nouns| is_one_of(heading, nouns))
}

pub(crate) fn names_notes(heading: &str) -> bool {
    words(heading).last().is_some_and(|word| NOTES.contains(&word.as_str()))
}

/// Whether a cell has a word that is common in headings, such as "id" or "weight".
pub(super) fn is_a_usual_heading(cell: &str) -> bool {
    let words = words(cell);
    let is_usual = |word: &String| [&MEASURES[..], &CATEGORIES].iter().any(|usual| usual.contains(&word.as_str()));
    names_the_rows(cell) || names_numbered_things(cell) || (words.len() <= 3 && words.iter().any(is_usual))
}

pub(crate) fn names_a_measure(heading: &str) -> bool {
    words(heading).iter().any(|word| MEASURES.contains(&word.as_str()))
}

/// Whether it is what a list of edges usually starts with.
pub(crate) fn names_an_end(heading: &str) -> bool {
    words(heading).first().is_some_and(|word| ENDS.contains(&word.as_str()))
}

/// The indices of the headings for an edge's source and target. A pair in the first two columns is preferred.
pub(super) fn ends_among<'a>(headings: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let spellings = |heading: &str| {
        let significant = words(heading).into_iter().filter(|word| !BESIDE_ENDS.contains(&word.as_str()));
        let has_digit = heading.contains(|letter: char| letter.is_ascii_digit());
        if has_digit { heading_key(heading) } else { significant.collect() }
    };
    let headings: Vec<String> = headings.map(spellings).collect();
    let index_of = |word: &str| headings.iter().position(|heading| heading == word);
    let mut pairs = PAIRS_OF_ENDS.iter().filter_map(|[source, target]| Some([index_of(source)?, index_of(target)?]));
    pairs.clone().find(|pair| pair.iter().all(|&column| column < 2)).or_else(|| pairs.next())
}

/// Whether a heading is like `layer` or `source_layer`. `layer 2` and `layer A` are not: they head one layer's weights.
pub(crate) fn names_a_layer(heading: &str) -> bool {
    let is_beside = |word: &str| BESIDE_ENDS.contains(&word) || PAIRS_OF_ENDS[..3].as_flattened().contains(&word);
    let significant = words(heading).into_iter().filter(|word| !is_beside(word));
    significant.eq(["layer"]) && !heading.contains(|letter: char| letter.is_ascii_digit())
}
