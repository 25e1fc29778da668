//! A vehicle's layout: a file, or the name of a built-in one.

use std::path::{Path, PathBuf};

use sbdshore_decode::join::Framing;
use sbdshore_decode::layout::{BuiltIn, Layout};
use sbdshore_gateway::printable;

use super::source::Source;
use crate::error::ConfigError;

/// Where a layout is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum LayoutChoice {
    File(PathBuf),
    BuiltIn(BuiltIn),
}

impl super::FromText for LayoutChoice {
    fn from_text(text: &str) -> Result<Self, String> {
        if text.to_lowercase().ends_with(".toml") {
            return Ok(Self::File(text.into()));
        }
        BuiltIn::named(text).map(Self::BuiltIn).ok_or_else(|| {
            let names: Vec<&str> = BuiltIn::ALL.iter().map(|layout| layout.name).collect();
            format!(
                "there is no built-in layout `{}`; name a file that ends in .toml, or one of `{}`",
                printable(text),
                names.join("`, `")
            )
        })
    }
}

impl LayoutChoice {
    pub fn load(&self) -> Result<Layout, ConfigError> {
        match self {
            Self::BuiltIn(layout) => compile(Path::new(layout.name), layout.text),
            Self::File(path) => compile(path, &Source::read(path)?.text),
        }
    }

    /// As a mission file in `folder` spells it. A path is taken as the shell's, and else as that
    /// folder's.
    pub fn spelling(&self, folder: &Path) -> String {
        let path = match self {
            Self::BuiltIn(layout) => return layout.name.to_owned(),
            Self::File(path) => path,
        };
        let found = path.canonicalize().unwrap_or_else(|_| path.clone());
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        // A file in the station's folder stays relative, so that the station can be moved.
        let in_parent = || Some(Path::new("..").join(found.strip_prefix(folder.parent()?).ok()?));
        let relative = found.strip_prefix(&folder).ok().map(Path::to_owned).or_else(in_parent);
        relative.as_ref().unwrap_or(&found).display().to_string()
    }
}

fn compile(path: &Path, text: &str) -> Result<Layout, ConfigError> {
    Layout::parse(text).map_err(|error| {
        ConfigError::new(path, Some(error.line), format!("{}; {}", error.fault, error.fix))
    })
}

/// The layouts of one mission file. A fleet of one make shares a single copy.
#[derive(Default)]
pub(super) struct Layouts(Vec<(LayoutChoice, Layout)>);

impl Layouts {
    pub(super) fn load(
        &mut self,
        mission: &Source,
        given: &toml::Spanned<super::values::Plain<LayoutChoice>>,
    ) -> Result<Layout, ConfigError> {
        let choice = match &given.get_ref().0 {
            LayoutChoice::File(path) => LayoutChoice::File(mission.resolve(path)),
            built_in => built_in.clone(),
        };
        if let Some((_, layout)) = self.0.iter().find(|(known, _)| *known == choice) {
            return Ok(layout.clone());
        }
        if let LayoutChoice::File(path) = &choice
            && !path.exists()
        {
            let message = format!(
                "there is no layout {}; its path starts at this file's folder",
                path.display()
            );
            return Err(mission.error(given.span(), message));
        }
        let layout = choice.load()?;
        self.0.push((choice, layout.clone()));
        Ok(layout)
    }
}

/// Whether a file among the missions is a layout. It need not be a sound one: that matters only
/// once a vehicle has it.
pub(super) fn is_layout(source: &Source) -> bool {
    let starts_a_line = |start: &str| {
        let squeezed = |line: &str| line.replace([' ', '\t', '"', '\''], "");
        source.text.lines().any(|line| squeezed(line).starts_with(start))
    };
    let has_vehicles = starts_a_line("[[vehicle]]") || starts_a_line("vehicle=");
    !has_vehicles && ["[[message]]", "message=", "byte_order="].into_iter().any(starts_a_line)
}

/// Refuses a framing whose pieces `layout` could join wrongly.
pub fn require_framing_suits(layout: &Layout, framing: Framing) -> Result<(), String> {
    match layout.why_not_joinable().filter(|_| framing == Framing::Momsn) {
        Some(cause) => Err(format!(
            "the framing `momsn` cannot join this layout's pieces, for {cause}; use `single` or `parcel`"
        )),
        None => Ok(()),
    }
}
