//! The makes of one platform, where its messages do not say which sent them.

use super::Platform;

/// One of a platform's models. [`Platform::model`] finds it by its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Model(&'static str);

impl Model {
    /// Its name in a mission file.
    pub fn name(self) -> &'static str {
        self.0
    }
}

/// A name that is none of a platform's models.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("platform {platform} has no model `{name}`; {}", advice(platform.models()))]
pub struct UnknownModel {
    platform: Platform,
    name: String,
}

fn advice(models: &[&str]) -> String {
    match models {
        [] => "it takes none".to_owned(),
        _ => format!("write one of `{}`", models.join("`, `")),
    }
}

impl Platform {
    /// The names of its models, if it has several. The first is the default.
    pub fn models(self) -> &'static [&'static str] {
        self.registration().models
    }

    /// The model of that name, in any letter case.
    ///
    /// # Errors
    /// If it has none of that name.
    pub fn model(self, name: &str) -> Result<Model, UnknownModel> {
        let found = self.models().iter().find(|known| known.eq_ignore_ascii_case(name.trim()));
        found
            .map(|known| Model(known))
            .ok_or_else(|| UnknownModel { platform: self, name: name.escape_default().to_string() })
    }
}
