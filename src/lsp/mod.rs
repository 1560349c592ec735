//! x
pub fn serve(_: impl crate::source::Files) -> bool {
    true
}
