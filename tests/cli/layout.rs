//! The structure that ARCHITECTURE.md describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use facil::Parameters;
use facil_model::internal::{SETTINGS, Setting, Value};

use crate::support::{Folder, project};

type Module = Vec<String>;

/// Each module of a crate with its code, which has no comments and no tests.
fn modules(folder: &Path, parent: &Module, found: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let child = [&parent[..], &[name.into()]].concat();
        if path.is_dir() {
            modules(&path, &child, found);
        } else if path.extension().is_some_and(|ending| ending == "rs") && name != "tests" {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("mod tests {").next().unwrap().lines().map(|line| line.split("//").next().unwrap());
            let module = if ["lib", "main", "mod"].contains(&name) { parent.clone() } else { child };
            found.entry(module).or_default().extend(code.flat_map(|line| [line, " "]));
        }
    }
}

/// The paths that the start of `text` names: one, or all of a group in braces.
fn paths(text: &mut &str) -> Vec<Module> {
    *text = text.trim_start();
    if let Some(group) = text.strip_prefix('{') {
        *text = group;
        let mut all = paths(text);
        while let Some(more) = text[text.find([',', '}']).unwrap()..].strip_prefix(',') {
            *text = more;
            all.extend(paths(text));
        }
        *text = text.split_once('}').unwrap().1;
        return all;
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { paths(text) } else { vec![Vec::new()] };
    tails.into_iter().map(|tail| [vec![name.into()], tail].concat()).collect()
}

fn paths_after(code: &str, starts: &[&str]) -> Vec<Module> {
    let places = starts.iter().flat_map(|start| code.match_indices(start));
    places.flat_map(|(place, start)| paths(&mut &code[place + if *start == *"use " { 4 } else { 0 }..])).collect()
}

/// The module that defines what a `path` names within `module`.
fn home(all: &BTreeMap<Module, String>, module: &Module, path: &[String]) -> Module {
    let Some((name, rest)) = path.split_first() else { return module.clone() };
    let child = [&module[..], std::slice::from_ref(name)].concat();
    match name.as_str() {
        "crate" => home(all, &Vec::new(), rest),
        "super" => home(all, &module[..module.len() - 1].to_vec(), rest),
        _ if all.contains_key(&child) => home(all, &child, rest),
        _ => {
            let imports = paths_after(&all[module], &["use "]);
            let import = imports.iter().find(|import| import.len() > 1 && import.last() == Some(name));
            import.map_or(module.clone(), |import| home(all, module, import))
        }
    }
}

/// For each module of a crate, those that it imports beside its parents and its children.
fn imports(name: &Path) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut all = BTreeMap::new();
    modules(&name.join("src"), &Vec::new(), &mut all);
    let of = |(module, code): (&Module, &String)| {
        let homes = paths_after(code, &["crate::", "super::"]).into_iter().map(|path| home(&all, module, &path));
        (module.clone(), homes.filter(|other| !other.starts_with(module) && !module.starts_with(other)).collect())
    };
    all.iter().map(of).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for folder in std::fs::read_dir(project("crates")).unwrap() {
        let mut left = imports(&folder.unwrap().path());
        while let Some(lowest) = left.keys().find(|&key| left[key].iter().all(|import| !left.contains_key(import))) {
            left.remove(&lowest.clone());
        }
        assert!(left.is_empty(), "these are in a circle, or import one: {left:?}");
    }
}

/// From the bottom up.
const LAYERS: [&[&str]; 8] = [
    &["advice", "memory"],
    &["model"],
    &["elastic", "engine", "table", "trace"],
    &["phonon", "replay", "simulate"],
    &["fit", "plot"],
    &["cli"],
    &["python"],
    &["bench", "report"],
];

#[test]
fn each_crate_uses_only_the_layers_below_it() {
    let height = |name: &str| LAYERS.iter().position(|layer| layer.contains(&name)).unwrap();
    for folder in std::fs::read_dir(project("crates")).unwrap().map(|entry| entry.unwrap().path()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let lines = manifest.split("[dev-dependencies]").next().unwrap().lines();
        for used in lines.filter_map(|line| line.strip_prefix("facil")?.split(['.', ' ']).next()) {
            assert!(height(used.strip_prefix('-').unwrap_or("cli")) < height(name), "{name} uses facil{used}");
        }
    }
}

#[test]
fn no_file_of_the_engines_imports_one_above_it() {
    let root = std::fs::read_to_string(project("crates/engine/src/lib.rs")).unwrap();
    let height = |module: &Module| root.find(&format!("mod {};", module[0])).unwrap();
    let imports = imports(&project("crates/engine"));
    assert!(imports.values().flatten().count() > 100);
    for (module, imports) in &imports {
        assert!(imports.iter().all(|import| height(import) <= height(module)), "{module:?} imports {imports:?}");
    }
}

/// Another value than the default, and the flag that gives it.
fn changed(setting: &Setting) -> (Value, String) {
    let value = match setting.default() {
        Value::Whole(count) => Value::Whole(count + 1),
        Value::Unlimited => Value::Real(7.5),
        Value::Real(number) => Value::Real(number + 0.125),
        Value::Truth(truth) => Value::Truth(!truth),
        Value::Word(_) => Value::Word(setting.words[1]),
        Value::Label(_) => unreachable!("a label has no flag of its own"),
    };
    let name = setting.name.replace('_', "-");
    let flag = match value {
        Value::Truth(truth) => format!("--{}{name}", if truth { "" } else { "no-" }),
        _ => format!("--{name} {value}"),
    };
    (value, flag)
}

#[test]
fn every_setting_has_a_flag_a_keyword_a_column_and_a_place_in_the_trace() {
    let python = std::fs::read_to_string(project("crates/python/python/facil/_simulate.py")).unwrap();
    let format = std::fs::read_to_string(project("docs/trace-format.md")).unwrap();
    let folder = Folder::new();
    let run = "facil simulate --seed 1 --replicas 2 --until 0.01";
    folder.run(&format!("{run} --beta-j 0 -o usual.trace"));
    for setting in SETTINGS {
        let flag = setting.rules.derived_from.map_or_else(|| changed(setting).1, |flag| format!("--{flag}"));
        let keyword = flag.split(' ').next().unwrap()[2..].replace('-', "_");
        assert_eq!(python.matches(&format!("\n    {keyword}: ")).count(), 2, "simulate lacks the keyword {keyword}");

        assert!(
            setting.rules.field.is_none_or(|name| format.contains(&format!("`{}`", name.escape_ascii()))),
            "{keyword}"
        );
        // `experiments.rs` and `range_and_counting.rs` follow these through traces and tables.
        if setting.rules.derived_from.is_some() || setting.name == "count_slowed" {
            continue;
        }

        let value = changed(setting).0;
        let flags = if setting.name == "beta_j" { flag } else { format!("--beta-j 0 {flag}") };
        folder.run(&format!("{run} {flags} --force -o changed.trace"));
        assert_eq!(folder.info("changed.trace")[setting.name].to_string().trim_matches('"'), value.to_string());
        let mut expected = Parameters::default();
        setting.set(&mut expected, value);
        let rows = folder.quietly("facil replay usual.trace changed.trace --times 0.01").0;
        assert_eq!([0, 1].map(|row| rows.parameters(row).unwrap()), [Parameters::default(), expected]);
        folder.refuses(
            &format!("{run} {flags} --resume -o usual.trace"),
            1,
            &format!("it has {} ", setting.name.replace('_', "-")),
        );
    }
}

/// It compiles only if the types that the library hands out can be named through it.
#[test]
fn what_a_snapshot_gives_has_a_name_in_the_library() {
    let count = facil::CustomObservable::new("named", |snapshot| {
        let fields: &facil::Fields = snapshot.fields();
        let lattice: facil::Lattice = snapshot.parameters().lattice();
        let excitations: &facil::Configuration = snapshot.configuration();
        let first: Option<facil::Orientation> = excitations.get(0);
        let moment: facil::Complex64 = first.map_or(lattice.position(1), facil::Orientation::moment);
        (fields.theta.len() as f64 * moment.norm()).round()
    });
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 0 --until 1 -o run.trace");
    let mut replay = facil::Replay::default();
    replay.custom = vec![count];
    let table = facil::Traces::new([folder.path("run.trace")]).replay(&replay).unwrap().table;
    assert_eq!(table.value(0, table.require("named").unwrap()).unwrap(), 255.0);
}
