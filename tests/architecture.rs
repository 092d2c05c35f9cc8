//! The rules of ARCHITECTURE.md, held against the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the top down. The first two are folders of the root crate, and the others are crates.
const LAYERS: [&str; 7] = ["cli", "service", "formats", "solver", "certificate", "model", "numerics"];

type ModulePath = Vec<String>;

/// Each module's code, without comments.
struct Source(BTreeMap<ModulePath, String>);

impl Source {
    fn read() -> Self {
        let mut source = Self(BTreeMap::new());
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        for layer in LAYERS {
            let folder = if is_crate(layer) { format!("crates/{layer}/src") } else { format!("src/{layer}") };
            for entry in root.join(folder).read_dir().unwrap() {
                source.add(&entry.unwrap().path(), &[layer.to_owned()]);
            }
        }
        source
    }

    fn add(&mut self, path: &Path, parent: &[String]) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module =
            if name == "mod" || name == "lib" { parent.to_vec() } else { [parent, &[name.to_owned()]].concat() };
        if path.is_dir() {
            for entry in path.read_dir().unwrap() {
                self.add(&entry.unwrap().path(), &module);
            }
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(path).unwrap();
            // In a file's own tests `super` means the file.
            let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let code: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            self.0.insert(module, code.join("\n"));
        }
    }

    /// Every path that a module names from `crate` or `super`, starting with its layer.
    fn imports(&self, module: &ModulePath) -> Vec<ModulePath> {
        let code = &self.0[module];
        let mut paths = Vec::new();
        for (start, base) in
            [("crate::", &module[..usize::from(is_crate(&module[0]))]), ("super::", &module[..module.len() - 1])]
        {
            for (at, _) in code.match_indices(start) {
                expand(&mut &code[at + start.len()..], base.to_vec(), &mut paths);
            }
        }
        paths
    }

    fn users_of(&self, word: &str) -> impl Iterator<Item = String> {
        let quoted = format!("\"{word}\"");
        let is_in = move |code: &str| {
            code.replace(&quoted, "").split(|letter| !is_name_letter(letter)).any(|other| other == word)
        };
        self.0.iter().filter(move |(_, code)| is_in(code)).map(|(module, _)| module.join("::"))
    }
}

fn is_crate(layer: &str) -> bool {
    !LAYERS[..2].contains(&layer)
}

fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Reads one tree such as `a::{b, c::d}` off the front of `text`.
fn expand(text: &mut &str, mut path: ModulePath, paths: &mut Vec<ModulePath>) {
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest.trim_start();
        while !text.starts_with('}') {
            expand(text, path.clone(), paths);
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
        }
        *text = &text[1..];
        return;
    }
    let (name, rest) = text.split_at(text.find(|letter| !is_name_letter(letter)).unwrap_or(text.len()));
    path.push(name.to_owned());
    *text = rest.strip_prefix("::").unwrap_or(rest);
    if rest.starts_with("::") { expand(text, path, paths) } else { paths.push(path) }
}

/// The dependencies that a layer's manifest names, for its tests too.
fn dependencies_of(layer: &str) -> Vec<String> {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("crates").join(layer).join("Cargo.toml");
    let manifest: toml::Table = std::fs::read_to_string(manifest).unwrap().parse().unwrap();
    let tables = ["dependencies", "dev-dependencies"].into_iter().filter_map(|name| manifest.get(name)?.as_table());
    tables.flat_map(|table| table.keys().cloned()).collect()
}

#[test]
fn each_crate_depends_only_on_the_layers_below_it() {
    for (level, layer) in LAYERS.into_iter().enumerate().filter(|(_, layer)| is_crate(layer)) {
        for dependency in dependencies_of(layer) {
            let Some(other) = dependency.strip_prefix("signwalk-") else { continue };
            assert!(LAYERS[level + 1..].contains(&other), "{layer} depends on {other}");
        }
    }
}

#[test]
fn the_solver_builds_without_the_service_and_the_readers() {
    let dependencies: Vec<String> = LAYERS[3..].iter().flat_map(|layer| dependencies_of(layer)).collect();
    assert!(dependencies.contains(&"faer".to_owned()));
    for library in ["axum", "calamine", "clap", "sqlx", "tokio"] {
        assert!(!dependencies.contains(&library.to_owned()), "the solver needs {library}");
    }
}

#[test]
fn the_service_imports_nothing_from_the_command_or_through_the_root() {
    let source = Source::read();
    let modules = source.0.keys().filter(|module| module[0] == "service");
    let imports: Vec<ModulePath> = modules.flat_map(|module| source.imports(module)).collect();
    assert!(!imports.is_empty());
    for import in imports {
        assert_eq!(import[0], "service", "{}", import.join("::"));
    }
}

/// A module may use what its parent defines or passes on, so those names make no link.
#[test]
fn modules_side_by_side_import_in_no_circle() {
    let source = Source::read();
    let mut links = BTreeSet::new();
    for module in source.0.keys() {
        for import in source.imports(module) {
            let depth = 1 + module.iter().zip(&import).take_while(|(own, other)| own == other).count();
            if let (Some(from), Some(to)) = (module.get(..depth), import.get(..depth)) {
                links.insert((from.join("::"), to.join("::")));
            }
        }
    }
    assert!(links.contains(&("solver::search".into(), "solver::plan".into())));
    // A link is on no circle if nothing leads to its start, or nothing on from its end.
    loop {
        let (starts, ends): (BTreeSet<String>, BTreeSet<String>) = links.iter().cloned().unzip();
        let before = links.len();
        links.retain(|(from, to)| ends.contains(from) && starts.contains(to));
        if links.len() == before {
            break;
        }
    }
    assert!(links.is_empty(), "{links:#?}");
}

#[test]
fn nothing_below_the_plan_sees_the_options() {
    let source = Source::read();
    let may_see = |module: &String| {
        ["solver", "solver::job", "solver::solve"].contains(&module.as_str()) || module.starts_with("solver::plan")
    };
    for word in ["Options", "Effort", "Method"] {
        let below: Vec<String> =
            source.users_of(word).filter(|module| module.starts_with("solver") && !may_see(module)).collect();
        assert!(below.is_empty(), "{below:?} use {word}");
    }
}

#[test]
fn libraries_keep_to_their_folders() {
    let source = Source::read();
    let homes = [("tokio", "service"), ("axum", "service::api"), ("sqlx", "service::store"), ("faer", "solver")];
    for (library, home) in homes {
        let (inside, outside): (Vec<String>, Vec<String>) =
            source.users_of(library).partition(|module| module.starts_with(home));
        // The verifier's sparse factorisations are faer's, which the search does not use.
        let factorisations = ["certificate::sparse::cholesky", "certificate::sparse::elimination"];
        let allowed = if library == "faer" { &factorisations[..] } else { &[] };
        assert!(!inside.is_empty() && outside == allowed, "{outside:?} use {library}");
    }
}

/// These routines of nalgebra's iterate until they converge, which on some inputs is never.
#[test]
fn no_iteration_without_a_limit_is_called() {
    let source = Source::read();
    for routine in ["symmetric_eigen", "symmetric_eigenvalues", "complex_eigenvalues", "schur", "singular_values"] {
        let users: Vec<String> = source.users_of(routine).filter(|module| !module.ends_with("tests")).collect();
        assert!(users.is_empty(), "{users:?} use {routine}");
    }
}
