//! x
pub fn page(_: &crate::analysis::Analysis, _: &crate::program::Workflow) -> String {
    String::new()
}
