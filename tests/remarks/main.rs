//! Remarks, through the library and against their page.

mod page;
mod problems;
