//! A minimal failing subset, by Junker's QuickXplain: about k log n tests for k items out of n.

/// A subset of `items` for which `fails` holds, but not without any one of its members. It must
/// hold for all of them, and for every superset of a set for which it does. Earlier items are preferred.
pub fn minimal<T: Copy, E>(
    items: &[T],
    fails: &mut impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    narrow(&mut Vec::new(), true, items, fails)
}

/// The part of `items` that is needed together with `kept`. `grown` says that `kept` is untested.
fn narrow<T: Copy, E>(
    kept: &mut Vec<T>,
    grown: bool,
    items: &[T],
    fails: &mut impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    if items.is_empty() || (grown && fails(kept)?) {
        return Ok(Vec::new());
    }
    if items.len() == 1 {
        return Ok(items.to_vec());
    }
    let ((early, late), size) = (items.split_at(items.len() / 2), kept.len());
    kept.extend(early);
    let of_late = narrow(kept, true, late, fails)?;
    kept.truncate(size);
    kept.extend(&of_late);
    let mut needed = narrow(kept, !of_late.is_empty(), early, fails)?;
    kept.truncate(size);
    needed.extend(of_late);
    Ok(needed)
}
