//! The modules that are built in.

/// Each module's name and text.
pub const STANDARD_LIBRARY: [(&str, &str); 2] = [
    ("std.duties", include_str!("../../stdlib/duties.pol")),
    ("std.calendars", include_str!("../../stdlib/calendars.pol")),
];
