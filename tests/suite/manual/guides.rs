//! Follows each worked page as its reader would, and compares what it shows with what is printed.
//!
//! - Each `$ ` line of a `console` block is run, and must succeed.
//! - A block after "Save this as `FILE`:" or "Add this to `FILE`:" goes into that file.
//! - No other block is used.
//!
//! With `SBDSHORE_REFRESH=1`, a page that differs is written again with today's output.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use chrono::Utc;
use sbdshore_tests::*;

use super::transcript::agrees;

/// What the pages show in place of the scratch folder.
const SHOWN_FOLDER: &str = "/home/you/practice";
const FENCE: &str = "```";

struct Terminal {
    top: PathBuf,
    current: PathBuf,
}

impl Terminal {
    fn run(&mut self, command: &str) -> String {
        if let Some(folder) = command.strip_prefix("cd ") {
            self.current = self.current.join(folder).canonicalize().unwrap();
            return String::new();
        }
        let program = PathBuf::from(program().get_program());
        let path = format!("{}:/usr/bin:/bin", program.parent().unwrap().display());
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(&self.current);
        let ran = run(shell.env_clear().env("PATH", path).stdin(Stdio::null()));
        assert_eq!(ran.code, Some(0), "{command}\n{}", ran.out);
        let printed = ran.out.replace(self.top.to_str().unwrap(), SHOWN_FOLDER);
        printed.lines().map(|line| format!("{}\n", line.trim_end())).collect()
    }

    /// Runs a `console` block, and gives it back with the output that its commands have today.
    fn replay(&mut self, block: &str) -> String {
        let commands = block.lines().filter_map(|line| line.strip_prefix("$ "));
        commands.map(|command| format!("$ {command}\n{}", self.run(command))).collect()
    }

    /// Saves a block, if the prose before it ends by asking for that.
    fn save_if_asked(&self, prose: &str, block: &str) {
        let prose = Vec::from_iter(prose.split_whitespace()).join(" ");
        let Some((request, name)) = prose.strip_suffix("`:").and_then(|it| it.rsplit_once('`'))
        else {
            return;
        };
        let path = self.current.join(name);
        if request.ends_with("ave this as ") {
            fs::write(path, block).unwrap();
        } else if request.ends_with("dd this to ") {
            fs::write(&path, fs::read_to_string(&path).unwrap() + "\n" + block).unwrap();
        }
    }
}

fn follow_in(folder: &Path, name: &str) {
    let path = own("../docs").join(name);
    let top = folder.canonicalize().unwrap();
    let mut terminal = Terminal { current: top.clone(), top };
    // Prose and blocks take turns.
    let mut parts: Vec<String> =
        fs::read_to_string(&path).unwrap().split(FENCE).map(str::to_owned).collect();
    let (mut replayed, mut differences) = (0, String::new());
    for place in (1..parts.len()).step_by(2) {
        let (language, shown) = parts[place].split_once('\n').unwrap();
        if language != "console" {
            terminal.save_if_asked(&parts[place - 1], shown);
            continue;
        }
        let printed = terminal.replay(shown);
        replayed += 1;
        if !agrees(shown, &printed, Utc::now().date_naive()) {
            differences +=
                &format!("--- {name} shows\n{shown}--- but the program gives\n{printed}");
        }
        parts[place] = format!("console\n{printed}");
    }
    assert!(replayed > 0, "{name} has no commands");
    if differences.is_empty() {
        return;
    }
    let may_refresh = std::env::var_os("SBDSHORE_REFRESH").is_some();
    assert!(may_refresh, "{differences}If that is right, run this again with SBDSHORE_REFRESH=1");
    fs::write(path, parts.join(FENCE)).unwrap();
}

fn follow(name: &str) {
    follow_in(tempfile::tempdir().unwrap().path(), name);
}

#[test]
fn the_buoy_engineers_page_is_true() {
    follow("guides/buoy-engineer.md");
}

#[test]
fn the_float_managers_page_is_true() {
    follow("guides/float-manager.md");
}

#[test]
fn the_administrators_page_is_true() {
    follow("guides/administrator.md");
}

#[test]
fn the_pilots_page_is_true() {
    follow("guides/pilot.md");
}

#[test]
fn the_examples_of_json_are_true() {
    follow("records.md");
    let station = Station::new("").with(&plain_mailbox(free_port()));
    station.ok(&["reload"]);
    follow_in(&station.path(""), "scripting.md");
}
