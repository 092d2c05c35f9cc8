//! The codes of `docs/remarks.md`, held against the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use signwalk::{Remark, RemarkLevel};

const PAGE: &str = include_str!("../../docs/remarks.md");

fn add_sources(path: &Path, sources: &mut BTreeMap<PathBuf, String>) {
    if path.is_dir() {
        for entry in path.read_dir().unwrap() {
            add_sources(&entry.unwrap().path(), sources);
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let name = path.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap();
        sources.insert(name.to_owned(), std::fs::read_to_string(path).unwrap());
    }
}

/// Each place where a remark is made: its file, its code and its level.
fn made_in_the_source() -> Vec<(PathBuf, String, &'static str)> {
    let (mut sources, mut made) = (BTreeMap::new(), Vec::new());
    for folder in ["crates", "src"] {
        add_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut sources);
    }
    for (file, text) in &sources {
        for level in ["note", "warning"] {
            for call in text.split(&format!("Remark::{level}(")).skip(1) {
                let code = call.trim_start().strip_prefix('"').and_then(|rest| rest.split('"').next());
                let code = code.unwrap_or_else(|| panic!("{} makes a remark whose code is no literal", file.display()));
                made.push((file.clone(), code.to_owned(), level));
            }
        }
    }
    made
}

/// Each code with its level.
fn listed_on_the_page() -> Vec<(&'static str, &'static str)> {
    let rows = PAGE.split_once("## Codes").unwrap().1.lines().filter_map(|line| line.strip_prefix("| `"));
    rows.map(|row| row.split_once("` | ").unwrap())
        .map(|(code, rest)| (code, rest.split(' ').next().unwrap()))
        .collect()
}

#[test]
fn the_page_lists_every_code_once_with_its_level() {
    let (made, rows) = (made_in_the_source(), listed_on_the_page());
    let made: BTreeSet<(&str, &str)> = made.iter().map(|(_, code, level)| (code.as_str(), *level)).collect();
    let listed: BTreeSet<(&str, &str)> = rows.iter().copied().collect();
    assert_eq!(Vec::from_iter(made.symmetric_difference(&listed)), Vec::<&(&str, &str)>::new());
    assert_eq!(rows.iter().map(|(code, _)| code).collect::<BTreeSet<_>>().len(), rows.len());
}

#[test]
fn remarks_are_made_only_in_the_catalogues() {
    for (file, code, _) in made_in_the_source() {
        let is_catalogue = file.with_extension("").iter().any(|name| name == "remarks");
        assert!(is_catalogue || code == "general", "{} makes {code}", file.display());
    }
}

#[test]
fn the_notes_of_earlier_releases_get_listed_codes() {
    let listed = listed_on_the_page();
    let uses = ["balanced as numbers", "balanced by category", "balanced tag by tag", "not balanced"];
    for words in uses.into_iter().chain(["stratified by", "sized by", "kept together by"]) {
        let remark = Remark::from_text(format!("{words}: age"));
        assert!(remark.level == RemarkLevel::Note && listed.contains(&(&remark.code, "note")), "{remark:?}");
    }
}
