//! The text of an XML file.

use crate::source::{Decoded, Encoding, decode};

/// Bytes that are valid Unicode are read as that, since editors change a file's encoding and not
/// its declaration. For others the declaration decides, and failing that they are Windows-1252.
pub fn decode_xml(bytes: Vec<u8>) -> Decoded {
    let is_unmarked = Encoding::sniff(&bytes).0 == Encoding::Utf8 { mark: false };
    if is_unmarked
        && str::from_utf8(&bytes).is_err()
        && let Some(codec) = declared(&bytes)
        && codec.output_encoding() != encoding_rs::UTF_8
    {
        let (text, is_damaged) = codec.decode_without_bom_handling(&bytes);
        let damage = text.find(|c| c == '\0' || (is_damaged && c == '\u{FFFD}'));
        return Decoded { text: text.into_owned(), encoding: Encoding::Windows1252, damage };
    }
    decode(bytes)
}

fn declared(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let (_, rest) = declaration.split_once("encoding")?;
    encoding_rs::Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
}
