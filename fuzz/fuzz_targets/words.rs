//! Changes of whole numbers, names and lines. A changed byte is nearly always a syntax error, and
//! these mostly leave a program that gets as far as the solvers.

use fastrand::Rng;
use std::ops::Range;

const NUMBERS: [&str; 12] = ["0", "1", "2", "3", "5", "7", "08", "12", "17", "23", "30", "59"];
const ITEMS: [&str; 9] = [
    "wait [1min, 2h]",
    "await Reply [0, 2d]",
    "await Call [1h, 3d] during Mon-Fri 09:00-17:00",
    "task Extra [0, 1h] by system",
    "optional { stop }",
    "optional { again }",
    "optional { leave }",
    "apply one_task_at_a_time()",
    "apply starter_ends()",
];
const BLOCKS: [&str; 4] = ["optional", "parallel", "repeat 2 times", "repeat at most 2 times"];

/// Nothing where libFuzzer's own mutation should be used.
pub fn mutate(bytes: &[u8], seed: u32) -> Option<String> {
    let (mut text, mut rng) = (str::from_utf8(bytes).ok()?.to_owned(), Rng::with_seed(seed.into()));
    let lines = runs(&text, |c| c != '\n');
    let (line, other) = (rng.choice(&lines)?.clone(), rng.choice(&lines)?.clone());
    let (place, new) = match rng.u8(..12) {
        0..=2 => {
            (rng.choice(runs(&text, |c| c.is_ascii_digit()))?, rng.choice(NUMBERS)?.to_owned())
        }
        3 | 4 => {
            let mut names = runs(&text, char::is_alphanumeric);
            names.retain(|name| text[name.clone()].starts_with(char::is_uppercase));
            (rng.choice(&names)?.clone(), text[rng.choice(&names)?.clone()].to_owned())
        }
        5 => (line, String::new()),
        6 => (line.start..line.start, format!("{}\n", &text[other])),
        7 => (line.start..line.start, format!("{}\n", rng.choice(ITEMS)?)),
        8 => (line.clone(), format!("{} {{ {} }}", rng.choice(BLOCKS)?, &text[line])),
        9 => (line.clone(), text[line].replace(" by ", " pausing by ")),
        _ => return None,
    };
    text.replace_range(place, &new);
    Some(text)
}

/// The longest stretches of characters that fit.
fn runs(text: &str, fits: impl Fn(char) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (at, c) in text.char_indices().filter(|&(_, c)| fits(c)) {
        match runs.last_mut() {
            Some(last) if last.end == at => last.end += c.len_utf8(),
            _ => runs.push(at..at + c.len_utf8()),
        }
    }
    runs
}
