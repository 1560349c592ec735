//! Bytes to text and back, in the encodings that editors and spreadsheets save.

use encoding_rs::WINDOWS_1252;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { mark: bool },
    Utf16 { big_endian: bool, mark: bool },
    Windows1252,
}

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    /// The offset in `text` of the first character that could not be read.
    pub damage: Option<usize>,
}

impl Encoding {
    /// The encoding that the first bytes announce, and the length of its byte-order mark.
    pub fn sniff(bytes: &[u8]) -> (Self, usize) {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Self::Utf8 { mark: true }, 3),
            [0xFF, 0xFE, ..] => (Self::Utf16 { big_endian: false, mark: true }, 2),
            [0xFE, 0xFF, ..] => (Self::Utf16 { big_endian: true, mark: true }, 2),
            [1..=0x7F, 0, ..] => (Self::Utf16 { big_endian: false, mark: false }, 0),
            [0, 1..=0x7F, ..] => (Self::Utf16 { big_endian: true, mark: false }, 0),
            _ => (Self::Utf8 { mark: false }, 0),
        }
    }

    pub fn codec(self) -> &'static encoding_rs::Encoding {
        match self {
            Self::Utf8 { .. } => encoding_rs::UTF_8,
            Self::Utf16 { big_endian: true, .. } => encoding_rs::UTF_16BE,
            Self::Utf16 { big_endian: false, .. } => encoding_rs::UTF_16LE,
            Self::Windows1252 => WINDOWS_1252,
        }
    }

    /// The bytes that decode to `text`, or nothing if the encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let marked = |mark: bool| if mark { format!("\u{FEFF}{text}") } else { text.to_owned() };
        match self {
            Self::Utf8 { mark } => Some(marked(mark).into_bytes()),
            Self::Utf16 { big_endian, mark } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Some(marked(mark).encode_utf16().flat_map(bytes).collect())
            }
            Self::Windows1252 => {
                let (bytes, _, lossy) = WINDOWS_1252.encode(text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

/// Where text read as Windows-1252 stops looking like a Western language. Other code pages give
/// long runs of accented letters and signs, which no such language has.
fn first_foreign(text: &str) -> Option<usize> {
    let is_odd =
        |c: char| !c.is_ascii() && !c.is_whitespace() && !('\u{2010}'..='\u{2027}').contains(&c);
    let mut runs = text.split(|c: char| !is_odd(c)).filter(|run| {
        run.chars().count() >= 4
            && !run.trim_start_matches(&run[..run.ceil_char_boundary(1)]).is_empty()
    });
    runs.next().map(|run| run.as_ptr() as usize - text.as_ptr() as usize)
}

/// Whether text read as Windows-1252 has a word that no Western language would: one with a sign in
/// it, as Polish `Łukasz` gives `£ukasz`, or one of only accented letters, as Russian `Ева` gives `Åâà`.
pub fn is_nonsense(text: &str) -> bool {
    let is_sign = |c: char| "£¥³¹¼¾±¶¯¬¦¤¨¸÷ƒ†‡ˆ‰˜".contains(c);
    for word in text.split(|c: char| !c.is_alphabetic() && !is_sign(c)) {
        let letters: Vec<char> = word.chars().collect();
        let is_all_accents = letters.len() >= 3 && !letters.iter().any(char::is_ascii);
        let has_sign = letters.windows(3).any(|it| is_sign(it[1]) && it[2].is_alphabetic())
            || (letters.len() > 2 && is_sign(letters[0]) && letters[1].is_alphabetic())
            || (letters.len() > 3 && word.ends_with(['³', '¹']));
        if has_sign || (is_all_accents && letters.iter().any(|&c| c != letters[0])) {
            return true;
        }
    }
    false
}

/// Reads UTF-8 or UTF-16. Bytes that are neither are Windows-1252, unless some of them are
/// UTF-8 beyond ASCII, or they look like another code page: then the text counts as damaged.
pub fn decode(mut bytes: Vec<u8>) -> Decoded {
    let (mut encoding, mark) = Encoding::sniff(&bytes);
    bytes.drain(..mark);
    if let Encoding::Utf8 { mark } = encoding {
        bytes = match String::from_utf8(bytes) {
            Ok(text) => return Decoded { damage: text.find('\0'), text, encoding },
            Err(error) => error.into_bytes(),
        };
        if !mark && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) {
            encoding = Encoding::Windows1252;
        }
    }
    let (text, damaged) = encoding.codec().decode_without_bom_handling(&bytes);
    let unreadable =
        |c: char| c == '\0' || (damaged && c == '\u{FFFD}') || ('\u{80}'..'\u{A0}').contains(&c);
    let mut damage = text.find(unreadable);
    if damage.is_none() && encoding == Encoding::Windows1252 {
        damage = first_foreign(&text);
    }
    Decoded { damage, text: text.into_owned(), encoding }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_comes_back_byte_for_byte() {
        let mut encodings = vec![Encoding::Windows1252];
        for mark in [false, true] {
            encodings.push(Encoding::Utf8 { mark });
            encodings.extend([false, true].map(|big_endian| Encoding::Utf16 { big_endian, mark }));
        }
        for encoding in encodings {
            let decoded = decode(encoding.encode("José – “x”").unwrap());
            assert_eq!(
                (decoded.text.as_str(), decoded.encoding, decoded.damage),
                ("José – “x”", encoding, None)
            );
        }
    }

    #[test]
    fn another_code_page_is_not_taken_for_windows_1252() {
        for (codec, name) in [
            (encoding_rs::WINDOWS_1251, "Ольга"),
            (encoding_rs::GBK, "王小明"),
            (encoding_rs::EUC_KR, "김민준"),
        ] {
            assert!(decode(codec.encode(name).0.into_owned()).damage.is_some(), "{name}");
        }
        assert_eq!(
            decode(WINDOWS_1252.encode("Conceição, “Åsa” Määttä ···· €").0.into_owned()).damage,
            None
        );
    }

    #[test]
    fn short_names_in_other_code_pages_are_nonsense() {
        for (codec, name) in [
            (encoding_rs::WINDOWS_1251, "Ева"),
            (encoding_rs::WINDOWS_1250, "Łukasz"),
            (encoding_rs::WINDOWS_1250, "Michał"),
            (encoding_rs::WINDOWS_1250, "Dąbrowski"),
        ] {
            assert!(is_nonsense(&decode(codec.encode(name).0.into_owned()).text), "{name}");
        }
        assert!(!is_nonsense("Conceição, été, Þórð, £5, 3 m³, ±2, ¿Qué?, 20°C, £k"));
    }

    #[test]
    fn a_mixture_of_encodings_is_damage() {
        assert_eq!(decode(b"Jos\xC3\xA9 Ren\xE9e".to_vec()).damage, Some(9));
    }
}
