//! The headings, sections and links of a Markdown page.

use std::path::Path;

pub(super) struct Page {
    /// Its lines outside code blocks.
    prose: Vec<String>,
}

impl Page {
    pub(super) fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        let outside_code = text.split("```").step_by(2);
        Self { prose: outside_code.flat_map(str::lines).map(str::to_owned).collect() }
    }

    pub(super) fn text(&self) -> String {
        self.prose.join("\n")
    }

    /// The text under the heading that `anchor` leads to, with its subsections.
    pub(super) fn section(&self, anchor: &str) -> Option<String> {
        let is_wanted = |line: &String| depth_of(line).is_some() && anchor_of(line) == anchor;
        let start = self.prose.iter().position(is_wanted)?;
        let depth = depth_of(&self.prose[start])?;
        let is_inside = |line: &&String| depth_of(line).is_none_or(|other| other > depth);
        let lines = self.prose[start + 1..].iter().take_while(is_inside);
        Some(lines.map(|line| format!("{line}\n")).collect())
    }
}

/// Where each link in `text` leads.
pub(super) fn links_in(text: &str) -> impl Iterator<Item = &str> {
    text.split("](").skip(1).filter_map(|rest| rest.split(')').next())
}

fn depth_of(line: &str) -> Option<usize> {
    let (marks, _) = line.split_once(' ')?;
    (!marks.is_empty() && marks.bytes().all(|mark| mark == b'#')).then_some(marks.len())
}

/// As GitHub makes it.
fn anchor_of(heading: &str) -> String {
    let title = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
    title.chars().filter(|&it| it.is_alphanumeric() || it == '-' || it == '_').collect()
}
