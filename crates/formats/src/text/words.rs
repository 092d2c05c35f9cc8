//! What the words of a heading say of its column.

use crate::spelling::loosely;

pub(super) const ENDS: [&str; 8] = ["from", "source", "src", "start", "node", "vertex", "tail", "origin"];
/// What heads the two ends of an edge, the surest first.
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
/// What may stand beside such a word, as in `FromNodeId`.
const BESIDE_ENDS: [&str; 4] = ["id", "node", "vertex", "name"];
const IDS: [&str; 13] =
    ["id", "ids", "tag", "eartag", "barcode", "rfid", "chip", "serial", "uid", "pid", "mrn", "index", "ohrmarke"];
/// These make an id only at the end of a heading: "animal number", but not "number of pups".
const NUMBERINGS: [&str; 5] = ["no", "nr", "num", "number", "code"];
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
/// What items live in together, so that an experiment may have to keep them together.
const HOMES: [&str; 9] = ["cage", "litter", "pen", "tank", "family", "household", "käfig", "wurf", "familie"];
/// What else items come in, and is often numbered.
const CLUSTERS: [&str; 12] =
    ["plate", "batch", "block", "plot", "site", "clinic", "centre", "center", "hospital", "ward", "village", "cluster"];
const NOTES: [&str; 9] =
    ["note", "notes", "comment", "comments", "remark", "remarks", "notiz", "bemerkung", "bemerkungen"];
const CATEGORIES: [&str; 14] = [
    "category", "class", "label", "labels", "tags", "type", "kind", "group", "sex", "gender", "city", "country",
    "region", "species",
];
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

/// In lower case. `animalID` and `animal_id` both have two.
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

/// Such as "Cage" or "family id", but not "family size".
pub(crate) fn names_a_home(heading: &str) -> bool {
    is_one_of(heading, &HOMES)
}

/// Whether whole numbers under it are names, such as those of cages, plates or patients.
pub(crate) fn names_numbered_things(heading: &str) -> bool {
    [&HOMES[..], &CLUSTERS, &SUBJECTS].iter().any(|nouns| is_one_of(heading, nouns))
}

pub(crate) fn names_notes(heading: &str) -> bool {
    words(heading).last().is_some_and(|word| NOTES.contains(&word.as_str()))
}

/// Whether a cell says what only a heading would.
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

/// Which of some headings are those of an edge's source and target.
pub(super) fn ends_among<'a>(headings: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let spellings = |heading: &str| {
        let telling = words(heading).into_iter().filter(|word| !BESIDE_ENDS.contains(&word.as_str()));
        let has_digit = heading.contains(|letter: char| letter.is_ascii_digit());
        if has_digit { loosely(heading) } else { telling.collect() }
    };
    let headings: Vec<String> = headings.map(spellings).collect();
    let place = |word: &str| headings.iter().position(|heading| heading == word);
    let mut pairs = PAIRS_OF_ENDS.iter().filter_map(|[source, target]| Some([place(source)?, place(target)?]));
    pairs.clone().find(|pair| pair.iter().all(|&column| column < 2)).or_else(|| pairs.next())
}

/// As `layer` and `source_layer` do. `layer 2` and `layer A` head the weights of one layer.
pub(crate) fn names_a_layer(heading: &str) -> bool {
    let is_beside = |word: &str| BESIDE_ENDS.contains(&word) || PAIRS_OF_ENDS[..3].as_flattened().contains(&word);
    let telling = words(heading).into_iter().filter(|word| !is_beside(word));
    telling.eq(["layer"]) && !heading.contains(|letter: char| letter.is_ascii_digit())
}
