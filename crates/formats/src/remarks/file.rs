//! Remarks on a file as a whole: its encoding, its sheets, and what its format holds beside the numbers.

use signwalk_model::Remark;

use super::overridden_by;

pub fn not_utf8(file: &str) -> Remark {
    let message =
        format!("{file} is not UTF-8, and was read as windows-1252; if names look wrong, give its `encoding`");
    Remark::warning("encoding_guessed", message).with_file(file).with_option("encoding")
}

/// `sheets` is the list of them, as a refusal gives it too.
pub fn sheet_guessed(sheets: &str, chosen: &str) -> Remark {
    overridden_by("sheet", Remark::warning("sheet_guessed", format!("of the sheets {sheets}, {chosen:?} was read")))
}

pub fn hypergraph_weights_ignored(file: &str) -> Remark {
    let message = format!("{file} has weights on its nets or vertices, which were ignored");
    Remark::warning("weights_ignored", message).with_file(file)
}

pub fn vertex_weights_ignored(file: &str) -> Remark {
    let message = format!("{file} has weights or sizes on its vertices, which were ignored");
    Remark::warning("weights_ignored", message).with_file(file)
}

pub fn item_weights_ignored(row: usize) -> Remark {
    let message = format!("the weights of items, such as that in row {row}, were left out");
    Remark::warning("weights_ignored", message).with_rows([row])
}

/// `item` and `label` are from 0.
pub fn labels_not_binary(item: usize, label: usize) -> Remark {
    let message = format!(
        "label {} of item {} is not 0 or 1, and such values were summed as weights; for class numbers, ids or \
         measurements use the layout table",
        label + 1,
        item + 1
    );
    Remark::warning("labels_not_binary", message).with_option("layout")
}
