//! Users and roles that are probably slips: a name that differs from another only in case or by a
//! plural, and a staff list's cell that holds several roles.

use super::builder::Builder;
use super::symbols::{Definition, Namespace, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::text::quote;
use rustc_hash::FxHashMap;

const SEPARATORS: [char; 3] = [',', ';', '|'];

fn counted_twice(first: &Symbol, second: &Symbol) -> Diagnostic {
    let (one, other, noun) = (quote(&first.name), quote(&second.name), second.definition.noun());
    let message = format!("{one} and {other} count as two {noun}s");
    Diagnostic::new(Code::SimilarNames, message, second.span, "almost the same")
        .label(first.span, "as this")
        .help("if they are the same, spell them alike")
}

fn counted_once(role: &Symbol) -> Diagnostic {
    let message = format!("{} counts as one role", quote(&role.name));
    Diagnostic::new(Code::SimilarNames, message, role.span, "looks like a list of roles")
        .help("give each of a user's roles a row of its own")
}

impl Builder<'_> {
    pub(super) fn warn_similar_names(&mut self) {
        let (mut latest, mut warnings) = (FxHashMap::default(), Vec::new());
        for symbol in &self.symbols.all {
            let is_listed_role = match symbol.definition {
                _ if symbol.name.len() <= 2 => continue,
                Definition::Role(_) => self.staff_lists.contains(&symbol.span.file),
                Definition::User(_) => false,
                _ => continue,
            };
            let mut key = symbol.name.to_lowercase();
            if is_listed_role && key.ends_with('s') {
                key.pop();
            }
            if let Some(other) = latest.insert((symbol.definition.noun(), key), symbol) {
                warnings.push(counted_twice(other, symbol));
            } else if is_listed_role && self.is_list_of_roles(&symbol.name) {
                warnings.push(counted_once(symbol));
            }
            if warnings.len() > limits::DIAGNOSTICS {
                break;
            }
        }
        self.diagnostics.extend(warnings);
    }

    fn is_list_of_roles(&self, cell: &str) -> bool {
        let is_role = |part: &str| self.symbols.find(Namespace::Role, part.trim()).is_some();
        cell.contains(SEPARATORS) && cell.split(SEPARATORS).any(is_role)
    }
}
