//! Reads from Rust source what each file uses of the others.
//!
//! Paths count wherever they stand: in `use` with its groups, in code and in macros. They are
//! followed through re-exports to the file that defines their item. Test code is left out.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

/// The segments of a path. One inside the crate starts with `crate`.
pub type Path = Vec<String>;

/// What one file declares and names.
#[derive(Default)]
struct Module {
    children: Vec<String>,
    /// The names that `use` brings in, with their paths as written.
    imports: BTreeMap<String, Path>,
    /// The paths in `use` and in code. A `pub use` alone only passes a name on, and is not here.
    paths: Vec<Path>,
}

/// Every module of a crate, by its path.
pub struct Crate(BTreeMap<Path, Module>);

fn is_punctuation(token: Option<&TokenTree>, character: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == character)
}

fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

fn starts_with_colons(tokens: &[TokenTree]) -> bool {
    is_punctuation(tokens.first(), ':') && is_punctuation(tokens.get(1), ':')
}

/// The paths of a `use` tree, each with the name that it brings in.
fn expand(tokens: &[TokenTree], prefix: &Path, found: &mut Vec<(String, Path)>) {
    let mut path = prefix.clone();
    for (index, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Ident(word) if word == "as" => {
                return found.push((tokens[index + 1].to_string(), path));
            }
            TokenTree::Ident(word) if word != "self" || path.is_empty() => {
                path.push(word.to_string());
            }
            TokenTree::Group(group) => {
                let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                for branch in inner.split(|token| is_punctuation(Some(token), ',')) {
                    expand(branch, &path, found);
                }
                return;
            }
            _ => {}
        }
    }
    if !tokens.is_empty() {
        found.push((path[path.len() - 1].clone(), path));
    }
}

/// The number of tokens in the item that starts here.
fn item_length(tokens: &[TokenTree]) -> usize {
    let ends_item = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => is_punctuation(Some(token), ';'),
    };
    tokens.iter().position(ends_item).map_or(tokens.len(), |last| last + 1)
}

impl Module {
    fn read(&mut self, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let (mut at, mut is_public) = (0, false);
        while let Some(token) = tokens.get(at) {
            let rest = &tokens[at + 1..];
            at += 1;
            match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                    match group.stream().to_string().replace(' ', "").as_str() {
                        "cfg(test)" | "cfg(fuzzing)" => at += item_length(rest),
                        _ => self.read(group.stream()),
                    }
                }
                TokenTree::Ident(word) if word == "pub" => {
                    // The `(super)` of `pub(super)` names nothing.
                    at += usize::from(matches!(rest.first(), Some(TokenTree::Group(group))
                        if group.delimiter() == Delimiter::Parenthesis
                            && ["super", "crate"].contains(&group.stream().to_string().as_str())));
                    is_public = is_word(tokens.get(at), "use");
                }
                TokenTree::Group(group) => self.read(group.stream()),
                TokenTree::Ident(word) if word == "mod" && is_punctuation(rest.get(1), ';') => {
                    self.children.push(rest[0].to_string());
                    at += 2;
                }
                TokenTree::Ident(word) if word == "use" && !is_punctuation(rest.first(), '<') => {
                    let end = rest.iter().position(|token| is_punctuation(Some(token), ';'));
                    let (tree, mut found) = (&rest[..end.unwrap()], Vec::new());
                    expand(tree, &Path::new(), &mut found);
                    if !std::mem::take(&mut is_public) {
                        self.paths.extend(found.iter().map(|(_, path)| path.clone()));
                    }
                    self.imports.extend(found);
                    at += tree.len();
                }
                TokenTree::Ident(word) => {
                    let mut path = vec![word.to_string()];
                    while starts_with_colons(&tokens[at..])
                        && let Some(TokenTree::Ident(segment)) = tokens.get(at + 2)
                    {
                        path.push(segment.to_string());
                        at += 3;
                    }
                    if is_punctuation(tokens.get(at), '!')
                        && matches!(tokens.get(at + 1), Some(TokenTree::Group(_)))
                    {
                        path.last_mut().unwrap().push('!');
                    }
                    // A lone word in lower case is more likely a variable than a module or a function.
                    let is_called = matches!(tokens.get(at), Some(TokenTree::Group(group))
                        if group.delimiter() == Delimiter::Parenthesis);
                    let follows_dot = at >= 2 && is_punctuation(tokens.get(at - 2), '.');
                    if path.len() > 1
                        || path[0].starts_with(char::is_uppercase)
                        || path[0].ends_with('!')
                        || (is_called && !follows_dot)
                    {
                        self.paths.push(path);
                    }
                }
                _ => {}
            }
        }
    }
}

impl Crate {
    /// `source` gives the text of a module from its path.
    pub fn read(source: impl Fn(&Path) -> String) -> Self {
        let (mut modules, mut pending) = (BTreeMap::new(), vec![vec!["crate".to_owned()]]);
        while let Some(path) = pending.pop() {
            let mut module = Module::default();
            module.read(source(&path).parse().unwrap());
            for child in &module.children {
                pending.push([&path[..], std::slice::from_ref(child)].concat());
            }
            modules.insert(path, module);
        }
        Self(modules)
    }

    pub fn modules(&self) -> impl Iterator<Item = &Path> {
        self.0.keys()
    }

    /// All that a module names: of this crate the defining module, and of others the full path.
    pub fn used_by(&self, module: &Path) -> BTreeSet<Path> {
        let used = self.0[module].paths.iter().map(|path| self.resolve(module, path));
        used.filter(|path| path != module).collect()
    }

    fn resolve(&self, from: &Path, path: &[String]) -> Path {
        let mut here = from.clone();
        for (index, segment) in path.iter().enumerate() {
            let (module, rest) = (&self.0[&here], &path[index + 1..]);
            match segment.as_str() {
                "crate" => here.truncate(1),
                "super" => here.truncate(here.len() - 1),
                "self" => {}
                // A function may share its name with the module that it comes from.
                _ if module.children.contains(segment)
                    && !(rest.is_empty() && module.imports.contains_key(segment)) =>
                {
                    here.push(segment.clone());
                }
                _ => {
                    return match module.imports.get(segment) {
                        Some(origin)
                            if origin[0] != *segment || rest.is_empty() && origin.len() > 1 =>
                        {
                            self.resolve(&here, &[origin, rest].concat())
                        }
                        _ if index == 0 => path.to_vec(),
                        _ => here,
                    };
                }
            }
        }
        here
    }
}
