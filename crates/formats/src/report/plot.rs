//! The report's plot of each column's standardised mean difference (SMD), beside that of random splits.
//!
//! Positions are percentages, so the plot fits any width.

use maud::{Markup, html};
use signwalk_certificate::{Balance, ColumnBalance};
use signwalk_model::{Split, excerpt};
use signwalk_solver::Chance;

use super::MAX_CHARACTERS;

/// The most columns that are drawn. If there are more, the most uneven are chosen.
const MAX_COLUMNS: usize = 40;

pub(super) fn figure(balance: &Balance, chances: &[Chance], split: &Split) -> Markup {
    let mut columns: Vec<(&ColumnBalance, &Chance)> = balance.columns.iter().zip(chances).collect();
    columns.sort_by(|a, b| b.0.smd.total_cmp(&a.0.smd));
    columns.truncate(MAX_COLUMNS);
    let largest =
        columns.iter().map(|(column, chance)| column.smd.max(chance.high)).fold(1.5 * Balance::UNEVEN, f64::max);
    let step = [0.05, 0.1, 0.2, 0.5, 1.0, 2.0]
        .into_iter()
        .find(|step| largest <= 4.0 * step)
        .unwrap_or((largest / 4.0).ceil());
    let steps = (largest / step).ceil();
    let x = |smd: f64| format!("{:.1}%", 100.0 * smd / (steps * step));
    let line = |class: &str, from: f64, to: f64, [top, bottom]: [u8; 2]| {
        html! { line class=(class) x1=(x(from)) x2=(x(to)) y1={ (top) "%" } y2={ (bottom) "%" } {} }
    };
    let ticks = || (0..=steps as u8).map(|count| f64::from(count) * step);

    let kept = if split.has_groups() { "sizes and groups" } else { "sizes" };
    let mut caption = format!("{} The random splits have the same {kept}.", Balance::SMD);
    if columns.iter().any(|(column, _)| column.smd >= Balance::UNEVEN && !column.is_uneven()) {
        caption += " A column of categories counts as balanced if every count is within one row of its share.";
    }
    if columns.len() < balance.columns.len() {
        caption += &format!(" These are the {MAX_COLUMNS} most uneven of {} columns.", balance.columns.len());
    }
    html! {
        p.legend {
            span.this { "this split" } " "
            span.chance { "9 in 10 random splits, and their median" } " "
            span.limit { "balanced up to here" }
        }
        div.plot {
            @for (column, Chance { low, median, high }) in &columns {
                @let (name, smd) = (excerpt(&column.name, MAX_CHARACTERS), column.smd);
                span.name { (name) }
                svg role="img" aria-label=(format!("{name}: {smd:.2}, and {median:.2} in random splits")) {
                    @for tick in ticks() { (line("grid", tick, tick, [0, 100])) }
                    (line("limit", Balance::UNEVEN, Balance::UNEVEN, [0, 100]))
                    (line("chance", *low, *high, [50, 50]))
                    (line("median", *median, *median, [22, 78]))
                    circle.this.uneven[column.is_uneven()] cx=(x(smd)) cy="50%" r="5.5" {}
                }
                span.smd { (format!("{smd:.2}")) }
            }
            span {}
            svg aria-hidden="true" { @for tick in ticks() { text x=(x(tick)) y="70%" { (tick as f32) } } }
            span {}
        }
        p.aside { (caption) }
    }
}
