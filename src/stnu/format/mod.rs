//! Network files: CSTNU Tool's GraphML, the plain text format, HEATlab's JSON, and DOT.

mod dot;
mod graphml;
mod heatlab;
mod located;
mod named;
mod plain;
mod portable;
mod reading;

#[cfg(test)]
mod tests;

pub use located::Located;
pub use named::Named;

use reading::Read;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// CSTNU Tool's GraphML
    Graphml,
    /// The plain text format of .stnu files
    Plain,
    /// HEATlab's JSON
    Json,
    /// A Graphviz picture
    Dot,
}

/// Reads one of the formats.
pub struct Reader(fn(&str) -> Read<Located>);

impl Reader {
    pub fn read(&self, text: &str) -> Read<Located> {
        self.0(text).and_then(Located::validated)
    }
}

/// The reader for `text`, or nothing if it does not look like a network file.
pub fn reader(text: &str) -> Option<Reader> {
    let read = match text.trim_start().as_bytes().first()? {
        b'<' => graphml::read,
        b'{' => heatlab::read,
        _ if plain::is_plain(text) => plain::read,
        _ => return None,
    };
    Some(Reader(read))
}

/// The file's text, and what CSTNU Tool will not accept in it.
pub fn write(named: &Named, format: Format) -> (String, Option<&'static str>) {
    let portable = |fixed_links: bool| portable::Portable::new(named, fixed_links);
    match format {
        Format::Graphml => portable(true).write(graphml::write, None),
        Format::Plain => {
            let zero = named.network.links.iter().any(|link| link.low == 0 && link.high > 0);
            portable(false).write(
                plain::write,
                zero.then_some("CSTNU Tool reads a lower bound of 0 only from GraphML"),
            )
        }
        Format::Json => (heatlab::write(named), None),
        Format::Dot => (dot::write(named), None),
    }
}
