//! Staff lists: tables of users and roles, as HR exports them.

use super::builder::Builder;
use super::roster::Roster;
use super::staff_dates::Cell;
use super::staff_periods::Bound;
use super::symbols::{Definition, Namespace};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::RoleId;
use crate::limits;
use crate::source::lines::Lines;
use crate::source::table::{Column, Fault, Table};
use crate::source::{FileId, Span};
use crate::syntax::ast::Name;

const COLUMNS: [Column; 2] = [
    Column { names: &["user", "users", "username", "user name", "user_name"], required: true },
    Column { names: &["role", "roles", "rolename", "role name", "role_name"], required: true },
];

/// Where `cell` stands in a row as a whole cell, and not as part of another.
fn find_cell(row: &str, cell: &str) -> Option<usize> {
    let is_edge = |side: Option<char>| side.is_none_or(|c| ",;\t|\"".contains(c));
    let padding = [' ', '\u{A0}'];
    let whole = |&at: &usize| {
        is_edge(row[..at].trim_end_matches(padding).chars().next_back())
            && is_edge(row[at + cell.len()..].trim_start_matches(padding).chars().next())
    };
    row.match_indices(cell).map(|(at, _)| at).find(whole)
}

impl Builder<'_> {
    pub(super) fn load(&mut self, file: FileId, roster: &mut Roster) {
        self.staff_lists.push(file);
        let source = self.sources.get(file).clone();
        let line_span = |line: usize| {
            Span::new(file, source.line_range(line - 1).start, source.line_range(line - 1).end)
        };
        let invalid = |Fault { line, message }: Fault| {
            Diagnostic::new(Code::InvalidTable, message, line_span(line), "in this row").help(
                "a staff list has a row for each membership, under the columns `user` and `role`",
            )
        };
        let mut table = match Table::open(Lines::new(Box::new(source.text.as_bytes())), &COLUMNS) {
            Ok(Ok(table)) => table,
            Ok(Err(fault)) => return self.report(invalid(fault)),
            Err(_) => return,
        };
        let (first, mut bounds) = (self.memberships.len(), Bound::all_in(table.header()));
        while self.diagnostics.len() <= 2 * limits::DIAGNOSTICS
            && let Ok(Some(row)) = table.advance()
        {
            let line = match row {
                Ok(line) => line,
                Err(fault) => {
                    self.report(invalid(fault));
                    continue;
                }
            };
            let row = line_span(line);
            let span_of = |cell: &str| {
                let start =
                    find_cell(&source.text[row.range()], cell).map(|at| row.start as usize + at);
                start.map_or(row, |start| Span::new(file, start, start + cell.len()))
            };
            let [user, role] = [0, 1].map(|column| {
                let text = table.cell(column).into_owned();
                Name { span: span_of(&text), text }
            });
            if let Some(long) = [&user, &role]
                .into_iter()
                .find(|name| name.text.chars().count() > limits::NAME_CHARS)
            {
                self.report(Diagnostic::limit(
                    "characters in a name",
                    limits::NAME_CHARS,
                    long.span,
                ));
            } else if user.text.is_empty() || role.text.is_empty() {
                let missing = if user.text.is_empty() { "user" } else { "role" };
                self.report(invalid(Fault { line, message: format!("this row has no {missing}") }));
            } else if let Some(role) = self.role_in_a_list(&role, roster)
                && let Some(membership) = self.enrol(role, &user, roster)
            {
                membership.span = row;
                for bound in &mut bounds {
                    let text = table.cell_at(bound.place);
                    bound.cells.push((Cell::read(&text), span_of(&text)));
                }
            }
        }
        self.date_memberships(first, bounds);
    }

    fn role_in_a_list(&mut self, name: &Name, roster: &mut Roster) -> Option<RoleId> {
        match self.symbols.mention(Namespace::Role, name) {
            Some(Definition::Role(known)) => Some(known),
            _ => self.declare_role(name, name.span, roster),
        }
    }
}
