//! A split, held against its problem.

use crate::model::{Code, Data, InputError, Problem, Split, SplitRequest};

/// An error's place starts inside `split`.
pub(crate) fn split(request: SplitRequest, problem: &Problem) -> Result<Split, InputError> {
    match problem.data {
        Data::Matrices(_) if request.weigh_rows == Some(true) => {
            Err(InputError::new(Code::InvalidOption, "applies only to kind incidence").at("weigh_rows"))
        }
        _ => request.validate(problem.labels()),
    }
}
