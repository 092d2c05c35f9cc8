//! The constants of the reference walk, which is the paper's Algorithm 1.
//!
//! The paper sets them in (3.1) and (3.2), and with those values the algorithm returns at line 3 for any input that we
//! accept. The defaults here are ours, and the paper's proof does not cover them.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Schema, Type};
use utoipa::openapi::{Ref, RefOr};
use utoipa::{PartialSchema, ToSchema};

use super::range::check_range;
use crate::InputError;

/// Which constants [`Method::Reference`](super::Method::Reference) uses: in JSON, `"paper"` or an object.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Constants {
    /// The printed constants (3.1) and (3.2), with which the walk returns all plus signs.
    Paper,
    /// Constants of your own choice.
    #[serde(untagged)]
    Chosen(Box<ChosenConstants>),
}

/// The constants of Algorithm 1 under the paper's names, for a family scaled to `‖ΣAᵢ‖ = 1`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ChosenConstants {
    /// The reserve scale: an epoch gives each item the reserve `4a` (line 7). The paper has `1024q`.
    pub a: f64,
    /// The length of a curvature step (line 23).
    pub h: f64,
    /// The spacing of the finite differences in (3.4).
    pub t: f64,
    /// The length of a preparation (line 18); by default `a/10`.
    pub lambda: Option<f64>,
    /// A coefficient this near a face is rounded (line 9); by default the least allowed, `max(h, t)`.
    pub rho: Option<f64>,
    /// A reserve below twice this is spent at once (line 10); by default the least allowed, `max(λ, a·h², a·t²)/2`.
    pub zeta: Option<f64>,
    /// The weight of the root term in the potential (2.8).
    pub theta: f64,
    /// Matrices of at most this norm are set aside with a plus (line 5).
    pub eta: f64,
    /// Epochs run while the unfinished mass exceeds the square of this (line 6).
    pub delta: f64,
    /// A preparation must lower the potential by `λp₀/4a` (line 17).
    pub p0: f64,
    /// Clarabel's tolerance. It stands for the paper's `ν`, which is a guaranteed additive error.
    pub nu: f64,
}

impl Default for ChosenConstants {
    fn default() -> Self {
        Self {
            a: 0.1,
            h: 0.2,
            t: 0.05,
            lambda: None,
            rho: None,
            zeta: None,
            theta: 1e-3,
            eta: 1e-9,
            delta: 0.03,
            p0: 1e-3,
            nu: 1e-8,
        }
    }
}

impl ChosenConstants {
    /// The `λ` that was chosen, or its default.
    #[doc(hidden)]
    pub fn lambda(&self) -> f64 {
        self.lambda.unwrap_or(0.1 * self.a)
    }

    /// The `ρ` that was chosen, or its default.
    #[doc(hidden)]
    pub fn rho(&self) -> f64 {
        self.rho.unwrap_or(self.longest_move())
    }

    /// The `ζ` that was chosen, or its default.
    #[doc(hidden)]
    pub fn zeta(&self) -> f64 {
        self.zeta.unwrap_or(self.least_zeta())
    }

    fn longest_move(&self) -> f64 {
        self.h.max(self.t)
    }

    fn least_zeta(&self) -> f64 {
        0.5 * self.lambda().max(self.a * self.longest_move().powi(2))
    }

    /// The bounds on `ρ` and `ζ` keep every step and every query inside the cube, with no negative reserve.
    pub(super) fn check(&self) -> Result<(), InputError> {
        let ranges = [
            ("a", self.a, 1e-6, 1e6),
            ("h", self.h, 1e-6, 0.5),
            ("t", self.t, 1e-6, 0.5),
            ("lambda", self.lambda(), 1e-9 * self.a, 2.0 * self.a),
            ("rho", self.rho(), self.longest_move(), 0.5),
            ("zeta", self.zeta(), self.least_zeta() * (1.0 - f64::EPSILON), self.a),
            ("theta", self.theta, 1e-9, 1.0),
            ("eta", self.eta, 0.0, 1.0),
            ("delta", self.delta, 0.0, 0.99),
            ("p0", self.p0, 1e-12, 1.0),
            ("nu", self.nu, 1e-20, 1e-4),
        ];
        ranges.into_iter().try_for_each(|(name, value, least, most)| check_range(name, value, least, most, ""))
    }
}

/// This is written by hand, because an untagged enum would lose the place and the cause of an error inside the object.
impl<'de> Deserialize<'de> for Constants {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NameOrObject)
    }
}

struct NameOrObject;

impl<'de> Visitor<'de> for NameOrObject {
    type Value = Constants;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("\"paper\" or an object of constants")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Constants, E> {
        if name == "paper" { Ok(Constants::Paper) } else { Err(E::invalid_value(Unexpected::Str(name), &self)) }
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Constants, A::Error> {
        Box::deserialize(MapAccessDeserializer::new(map)).map(Constants::Chosen)
    }
}

impl PartialSchema for Constants {
    fn schema() -> RefOr<Schema> {
        let paper = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["paper"]));
        let choices = OneOfBuilder::new().item(paper).item(Ref::from_schema_name("ChosenConstants"));
        choices.description(Some("The reference walk's constants: the paper's printed ones, or your own.")).into()
    }
}

impl ToSchema for Constants {}
