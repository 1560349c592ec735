//! What a file to import is, by its content.

use crate::source::decode;
use quick_xml::Reader;
use quick_xml::events::Event;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Bpmn,
    /// Anything else; the reader of logs says what is wrong with it.
    Log,
}

impl Content {
    pub fn of(first_bytes: &[u8]) -> Self {
        let text = decode(first_bytes.to_vec()).text;
        if !text.trim_start().starts_with('<') {
            return Self::Log;
        }
        let mut reader = Reader::from_str(&text);
        loop {
            match reader.read_event() {
                Ok(Event::Start(root) | Event::Empty(root)) => {
                    let is_bpmn = root.local_name().into_inner() == "definitions";
                    return if is_bpmn { Self::Bpmn } else { Self::Log };
                }
                Ok(Event::Eof) | Err(_) => return Self::Log,
                Ok(_) => {}
            }
        }
    }
}
