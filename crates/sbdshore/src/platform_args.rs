//! The values that `--platform` and `--model` take, as each platform registers them.

use anyhow::Result;
use sbdshore_archive::{Model, Platform};
use sbdshore_station::config::FromText;

#[derive(Debug, clap::Args)]
pub(crate) struct PlatformArgs {
    #[arg(long, value_parser = Platform::from_text, help = platform_help())]
    pub(crate) platform: Platform,
    #[arg(long, help = model_help())]
    model: Option<String>,
}

impl PlatformArgs {
    pub(crate) fn model(&self) -> Result<Option<Model>> {
        Ok(self.model.as_deref().map(|name| self.platform.model(name)).transpose()?)
    }

    /// As a `[[vehicle]]` table has them.
    pub(crate) fn keys(&self) -> Result<Vec<(String, String)>> {
        let model = self.model()?.map(|model| ("model", model.name()));
        let keys = [("platform", self.platform.name())].into_iter().chain(model);
        Ok(keys.map(|(key, text)| (key.to_owned(), text.to_owned())).collect())
    }
}

fn platform_help() -> String {
    let names: Vec<&str> = Platform::ALL.iter().map(|platform| platform.name()).collect();
    format!("The kind of vehicle: {}", names.join(", "))
}

fn model_help() -> String {
    let with_models = Platform::ALL.iter().filter(|platform| !platform.models().is_empty());
    let lists: Vec<String> = with_models
        .map(|platform| format!("for {platform}: {}", platform.models().join(", ")))
        .collect();
    format!("Its model, {} [default: the first]", lists.join("; "))
}
