//! A TOML file as people save it, and errors that say where to look and what to write.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use sbdshore_gateway::printable;
use serde::de::DeserializeOwned;

use crate::error::ConfigError;

/// Room for some 50,000 vehicles.
const MAX_BYTES: u64 = 8 << 20;

#[derive(Clone)]
pub(super) struct Source {
    pub(super) path: PathBuf,
    /// With plain line ends, and no byte order mark.
    pub(super) text: String,
    form: Form,
}

/// How a file was saved.
#[derive(Clone, Copy)]
struct Form {
    encoding: Encoding,
    has_mark: bool,
    line_end: &'static str,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

/// A file's bytes, or enough of them for [`Source::of`] to refuse it.
pub(super) fn read_limited(path: &Path) -> Result<Vec<u8>, ConfigError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| ConfigError::new(path, None, format!("cannot be read: {error}")))?;
    Ok(bytes)
}

impl Source {
    pub(super) fn read(path: &Path) -> Result<Self, ConfigError> {
        Self::of(path, read_limited(path)?)
    }

    pub(super) fn of(path: &Path, bytes: Vec<u8>) -> Result<Self, ConfigError> {
        if bytes.len() as u64 > MAX_BYTES {
            let limit = format!(
                "this is over the limit of {} MiB for a configuration file",
                MAX_BYTES >> 20
            );
            return Err(ConfigError::new(path, None, limit));
        }
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
            String::from_utf16(&units).map_err(|_| None)
        };
        let utf8 = || {
            let text = str::from_utf8(&bytes).map(str::to_owned);
            text.map_err(|error| Some(line_at(&bytes, error.valid_up_to())))
        };
        let (encoding, text) = match bytes[..] {
            [0xff, 0xfe, ..] => (Encoding::Utf16Little, utf16(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => (Encoding::Utf16Big, utf16(u16::from_be_bytes)),
            _ => (Encoding::Utf8, utf8()),
        };
        let text = text.map_err(|line| {
            ConfigError::new(path, line, "this is not UTF-8 text; save the file as UTF-8")
        })?;
        let line_end = ["\r\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
        let form = Form { encoding, has_mark: text.starts_with('\u{feff}'), line_end };
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { path: path.to_owned(), text, form })
    }

    /// The text, in the form in which the file was saved.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mark = if self.form.has_mark { "\u{feff}" } else { "" };
        let text = mark.to_owned() + &self.text.replace('\n', self.form.line_end);
        match self.form.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }

    pub(super) fn parse<T: DeserializeOwned>(&self) -> Result<T, ConfigError> {
        toml::from_str(&self.text).map_err(|error| {
            let line = error.span().map(|span| self.line_of(&span));
            let text = line.and_then(|line| self.text.lines().nth(line - 1)).unwrap_or_default();
            ConfigError::new(&self.path, line, explain(error.message().trim(), text))
        })
    }

    pub(super) fn line_of(&self, span: &Range<usize>) -> usize {
        line_at(self.text.as_bytes(), span.start)
    }

    pub(super) fn error(&self, span: Range<usize>, message: impl Into<String>) -> ConfigError {
        ConfigError::new(&self.path, Some(self.line_of(&span)), message)
    }

    /// Builds from a table or a value, and gives any fault its line.
    pub(super) fn build<T, U>(
        &self,
        given: toml::Spanned<T>,
        build: impl FnOnce(T) -> Result<U, String>,
    ) -> Result<U, ConfigError> {
        let span = given.span();
        build(given.into_inner()).map_err(|message| self.error(span, message))
    }

    pub(super) fn folder(&self) -> PathBuf {
        let path = std::path::absolute(&self.path).unwrap_or_else(|_| self.path.clone());
        path.parent().map(Path::to_owned).unwrap_or_default()
    }

    /// A path that this file names, which is relative to it.
    pub(super) fn resolve(&self, path: impl AsRef<Path>) -> PathBuf {
        self.folder().join(path).components().collect()
    }
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &bytes[..offset.min(bytes.len())]).count() + 1
}

/// The parser's `message` about `line`, with the key and the likely fix.
fn explain(message: &str, line: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    if message.starts_with("unknown ")
        && let Some(given) = quoted.next()
    {
        let known: Vec<&str> = quoted.collect();
        let likeness = |name: &str| strsim::jaro_winkler(&given.to_lowercase(), name);
        let nearest = known.iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other)));
        let fix = match nearest {
            _ if given == "password" => {
                "keep the password in a file of its own, and name that in `password_file`"
                    .to_owned()
            }
            Some(name) if likeness(name) > 0.8 => format!("did you mean `{name}`?"),
            _ => format!("write one of `{}`", known.join("`, `")),
        };
        let what = message.split('`').next().unwrap_or_default().replace("field", "key");
        return format!("{what}`{}`; {fix}", printable(given));
    }
    let message = message.replace("missing field", "this table needs the key").replace('\n', "; ");
    let (key, value) =
        line.split_once('=').map_or(("", ""), |(key, value)| (key.trim(), value.trim()));
    let is_secret = key.contains("password") || key.contains("secret") || key.contains("token");
    let fix = match () {
        () if line.contains(['“', '”', '‘', '’']) => "; use straight quotes",
        () if line.starts_with("```") => "; remove the ``` lines, which are no part of the file",
        () if line.contains('\u{a0}') => "; replace the no-break space with a plain one",
        () if message.contains("leading zero") => "; put the value in quotes",
        () if message.contains("expected a sequence") && line.trim().starts_with('[') => {
            "; write the table's name in double brackets"
        }
        () if message.contains("escape") && value.contains('\\') => {
            "; put a value with backslashes in single quotes"
        }
        () => "",
    };
    match key {
        _ if is_secret => format!(
            "`{}` is not written as it should be{fix}; see the commented example",
            printable(key)
        ),
        _ if key.is_empty() || message.starts_with("this table") => format!("{message}{fix}"),
        _ => format!("`{}`: {message}{fix}", printable(key)),
    }
}
