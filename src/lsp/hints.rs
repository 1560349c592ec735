//! Inlay hints: after each task, when it can safely start.

use super::cursor::Cursor;
use super::positions::position;
use lsp_types as lsp;

pub fn hints(cursor: &Cursor, asked: lsp::Range) -> Option<Vec<lsp::InlayHint>> {
    let analysis = cursor.job.soon()?;
    let workflow = analysis.program.workflow.as_ref()?;
    let Some((_, windows)) = analysis.timing.fixed()?.schedule() else { return Some(Vec::new()) };
    let mut hints = Vec::new();
    for task in workflow.tasks.iter().filter(|task| task.span.file == 0) {
        let position = position(&cursor.source, task.span.end as usize);
        if !(asked.start.line..=asked.end.line).contains(&position.line) {
            continue;
        }
        let window = windows[task.start as usize];
        let times = analysis.program.clock.range(window.earliest, window.latest);
        hints.push(lsp::InlayHint {
            position,
            label: format!("starts {times}").into(),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        });
    }
    Some(hints)
}
