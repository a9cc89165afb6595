//! Within each crate, imports run one way.
//!
//! A module is taken together with the modules inside it, which may use each other's parent freely.
//! So the rule is that at each level of the tree, the sibling modules form no cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path from its crate's root.
type Module = Vec<String>;

/// Each module's source, without comments and unit tests.
type Sources = BTreeMap<Module, String>;

fn read_modules(folder: &Path, parent: &Module, sources: &mut Sources) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        if !matches!(name, "lib" | "mod") {
            module.push(name.into());
        }
        // The command line is a crate of its own, beside the driver's library.
        if path.is_dir() && name != "cli" {
            read_modules(&path, &module, sources);
        } else if path.extension() == Some("rs".as_ref()) && name != "tests" {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = lines.filter(|line| !line.trim().starts_with("//")).collect();
            sources.insert(module, code.join("\n"));
        }
    }
}

/// The paths of a `use` tree such as `a::{b, c::{d, e as f}}`.
fn expand(tree: &str) -> Vec<String> {
    let Some((prefix, rest)) = tree.split_once('{') else {
        return Vec::from_iter(tree.split_whitespace().next().map(String::from));
    };
    let mut depth = 0;
    let at_top_comma = |letter: char| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == ',' && depth == 0
    };
    let branches = rest.trim().strip_suffix('}').unwrap().split(at_top_comma);
    branches.flat_map(expand).map(|path| format!("{}{path}", prefix.trim())).collect()
}

/// What `module` imports from its own crate, as paths from the root.
fn imports(module: &Module, sources: &Sources) -> Vec<Module> {
    let mut found = Vec::new();
    for statement in sources[module].split(';') {
        let Some((head, tree)) = statement.rsplit_once("use ") else { continue };
        let start = head.rsplit('\n').next().unwrap().trim();
        // A line of a message may start with "use" too.
        let is_text = tree.contains(['"', '`']);
        if is_text || !(start.is_empty() || start.starts_with("pub")) {
            continue;
        }
        for path in expand(tree) {
            let mut target = module.clone();
            for part in path.split("::") {
                match part {
                    "crate" => target.clear(),
                    "super" => drop(target.pop()),
                    "self" => {}
                    name => target.push(name.into()),
                }
            }
            found.push(target);
        }
    }
    found
}

/// The module that defines the item at `path`, through any re-exports.
fn definer(path: &Module, sources: &Sources) -> Module {
    let depth = (0..=path.len()).rfind(|&depth| sources.contains_key(&path[..depth])).unwrap();
    let module = path[..depth].to_vec();
    let exported = imports(&module, sources).into_iter().find(|import| {
        let is_inside = import.len() > depth + 1 && sources.contains_key(&import[..=depth]);
        is_inside && import.starts_with(&module) && import.last() == path.get(depth)
    });
    exported.map_or(module, |import| definer(&import, sources))
}

/// The modules that lie on a cycle of siblings.
fn on_cycles(sources: &Sources) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for module in sources.keys() {
        for import in imports(module, sources) {
            let target = definer(&import, sources);
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            if shared < module.len() && shared < target.len() {
                edges.insert((module[..=shared].join("::"), target[..=shared].join("::")));
            }
        }
    }
    // An edge from a module that nothing imports, or to one that imports nothing, is on no cycle.
    loop {
        let before = edges.clone();
        edges.retain(|(from, to)| {
            before.iter().any(|edge| edge.1 == *from) && before.iter().any(|edge| edge.0 == *to)
        });
        if edges == before {
            return edges.iter().map(|(from, to)| format!("{from} imports {to}")).collect();
        }
    }
}

#[test]
fn no_modules_import_each_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut cycles = Vec::new();
    for folder in fs::read_dir(root.join("crates")).unwrap() {
        let folder = folder.unwrap();
        let mut sources = Sources::new();
        read_modules(&folder.path().join("src"), &Module::new(), &mut sources);
        let name = folder.file_name();
        cycles.extend(on_cycles(&sources).iter().map(|edge| format!("{}: {edge}", name.display())));
    }
    assert!(cycles.is_empty(), "move what these share below them:\n{}", cycles.join("\n"));
}

#[test]
fn a_cycle_through_a_re_export_is_caught() {
    let sources = [
        (&[][..], "pub use a::{Thing, other};"),
        (&["a"], "use crate::b::{self, inner::{x, y}};"),
        (&["b"], ""),
        (&["b", "inner"], "use std::fmt;\nuse crate::Thing;"),
        (&["c"], "use super::a::Thing;"),
    ];
    let module = |path: &[&str]| path.iter().map(|part| part.to_string()).collect();
    let sources = sources.iter().map(|(path, code)| (module(path), code.to_string())).collect();
    assert_eq!(on_cycles(&sources), ["a imports b", "b imports a"]);
}
