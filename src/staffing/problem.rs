//! What staffing is asked.

use crate::configuration::{Setting, Shifts};
use crate::policy::Rule;
use crate::program::People;

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub setting: Setting<'a>,
    pub shifts: &'a Shifts,
    pub rules: &'a [Rule],
}

impl<'a> Problem<'a> {
    /// The same problem, with other members in the same roles.
    pub fn with_people(self, people: &'a People) -> Self {
        Self { setting: Setting { people, ..self.setting }, ..self }
    }
}
