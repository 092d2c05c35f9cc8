//! Each column's imbalance beside that of random splits. Positions are percentages, so the plot fits any width.

use signwalk_certificate::{Balance, ColumnBalance};
use signwalk_model::{Split, excerpt};
use signwalk_solver::Chance;

use super::{aside, escaped};

/// Of more columns, the most uneven are drawn.
const MOST_COLUMNS: usize = 40;

pub(super) fn figure(balance: &Balance, chances: &[Chance], split: &Split) -> String {
    let mut columns: Vec<(&ColumnBalance, &Chance)> = balance.columns.iter().zip(chances).collect();
    columns.sort_by(|a, b| b.0.smd.total_cmp(&a.0.smd));
    columns.truncate(MOST_COLUMNS);
    let largest =
        columns.iter().map(|(column, chance)| column.smd.max(chance.high)).fold(1.5 * Balance::UNEVEN, f64::max);
    let step = [0.05, 0.1, 0.2, 0.5, 1.0, 2.0]
        .into_iter()
        .find(|step| largest <= 4.0 * step)
        .unwrap_or((largest / 4.0).ceil());
    let steps = (largest / step).ceil();
    let x = |smd: f64| format!("{:.1}%", 100.0 * smd / (steps * step));
    let line = |class: &str, from: f64, to: f64, [top, bottom]: [u8; 2]| {
        format!("<line class=\"{class}\" x1=\"{}\" x2=\"{}\" y1=\"{top}%\" y2=\"{bottom}%\"/>", x(from), x(to))
    };
    let ticks = || (0..=steps as u8).map(|count| f64::from(count) * step);
    let grid: String = ticks().map(|tick| line("grid", tick, tick, [0, 100])).collect();

    let mut html = "<p class=\"legend\"><span class=\"this\">this split</span> \
        <span class=\"chance\">9 in 10 random splits, and their median</span> \
        <span class=\"limit\">balanced up to here</span></p>\n<div class=\"plot\">\n"
        .to_owned();
    for (column, Chance { low, median, high }) in &columns {
        let (name, smd) = (escaped(&excerpt(&column.name, 60)), column.smd);
        let class = if column.is_uneven() { "this uneven" } else { "this" };
        let marks = [
            line("limit", Balance::UNEVEN, Balance::UNEVEN, [0, 100]),
            line("chance", *low, *high, [50, 50]),
            line("median", *median, *median, [22, 78]),
        ];
        html += &format!(
            "<span class=\"name\">{name}</span><svg role=\"img\" aria-label=\"{name}: {smd:.2}, and {median:.2} in random splits\">\
             {grid}{}<circle class=\"{class}\" cx=\"{}\" cy=\"50%\" r=\"5.5\"/></svg><span class=\"smd\">{smd:.2}</span>\n",
            marks.concat(),
            x(smd)
        );
    }
    let labels: String =
        ticks().map(|tick| format!("<text x=\"{}\" y=\"70%\">{}</text>", x(tick), tick as f32)).collect();
    html += &format!("<span></span><svg aria-hidden=\"true\">{labels}</svg><span></span>\n</div>\n");

    let kept = if split.has_groups() { "sizes and groups" } else { "sizes" };
    let mut caption = format!("{} The random splits have the same {kept}.", Balance::SMD);
    if columns.iter().any(|(column, _)| column.smd >= Balance::UNEVEN && !column.is_uneven()) {
        caption += " A column of categories counts as balanced if every count is within one row of its share.";
    }
    if columns.len() < balance.columns.len() {
        caption += &format!(" These are the {MOST_COLUMNS} most uneven of {} columns.", balance.columns.len());
    }
    html + &aside(&caption)
}
