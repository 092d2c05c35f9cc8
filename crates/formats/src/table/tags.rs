//! Detects and splits cells that list several tags, such as `drama|war`.

use std::collections::{HashMap, HashSet};

/// The characters that may separate the tags in a cell.
pub(super) const TAG_SEPARATORS: [char; 2] = ['|', ';'];

/// Whether a column holds lists of tags. It does if most of the pieces of its lists also occur in some different cell,
/// as `drama` does in `drama|war` and `comedy|drama`. Pieces of free text rarely do.
pub(super) fn holds_tags<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    if !cells.clone().any(|cell| cell.contains(TAG_SEPARATORS)) {
        return false;
    }
    let distinct: HashSet<&str> = cells.collect();
    let mut cells_with_tag: HashMap<&str, usize> = HashMap::new();
    for cell in &distinct {
        let own: HashSet<&str> = tags_in(cell, &TAG_SEPARATORS).collect();
        // A genotype such as 1|1 is one value.
        if own.len() == 1 && tags_in(cell, &TAG_SEPARATORS).count() == 2 {
            return false;
        }
        for tag in own {
            *cells_with_tag.entry(tag).or_default() += 1;
        }
    }
    let listed =
        || distinct.iter().filter(|cell| cell.contains(TAG_SEPARATORS)).flat_map(|cell| tags_in(cell, &TAG_SEPARATORS));
    2 * listed().filter(|tag| cells_with_tag[tag] > 1).count() > listed().count()
}

pub(super) fn tags_in<'a>(cell: &'a str, separators: &[char]) -> impl Iterator<Item = &'a str> {
    cell.split(separators).map(str::trim).filter(|tag| !tag.is_empty())
}
