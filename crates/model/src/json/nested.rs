//! Nested JSON lists, handed to a sink one value at a time, so that no tree of values is built.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::error_context::ErrorContext;
use super::scalar::{Scalar, wrong_type};
use crate::error::InputError;

/// Takes the value of one field. That value has depth 0, its elements depth 1, and so on.
pub(super) trait Sink: Default {
    /// What belongs at each depth, as messages say it. Scalars belong at the last depth, and lists before it.
    const EXPECTED_AT_DEPTH: &[&str];
    /// Whether a pair may stand where a scalar belongs.
    const ALLOWS_PAIRS: bool = false;

    /// Takes element `index` of the innermost open list.
    fn scalar(&mut self, depth: usize, index: usize, value: Scalar<'_>) -> Result<(), InputError>;

    /// Is called when a list has ended.
    fn close(&mut self, _depth: usize, _length: usize) -> Result<(), InputError> {
        Ok(())
    }
}

/// One value on its way to a sink. It yields `false` for a field that is `null`.
pub(super) struct Nested<'a, S> {
    sink: &'a mut S,
    context: &'a mut ErrorContext,
    depth: usize,
    index: usize,
}

impl<'a, S: Sink> Nested<'a, S> {
    /// The depth at which scalars belong.
    const SCALAR_DEPTH: usize = S::EXPECTED_AT_DEPTH.len() - 1;

    pub fn new(sink: &'a mut S, context: &'a mut ErrorContext) -> Self {
        Self { sink, context, depth: 0, index: 0 }
    }

    fn refuse<E: de::Error>(self, found: impl fmt::Display) -> Result<bool, E> {
        Err(self.context.fail(wrong_type(S::EXPECTED_AT_DEPTH.get(self.depth).unwrap_or(&"a number"), found)))
    }

    fn scalar<E: de::Error>(self, value: Scalar<'_>) -> Result<bool, E> {
        if self.depth < Self::SCALAR_DEPTH {
            return self.refuse(value);
        }
        self.sink.scalar(self.depth, self.index, value).map(|()| true).map_err(|fault| self.context.fail(fault))
    }
}

impl<'de, S: Sink> DeserializeSeed<'de> for Nested<'_, S> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        let Self { sink, context, depth, index } = self;
        deserializer.deserialize_any(Nested { sink, context: &mut *context, depth, index }).inspect_err(|_| {
            if depth > 0 {
                context.within(format_args!("[{index}]"));
            }
        })
    }
}

impl<'de, S: Sink> Visitor<'de> for Nested<'_, S> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(S::EXPECTED_AT_DEPTH[0])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<bool, A::Error> {
        if self.depth >= Self::SCALAR_DEPTH + usize::from(S::ALLOWS_PAIRS) {
            return self.refuse("a list");
        }
        let Self { sink, context, depth, .. } = self;
        let mut index = 0;
        while elements.next_element_seed(Nested { sink: &mut *sink, context, depth: depth + 1, index })?.is_some() {
            index += 1;
        }
        sink.close(depth, index).map(|()| true).map_err(|fault| context.fail(fault))
    }

    fn visit_map<A: MapAccess<'de>>(self, _: A) -> Result<bool, A::Error> {
        self.refuse("an object")
    }

    fn visit_unit<E: de::Error>(self) -> Result<bool, E> {
        if self.depth == 0 { Ok(false) } else { self.scalar(Scalar::Null) }
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<bool, E> {
        self.scalar(Scalar::Bool(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<bool, E> {
        self.scalar(Scalar::Unsigned(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<bool, E> {
        self.scalar(Scalar::Signed(value))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<bool, E> {
        self.scalar(Scalar::Float(value))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<bool, E> {
        self.scalar(Scalar::Text(value))
    }
}
