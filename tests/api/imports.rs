//! Imports run one way: no two files or folders that sit side by side use each other, directly or
//! through others. A folder's `mod.rs` and its own files may use each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A path from the crate's root, such as `["dispatch", "send", "queue"]`.
type RustPath = Vec<String>;

/// What each module imports, by the name that it has there.
#[derive(Default)]
struct Crate(BTreeMap<RustPath, Vec<(String, RustPath)>>);

impl Crate {
    fn read(folder: &Path) -> Self {
        let mut this = Self::default();
        this.read_folder(folder, &[]);
        this
    }

    fn read_folder(&mut self, folder: &Path, module: &[String]) {
        for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = file.file_stem().unwrap().to_str().unwrap();
            let child = [module, &[name.to_owned()]].concat();
            if file.is_dir() {
                self.read_folder(&file, &child);
            } else if file.extension().is_some_and(|it| it == "rs") {
                let module = if ["mod", "lib"].contains(&name) { module } else { &child };
                self.add(module, &fs::read_to_string(&file).unwrap());
            }
        }
    }

    fn add(&mut self, module: &[String], source: &str) {
        let source = source.split("// Names of release").next().unwrap();
        let imports = self.0.entry(module.to_vec()).or_default();
        // Paths written out in the code count too, but not those in comments or in a file's tests.
        let code = source.split("mod tests {").next().unwrap().lines();
        let code =
            code.map(|line| line.split("//").next().unwrap()).filter(|it| !it.contains("use "));
        for word in
            code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)))
        {
            if word.starts_with("super::") || word.starts_with("crate::") {
                imports.push((String::new(), absolute(module, word)));
            }
        }
        for (start, _) in source.match_indices("use ") {
            let before = source[..start].rsplit('\n').next().unwrap();
            if !["", "pub ", "pub(crate) ", "pub(super) "].contains(&before) {
                continue;
            }
            for leaf in leaves(source[start + 4..].split(';').next().unwrap()) {
                let (path, alias) = leaf.split_once(" as ").unwrap_or((&leaf, ""));
                let path = absolute(module, path);
                let name = Some(alias).filter(|it| !it.is_empty()).or(path.last().map(|it| &**it));
                imports.push((name.unwrap_or_default().to_owned(), path));
            }
        }
    }

    /// The module that defines what `path` names, through any re-exports.
    fn home_of(&self, path: &[String]) -> RustPath {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let (module, rest) = path.split_at(depth);
        let import = self.0[module].iter().find(|(name, _)| Some(name) == rest.first());
        match import {
            // Another crate's item looks like a path under the module that imports it.
            Some((_, source))
                if source.get(depth) != rest.first() || !source.starts_with(module) =>
            {
                self.home_of(source)
            }
            _ => module.to_vec(),
        }
    }

    /// The neighbours that lead back to themselves.
    fn circles(&self) -> BTreeSet<String> {
        let mut uses = BTreeSet::new();
        for (module, imports) in &self.0 {
            for home in imports.iter().map(|(_, path)| self.home_of(path)) {
                if let Some(fork) = module.iter().zip(&home).position(|(ours, its)| ours != its) {
                    uses.insert((module[..=fork].join("/"), home[..=fork].join("/")));
                }
            }
        }
        let leads = |from: &String, to: &String| {
            let (mut seen, mut next) = (BTreeSet::new(), vec![from]);
            while let Some(at) = next.pop() {
                if seen.insert(at) {
                    next.extend(uses.iter().filter(|(user, _)| user == at).map(|(_, used)| used));
                }
            }
            seen.contains(to)
        };
        let in_circles = uses.iter().filter(|(user, used)| leads(used, user));
        in_circles.map(|(user, used)| format!("{user} uses {used}")).collect()
    }
}

/// `a::{b, c::{d}}` has the leaves `a::b` and `a::c::d`.
fn leaves(tree: &str) -> Vec<String> {
    let (mut prefixes, mut leaf, mut all) = (Vec::new(), String::new(), Vec::new());
    for letter in tree.chars().chain([',']) {
        match letter {
            '{' => prefixes.push(std::mem::take(&mut leaf).trim().to_owned()),
            ',' | '}' => {
                let last = std::mem::take(&mut leaf);
                if !last.trim().is_empty() {
                    all.push(prefixes.concat() + last.trim());
                }
                if letter == '}' {
                    prefixes.pop();
                }
            }
            _ => leaf.push(letter),
        }
    }
    all
}

fn absolute(module: &[String], path: &str) -> RustPath {
    let mut absolute = module.to_vec();
    for segment in path.split("::") {
        match segment {
            "crate" => absolute.clear(),
            "super" => _ = absolute.pop(),
            "self" => {}
            name => absolute.push(name.to_owned()),
        }
    }
    absolute
}

#[test]
fn no_imports_run_in_a_circle() {
    let circles_in = |it| Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(it)).circles();
    assert_eq!(["src", "shim/jni/src"].map(circles_in), [BTreeSet::new(), BTreeSet::new()]);
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let mut tangle = Crate::default();
    let path = |path: &str| absolute(&[], path);
    tangle.add(&[], "");
    tangle.add(&path("radio"), "use crate::{receive::Step as Next};");
    tangle.add(&path("receive"), "pub use card::{self, Step};");
    tangle.add(&path("receive::card"), "use std::fmt;\nuse super::super::radio::Radio;");
    assert_eq!(Vec::from_iter(tangle.circles()), ["radio uses receive", "receive uses radio"]);
}
