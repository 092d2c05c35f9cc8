//! The flags that set a job's options.

use clap::Args;
use serde_json::{Map, Value, json};
use signwalk_model::{Code, InputError, Options};

#[derive(Args)]
pub(super) struct Searching {
    /// Options in JSON, as in '{"polish": false}'; they override the job's
    #[arg(long, value_name = "JSON")]
    options: Option<String>,
    /// How much work the search may do
    #[arg(long, value_parser = ["fast", "default", "thorough"])]
    effort: Option<String>,
    /// Picks one of the solver's deterministic runs
    #[arg(long)]
    seed: Option<u64>,
    /// Return the best answer found in this time
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
}

fn wrong(error: serde_json::Error) -> InputError {
    InputError::new(Code::InvalidOption, format!("is not a JSON object of options: {error}")).at("--options")
}

impl Searching {
    /// The options that the flags set, and no others.
    pub fn given(&self) -> Result<Map<String, Value>, InputError> {
        let mut given: Map<String, Value> =
            serde_json::from_str(self.options.as_deref().unwrap_or("{}")).map_err(wrong)?;
        let flags =
            [("effort", json!(self.effort)), ("seed", json!(self.seed)), ("time_limit_s", json!(self.time_limit))];
        given.extend(flags.into_iter().filter(|(_, value)| !value.is_null()).map(|(name, value)| (name.into(), value)));
        Ok(given)
    }

    pub fn over(&self, options: &Options) -> Result<Options, InputError> {
        let mut merged = json!(options);
        self.given()?.into_iter().for_each(|(name, value)| merged[name] = value);
        serde_json::from_value(merged).map_err(wrong)
    }
}
