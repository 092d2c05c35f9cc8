//! Graph Laplacians, their solvers, and spectra. Nothing here knows of problems or answers.
//!
//! This crate is a layer of signwalk, and its items may change in any release.

mod components;
mod elimination;
pub mod laplacian;
mod spectrum;

pub use components::Components;
pub use elimination::whitener;
pub use spectrum::{Spectrum, power_of_two};
