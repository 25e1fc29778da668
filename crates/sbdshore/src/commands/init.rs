use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const FILES: [(&str, &str); 2] = [
    ("station.toml", include_str!("../../../../config/station.toml")),
    ("missions/line90.toml", sbdshore_station::config::EXAMPLE_MISSION),
];

pub(crate) fn run(dir: &Path) -> Result<()> {
    for (name, _) in FILES {
        ensure!(
            !dir.join(name).exists(),
            "{} exists already, and is left as it is; name another folder",
            dir.join(name).display()
        );
    }
    fs::create_dir_all(dir.join("missions"))
        .with_context(|| format!("cannot make the folder {}", dir.display()))?;
    for (name, text) in FILES {
        fs::write(dir.join(name), text)
            .with_context(|| format!("cannot write {}", dir.join(name).display()))?;
    }
    let [station, mission] = FILES.map(|(name, _)| dir.join(name).display().to_string());
    say!("Put your mailbox in {station}, and your vehicles in {mission}. Then:");
    say!("  sbdshore check --connect --config {station}\n  sbdshore run --config {station}");
    Ok(())
}

/// Writes a station file that leaves every key at its default, unless there is one.
pub(crate) fn empty_station(path: &Path) -> Result<()> {
    const TEXT: &str =
        "# Mail comes only by `sbdshore import`, until a [[mailbox]] is added here.\n";
    if path.exists() {
        return Ok(());
    }
    let missions = path.with_file_name("missions");
    fs::create_dir_all(&missions)
        .with_context(|| format!("cannot make the folder {}", missions.display()))?;
    fs::write(path, TEXT).with_context(|| format!("cannot write {}", path.display()))
}
