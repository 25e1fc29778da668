//! The values that `--platform`, `--model` and `--layout` take, as each platform registers them.

use std::path::Path;

use anyhow::Result;
use clap::builder::ArgPredicate;
use sbdshore_archive::{Model, Platform};
use sbdshore_station::config::{FromText, LayoutChoice};

#[derive(Debug, clap::Args)]
pub(crate) struct PlatformArgs {
    #[arg(long, value_parser = Platform::from_text, help = platform_help())]
    #[arg(required = false, required_unless_present = "layout")]
    #[arg(default_value_if("layout", ArgPredicate::IsPresent, "layout"))]
    pub(crate) platform: Platform,
    #[arg(long, help = model_help())]
    model: Option<String>,
    /// The .toml file that describes its messages, or a name from `layout list`. It implies --platform layout
    #[arg(long, value_name = "FILE", value_parser = LayoutChoice::from_text)]
    pub(crate) layout: Option<LayoutChoice>,
}

impl PlatformArgs {
    pub(crate) fn model(&self) -> Result<Option<Model>> {
        Ok(self.model.as_deref().map(|name| self.platform.model(name)).transpose()?)
    }

    /// As a `[[vehicle]]` table in that folder has them.
    pub(crate) fn keys(&self, missions_dir: &Path) -> Result<Vec<(String, String)>> {
        let model = self.model()?.map(|model| ("model", model.name()));
        let layout = self.layout.as_ref().map(|layout| layout.spelling(missions_dir));
        let layout = layout.as_deref().map(|spelling| ("layout", spelling));
        let keys = [("platform", self.platform.name())].into_iter().chain(model).chain(layout);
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
