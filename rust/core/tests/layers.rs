//! Imports run one way: a folder may name only the folders of the layers below its own.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. The folders of one layer do not know of each other.
const LAYERS: [&[&str]; 7] = [
    &["runtime"],
    &["kernels"],
    &["trajectory"],
    &["svd"],
    &["decomposition", "search"],
    &["filters", "causality", "live"],
    &["auto"],
];

fn layer(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|folders| folders.contains(&folder))
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The lines of a file in `folder` that name anything but that folder or one of a lower layer.
/// That includes the crate's root, whose exports would hide the layer of what they name.
fn upward_imports<'a>(folder: &str, source: &'a str) -> Vec<&'a str> {
    let own = layer(folder).unwrap_or_else(|| panic!("{folder} has no place in LAYERS"));
    let is_upward = |path: &str| {
        let named = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
        named != folder && layer(named).is_none_or(|other| other >= own)
    };
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.filter(|line| {
        line.contains("super::super") || line.split("crate::").skip(1).any(is_upward)
    })
    .collect()
}

#[test]
fn no_folder_imports_from_its_own_layer_or_a_higher_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in sources(&root).iter().filter(|path| !path.ends_with("lib.rs")) {
        let folder = path.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap();
        let source = fs::read_to_string(path).unwrap();
        let found = upward_imports(folder, &source);
        assert!(found.is_empty(), "{} imports against the layers: {found:?}", path.display());
    }
}

#[test]
fn only_imports_from_below_pass() {
    assert!(upward_imports("search", "use crate::svd::plan;\nuse crate::search::Cell;").is_empty());
    for line in ["use crate::auto::fit;", "use crate::decomposition::Noise;", "use crate::{Job};"] {
        assert_eq!(upward_imports("search", line), [line]);
    }
}
