//! The settings that say who may use the service.

use serde::Deserialize;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use toml::Value;

use super::WebhookSecrets;

/// The owner as logs and metrics may show it. A key with no `owner` has its SHA-256 for one, and that is never shown.
pub(crate) fn name_of_owner(owner: &str) -> Option<&str> {
    let is_digest = owner.len() == 64 && owner.bytes().all(|byte| byte.is_ascii_hexdigit());
    (!owner.is_empty() && !is_digest).then_some(owner)
}

/// The setting `api_keys`. Only digests are kept, and no error quotes a key.
#[derive(Clone, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct ApiKeys(Vec<ApiKey>);

#[derive(Clone)]
struct ApiKey {
    digest: [u8; 32],
    owner: String,
    webhook_secret: WebhookSecrets,
}

impl ApiKeys {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_several_owners(&self) -> bool {
        self.0.iter().any(|key| key.owner != self.0[0].owner)
    }

    /// The secrets that are given with any key of this owner.
    pub(super) fn webhook_keys<'a>(&'a self, owner: &str) -> impl Iterator<Item = &'a [u8]> {
        self.0.iter().filter(move |key| key.owner == owner).flat_map(|key| &key.webhook_secret.0).map(Vec::as_slice)
    }

    /// Compares the token with every key in constant time. Digests have one length, so a key's own does not show.
    pub fn owner_of(&self, token: &str) -> Option<&str> {
        let digest = Sha256::digest(token);
        let check = |found, key| if ApiKey::has_digest(key, &digest) { Some(key) } else { found };
        self.0.iter().fold(None, check).map(|key| key.owner.as_str())
    }
}

impl TryFrom<Value> for ApiKeys {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let entries = value.as_array().ok_or("the keys must be a list, as in [\"KEY\"]")?;
        let mut keys: Vec<ApiKey> = Vec::new();
        for (number, entry) in (1..).zip(entries) {
            let key = ApiKey::read(entry).map_err(|cause| format!("key {number} {cause}"))?;
            if keys.iter().any(|earlier| earlier.has_digest(&key.digest)) {
                return Err(format!("key {number} repeats an earlier one"));
            }
            keys.push(key);
        }
        Ok(Self(keys))
    }
}

impl ApiKey {
    fn read(entry: &Value) -> Result<Self, &'static str> {
        let field = |name: &str| entry.get(name).and_then(Value::as_str);
        let is_known =
            |name: &String| ["key", "owner", "webhook_secret"].contains(&name.as_str()) && field(name).is_some();
        let (key, owner) = match (entry, field("key")) {
            (Value::String(key), _) => (key.as_str(), None),
            (Value::Table(fields), Some(key)) if fields.len() > 1 && fields.keys().all(is_known) => {
                (key, field("owner").map(str::to_owned))
            }
            _ => {
                return Err(
                    "must be a string, or { key = \"KEY\", owner = \"NAME\" }, which may have a webhook_secret too",
                );
            }
        };
        let webhook_secret = entry.get("webhook_secret").cloned().map(WebhookSecrets::try_from).transpose();
        let webhook_secret = webhook_secret
            .map_err(|_| "has a webhook_secret that is not whsec_ and then 24 to 64 bytes in base64")?
            .unwrap_or_default();
        if key.is_empty() || !key.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err("must be one or more printable ASCII characters, with no spaces");
        }
        let digest: [u8; 32] = Sha256::digest(key).into();
        Ok(Self {
            digest,
            webhook_secret,
            owner: owner.unwrap_or_else(|| digest.iter().map(|byte| format!("{byte:02x}")).collect()),
        })
    }

    fn has_digest(&self, digest: &[u8]) -> bool {
        self.digest[..].ct_eq(digest).into()
    }
}

/// One of `cors_origins`, spelled as browsers send it, or `*`.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Origin(String);

impl Origin {
    pub fn admits(&self, origin: &[u8]) -> bool {
        self.0 == "*" || self.0.as_bytes() == origin
    }
}

impl TryFrom<String> for Origin {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let origin = text.trim_end_matches('/').to_ascii_lowercase();
        let is_authority = |rest: &str| !rest.is_empty() && !rest.contains(['/', '*', '?', '#', '@', ' ']);
        let origin = match origin.split_once("://") {
            Some(("http", rest)) if is_authority(rest) => origin.strip_suffix(":80").unwrap_or(&origin),
            Some(("https", rest)) if is_authority(rest) => origin.strip_suffix(":443").unwrap_or(&origin),
            None if origin == "*" => &origin,
            _ => return Err(format!("{text:?} is not an origin such as \"https://lab.example:8443\"")),
        };
        Ok(Self(origin.to_owned()))
    }
}
