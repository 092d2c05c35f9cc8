//! Cells that list several tags, such as `drama|war`.

use std::collections::{HashMap, HashSet};

pub(super) const TAG_SEPARATORS: [char; 2] = ['|', ';'];

/// Lists of tags show themselves by their pieces, which turn up again in other company. Those of free text do not.
pub(super) fn holds_tags<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    if !cells.clone().any(|cell| cell.contains(TAG_SEPARATORS)) {
        return false;
    }
    let distinct: HashSet<&str> = cells.collect();
    let mut companies: HashMap<&str, usize> = HashMap::new();
    for cell in &distinct {
        let own: HashSet<&str> = tags_in(cell, &TAG_SEPARATORS).collect();
        // A genotype such as 1|1 is one value.
        if own.len() == 1 && tags_in(cell, &TAG_SEPARATORS).count() == 2 {
            return false;
        }
        for tag in own {
            *companies.entry(tag).or_default() += 1;
        }
    }
    let listed =
        || distinct.iter().filter(|cell| cell.contains(TAG_SEPARATORS)).flat_map(|cell| tags_in(cell, &TAG_SEPARATORS));
    2 * listed().filter(|tag| companies[tag] > 1).count() > listed().count()
}

pub(super) fn tags_in<'a>(cell: &'a str, separators: &[char]) -> impl Iterator<Item = &'a str> {
    cell.split(separators).map(str::trim).filter(|tag| !tag.is_empty())
}
