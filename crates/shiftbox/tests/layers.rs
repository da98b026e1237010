//! Imports run down the layers and never up, and no two files import each other.

use regex_lite::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A module may import those of earlier rows. Files that are not listed are shared by all.
const LAYERS: [&[&str]; 10] = [
    &["gf2"],
    &["rule"],
    &["notation", "lifting"],
    &["ring"],
    &["circuit", "select"],
    &["analysis"],
    &["round"],
    &["run"],
    &["trail", "search"],
    &["design", "paper", "jobs"],
];

/// Each module's path with its source, without tests and comments.
fn modules(folder: &Path, path: &[String], found: &mut BTreeMap<Vec<String>, String>) {
    for file in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_string_lossy().into_owned();
        let own = if name == "mod" { path.to_vec() } else { [path, std::slice::from_ref(&name)].concat() };
        if file.is_dir() && name != "tests" {
            modules(&file, &own, found);
        } else if file.extension().is_some_and(|end| end == "rs")
            && !["tests", "lib", "reference"].contains(&name.as_str())
        {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.insert(
                own,
                code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            );
        }
    }
}

/// For each module, the modules that it imports. A type counts for the file that defines it, not one that passes it on.
fn imports() -> BTreeMap<Vec<String>, BTreeSet<Vec<String>>> {
    let mut sources = BTreeMap::new();
    modules(&PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    let definition = Regex::new(r"(?m)^(?:pub\S* )?(?:struct|enum|trait|type) (\w+)").unwrap();
    let defined: Vec<(&Vec<String>, String)> = (sources.iter())
        .flat_map(|(module, source)| {
            definition.captures_iter(source).map(move |found| (module, found[1].to_string()))
        })
        .collect();
    let import = Regex::new(r"(?m)^use (crate|super)::([^;]*);").unwrap();
    let of_module = |(module, source): (&Vec<String>, &String)| {
        let mut targets = BTreeSet::new();
        for found in import.captures_iter(source) {
            let names: Vec<&str> = found[2].split(|c: char| !c.is_alphanumeric() && c != '_').collect();
            let mut path = module[..if &found[1] == "crate" { 0 } else { module.len() - 1 }].to_vec();
            path.extend(found[2].split("::").map(String::from));
            while !path.is_empty() && !sources.contains_key(&path) {
                path.pop();
            }
            for name in names {
                let mut owners =
                    defined.iter().filter(|(owner, own)| own == name && owner.starts_with(&path));
                targets.extend(
                    owners.next().filter(|_| owners.next().is_none()).map(|(owner, _)| (*owner).clone()),
                );
            }
            targets.insert(path);
        }
        targets.remove(module);
        (module.clone(), targets)
    };
    sources.iter().map(of_module).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let imports = imports();
    let pairs =
        imports.iter().flat_map(|(module, targets)| targets.iter().map(move |target| (module, target)));
    assert!(pairs.clone().count() > 300);
    let is_mutual = |(a, b): &(&Vec<String>, &Vec<String>)| {
        a < b && imports.get(*b).is_some_and(|back| back.contains(*a))
    };
    assert_eq!(pairs.filter(is_mutual).collect::<Vec<_>>(), []);
}

#[test]
fn imports_run_down_the_layers() {
    let layer = |module: &[String]| {
        LAYERS.iter().position(|names| module.first().is_some_and(|top| names.contains(&top.as_str())))
    };
    let imports = imports();
    let pairs =
        imports.iter().flat_map(|(module, targets)| targets.iter().map(move |target| (module, target)));
    let is_upward = |(a, b): &(&Vec<String>, &Vec<String>)| {
        layer(a).zip(layer(b)).is_some_and(|(own, other)| other > own)
    };
    assert_eq!(pairs.filter(is_upward).collect::<Vec<_>>(), []);
}
