//! Every link leads somewhere, and every page can be reached.

use std::path::{Path, PathBuf};

use sbdshore_tests::{files_in, own};

use super::page::{Page, links_in};

fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for path in files_in(folder) {
        if path.is_dir() {
            pages.extend(pages_in(&path));
        } else if path.extension().is_some_and(|ending| ending == "md") {
            pages.push(path);
        }
    }
    pages
}

fn leads_somewhere(from: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { from.to_owned() } else { from.with_file_name(file) };
    target.exists() && (anchor.is_empty() || Page::read(&target).section(anchor).is_some())
}

#[test]
fn each_link_leads_to_a_page_and_a_heading() {
    let mut broken = Vec::new();
    for path in pages_in(&own("../docs")).into_iter().chain([own("../README.md")]) {
        let text = Page::read(&path).text();
        let links = links_in(&text).filter(|link| !link.contains("://"));
        let dead = links.filter(|link| !leads_somewhere(&path, link));
        broken.extend(dead.map(|link| format!("{}: {link}", path.display())));
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_readme_links_to_each_page() {
    let readme = Page::read(&own("../README.md")).text();
    let linked: Vec<&str> = links_in(&readme).filter_map(|link| link.split('#').next()).collect();
    let mut pages = pages_in(&own("../docs"));
    pages.retain(|page| !linked.iter().any(|link| page.ends_with(link)));
    assert!(pages.is_empty(), "the README has no link to {pages:?}");
}
