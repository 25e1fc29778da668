//! Holds the crate's modules to the order in `docs/architecture.md`.

#![allow(clippy::unwrap_used, reason = "a test that cannot read the source should stop")]

use std::path::{Path, PathBuf};

/// A module may import only those before it.
const LAYERS: [&str; 18] = [
    "error",
    "file_key",
    "format",
    "os",
    "config",
    "pipeline",
    "store",
    "writer",
    "status",
    "inspect",
    "piloting",
    "alerts",
    "commands",
    "hooks",
    "publishing",
    "client",
    "offline",
    "daemon",
];

/// Words, and the only places that may hold them.
const RESERVED: [(&str, &[&str]); 5] = [
    ("rusqlite", &["error", "store"]),
    ("imap", &["config", "daemon/sources"]),
    ("thread::spawn", &["daemon"]),
    ("tokio", &["daemon"]),
    ("toml::", &["config"]),
];

/// What is wrong with the file at `path`, which starts below `src` and lacks `.rs`.
fn faults(path: &str, source: &str) -> Vec<String> {
    let module = path.split('/').next().unwrap();
    let Some(layer) = LAYERS.iter().position(|layer| *layer == module) else {
        return vec![format!("{module} has no layer")];
    };
    let lines = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join("\n");
    // A test module lies one level deeper, so `super` means something else there.
    let outside_tests = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let to_root = "super::".repeat(path.trim_end_matches("/mod").split('/').count());

    let mut faults = Vec::new();
    let from_root = code.split("crate::").skip(1).chain(outside_tests.split(&to_root).skip(1));
    for rest in from_root {
        let import = rest.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap();
        // Braces and the crate's own re-exports would hide the module, so they are faults too.
        if !LAYERS[..=layer].contains(&import) {
            faults.push(format!("{path} imports `{}`", rest.lines().next().unwrap()));
        }
    }
    for (word, places) in RESERVED {
        if code.contains(word) && !places.iter().any(|place| path.starts_with(place)) {
            faults.push(format!("{path} names {word}"));
        }
    }
    // A file of tests is no part of the program, and may read samples.
    let must_be_pure = module == "pipeline" && !path.ends_with("/tests");
    if must_be_pure && ["std::fs", "crate::os"].iter().any(|io| code.contains(io)) {
        faults.push(format!("{path} does I/O"));
    }
    faults
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn no_module_imports_one_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut found = Vec::new();
    let mut checked = 0;
    for file in files_under(&root) {
        let path = file.strip_prefix(&root).unwrap().to_str().unwrap();
        if let Some(path) = path.strip_suffix(".rs").filter(|path| *path != "lib") {
            found.extend(faults(path, &std::fs::read_to_string(&file).unwrap()));
            checked += 1;
        }
    }
    assert!(checked > LAYERS.len());
    assert_eq!(found, [""; 0]);
}

#[test]
fn each_way_of_importing_upwards_is_found() {
    for (path, source) in [
        ("store/mail", "use crate::status::Status;"),
        ("store/mail", "let _ = crate::writer::BATCH_SESSIONS;"),
        ("store/mail", "use crate::{error, status};"),
        ("store/mail", "use crate::Inspector;"),
        ("store/mail", "use super::super::status;"),
        ("store/mod", "use super::status;"),
        ("format", "use super::os;"),
        ("pipeline/health", "use crate::os::now;"),
        ("pipeline/trends/mod", "std::fs::read(path)"),
        ("writer/batch", "use rusqlite::Row;"),
        ("stray", ""),
    ] {
        assert_eq!(faults(path, source).len(), 1, "{path}: {source}");
    }
    assert_eq!(faults("store/mail", "use super::Store;\nuse crate::config::Config;"), [""; 0]);
}
