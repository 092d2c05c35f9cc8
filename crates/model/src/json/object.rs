//! JSON objects with a fixed set of fields.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde_path_to_error::Segment;

use super::error_context::ErrorContext;
use super::nested::{Nested, Sink};
use crate::error::{Code, InputError, excerpt};

/// Collects the fields of an object, in whatever order they come.
pub trait Fields: Default {
    /// The names that the object may have.
    const NAMES: &[&str];

    /// Reads the value of one of `NAMES`. No name comes twice.
    fn read<'de, A: MapAccess<'de>>(&mut self, name: &'static str, field: Field<'_, A>) -> Result<(), A::Error>;
}

/// Declares an object's fields once, for the parser and for the schema.
///
/// Each field is optional, and names the method of [`Field`] that reads it. `given` lists those that were present
/// and not `null`.
#[macro_export]
macro_rules! fields {
    (
        $(#[$($about:tt)*])*
        $visibility:vis struct $name:ident {
            $($(#[$($note:tt)*])* $field:ident: $type:ident $(<$item:ident>)? = $read:ident($($code:expr)?),)*
        }
    ) => {
        #[derive(Default, utoipa::ToSchema)]
        $(#[$($about)*])*
        $visibility struct $name {
            $($(#[$($note)*])* $field: Option<$type $(<$item>)?>,)*
            #[schema(ignore)]
            given: Vec<&'static str>,
        }

        impl $crate::json::Fields for $name {
            const NAMES: &[&str] = &[$(stringify!($field)),*];

            fn read<'de, A: serde::de::MapAccess<'de>>(
                &mut self,
                name: &'static str,
                field: $crate::json::Field<'_, A>,
            ) -> Result<(), A::Error> {
                $(if name == stringify!($field) {
                    self.$field = field.$read($($code)?)?;
                    self.given.extend(self.$field.is_some().then_some(name));
                    return Ok(());
                })*
                Ok(())
            }
        }
    };
}

/// Reads a whole document that is one object.
pub fn read_document<F: Fields>(json: &[u8]) -> Result<F, InputError> {
    if matches!(json, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..]) {
        return Err(InputError::new(Code::InvalidJson, "is in UTF-16: save it as UTF-8"));
    }
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    if json.trim_ascii().is_empty() {
        return Err(InputError::new(Code::InvalidJson, "is empty: a JSON object is needed"));
    }
    let mut context = ErrorContext::default();
    let mut parser = serde_json::Deserializer::from_slice(json);
    let fields = Object(&mut context, PhantomData).deserialize(&mut parser);
    fields.and_then(|fields| parser.end().map(|()| fields)).map_err(|error| context.into_error(&error, json))
}

/// A field's value, not yet read. `null` gives `None`, except where an object must be.
pub struct Field<'a, A> {
    map: &'a mut A,
    context: &'a mut ErrorContext,
}

impl<'de, A: MapAccess<'de>> Field<'_, A> {
    /// Reads a value that is itself an object with a fixed set of fields.
    pub fn object<F: Fields>(self) -> Result<Option<F>, A::Error> {
        self.map.next_value_seed(Object(self.context, PhantomData)).map(Some)
    }

    /// Reads a small value through its own `Deserialize`, whose refusals get `code`.
    pub fn value<T: Deserialize<'de>>(self, code: Code) -> Result<Option<T>, A::Error> {
        self.map
            .next_value_seed(Tracked(&mut *self.context, PhantomData))
            .inspect_err(|_| self.context.refusal = Some(code))
    }

    /// Reads nested lists through the sink `S`.
    pub(super) fn nested<S: Sink>(self) -> Result<Option<S>, A::Error> {
        let mut sink = S::default();
        Ok(self.map.next_value_seed(Nested::new(&mut sink, self.context))?.then_some(sink))
    }
}

/// Reads an object into `F`, and refuses names that are unknown or repeated.
struct Object<'a, F>(&'a mut ErrorContext, PhantomData<F>);

impl<'de, F: Fields> DeserializeSeed<'de> for Object<'_, F> {
    type Value = F;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<F, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de, F: Fields> Visitor<'de> for Object<'_, F> {
    type Value = F;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<F, A::Error> {
        let context = self.0;
        let mut fields = F::default();
        let mut seen = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            let Some(&name) = F::NAMES.iter().find(|&&name| name == key) else {
                let cause = format!("is an unknown field: the fields here are {}", F::NAMES.join(", "));
                return Err(context.fail(InputError::new(Code::UnknownField, cause).at(key_as_place(&key))));
            };
            if seen.contains(&name) {
                return Err(context.fail(InputError::new(Code::ConflictingFields, "is given twice").at(name)));
            }
            seen.push(name);
            fields.read(name, Field { map: &mut map, context }).inspect_err(|_| context.within(name))?;
        }
        Ok(fields)
    }
}

/// Quotes a key that would not be legible in a path.
fn key_as_place(key: &str) -> String {
    let plain = !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_');
    if plain { excerpt(key, 60) } else { format!("{:?}", excerpt(key, 60)) }
}

/// Deserialises a `T`, and records the path at which that fails.
struct Tracked<'a, T>(&'a mut ErrorContext, PhantomData<T>);

impl<'de, T: de::Deserialize<'de>> DeserializeSeed<'de> for Tracked<'_, T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        serde_path_to_error::deserialize(deserializer).map_err(|error| {
            for segment in error.path().iter().rev() {
                match segment {
                    Segment::Map { key } => self.0.within(key_as_place(key)),
                    Segment::Seq { index } => self.0.within(format!("[{index}]")),
                    _ => {}
                }
            }
            error.into_inner()
        })
    }
}
