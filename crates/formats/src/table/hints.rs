//! Remarks on rows that the user may want to keep together, and has not asked to.

use std::collections::HashSet;

use super::copies::Copies;
use super::kinds::Kind;
use super::roles::Roles;
use crate::text::{Sheet, is_missing, words};
use crate::{Context, remarks};

/// `kinds` has the columns that were read.
pub(super) fn remark_on_groups(sheet: &Sheet, roles: &Roles, kinds: &[(usize, Kind)], context: &mut Context) {
    if context.split.as_ref().is_some_and(|split| split.groups.is_some()) {
        return;
    }
    for &(column, kind) in kinds {
        let role = roles.of[column];
        if role.is_chosen && !role.is_stratum {
            sheet.remark_on_repeated_ids(column, context);
            if words::names_a_home(sheet.heading(column)) && !role.is_categorical && !kind.is_numeric() {
                remark_on_homes(sheet, column, context);
            }
        }
    }
    Copies::find(sheet, roles, kinds).remark(context);
}

fn remark_on_homes(sheet: &Sheet, column: usize, context: &mut Context) {
    let present = sheet.column(column).filter(|cell| !is_missing(cell));
    let (count, distinct) = (present.clone().count(), present.collect::<HashSet<_>>().len());
    if (2..count).contains(&distinct) {
        sheet.remark(context, remarks::table::possible_groups(sheet.heading(column), &sheet.flag_value(column)));
    }
}
