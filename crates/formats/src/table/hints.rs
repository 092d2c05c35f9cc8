//! Suggests groups when the user has asked for none: for repeated ids, columns such as `cage`, and duplicate rows.

use std::collections::HashSet;

use super::duplicates::Duplicates;
use super::kinds::Kind;
use super::roles::Roles;
use crate::text::{DataFrame, is_missing, words};
use crate::{Context, remarks};

/// `kinds` has the columns that were read.
pub(super) fn remark_on_groups(frame: &DataFrame, roles: &Roles, kinds: &[(usize, Kind)], context: &mut Context) {
    if context.split.as_ref().is_some_and(|split| split.groups.is_some()) {
        return;
    }
    for &(column, kind) in kinds {
        let role = roles.of[column];
        if role.is_chosen && !role.is_stratum {
            frame.remark_on_repeated_ids(column, context);
            if words::names_a_housing_unit(frame.heading(column)) && !role.is_categorical && !kind.is_numeric() {
                remark_on_possible_groups(frame, column, context);
            }
        }
    }
    Duplicates::find(frame, roles, kinds).remark(context);
}

fn remark_on_possible_groups(frame: &DataFrame, column: usize, context: &mut Context) {
    let present = frame.column(column).filter(|cell| !is_missing(cell));
    let (count, distinct) = (present.clone().count(), present.collect::<HashSet<_>>().len());
    if (2..count).contains(&distinct) {
        frame.remark(context, remarks::table::possible_groups(frame.heading(column), &frame.flag_value(column)));
    }
}
