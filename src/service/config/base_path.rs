//! The setting `base_path`.

use std::fmt;

use serde::Deserialize;

/// The prefix under which a proxy offers the service, and which it strips from requests. It is empty, or starts with a
/// slash and ends without one, so a route can be appended to it.
#[derive(Clone, Default, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct BasePath(String);

impl TryFrom<String> for BasePath {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let path = text.trim_matches('/');
        let is_plain = |segment: &str| {
            !["", ".", ".."].contains(&segment)
                && segment.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte))
        };
        match path {
            "" => Ok(Self::default()),
            _ if path.split('/').all(is_plain) => Ok(Self(format!("/{path}"))),
            _ => Err(format!("{text:?} is not a path such as \"/signwalk\", of letters, digits and -._~")),
        }
    }
}

impl fmt::Display for BasePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
