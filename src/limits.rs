//! How large an input may be. `docs/limits.md` lists the same figures, and a test compares them.

/// Bytes in a `.pol` file, a staff list or an iCalendar file.
pub const SOURCE_BYTES: usize = 8 << 20;
/// Bytes in all the files of one program.
pub const PROGRAM_BYTES: usize = 16 << 20;
/// Bytes in a network file.
pub const NETWORK_BYTES: usize = 128 << 20;
/// Bytes in a BPMN file.
pub const DIAGRAM_BYTES: usize = 32 << 20;
/// Its XML elements inside one another.
pub const DIAGRAM_DEPTH: usize = 256;
/// Nodes and flows in the process that is imported.
pub const DIAGRAM_ELEMENTS: usize = 20_000;
/// Bytes in one row of a log.
pub const ROW_BYTES: usize = 1 << 20;
/// Events in a log that is read whole.
pub const EVENTS: usize = 200_000_000;
/// Events of one case at one time that are put in an order that fits the flow.
pub const TIES: usize = 1_000;
/// Bytes that any gzipped log may unpack to, and those that each of its own bytes adds to that.
pub const UNPACKED_BYTES: u64 = 32 << 20;
pub const UNPACKED_FOR_EACH: u64 = 200;
/// Brackets, blocks or statements inside one another.
pub const NESTING: usize = 64;
/// Files that import one another in a chain.
pub const IMPORT_DEPTH: usize = 64;
/// Characters in a name.
pub const NAME_CHARS: usize = 1_000;
pub const TASKS: usize = 50_000;
/// Rounds of one `repeat`.
pub const ROUNDS: usize = 1_000;
/// Steps of a workflow with each round, and each outcome that an `if` reads, written out.
pub const RUN_STEPS: usize = 1_000_000;
pub const USERS: usize = 100_000;
pub const ROLES: usize = 20_000;
/// Statements and conditions evaluated while quantifiers are expanded.
pub const EXPANSION: u64 = 40_000_000;
/// Pairs of a rule and one of its targets.
pub const RULE_TARGETS: usize = 10_000_000;
pub const RULES: usize = 1_000_000;
/// Alternatives that the `or`s around one prohibition multiply to.
pub const ALTERNATIVES: usize = 4_096;
/// Periods and occurrences of calendars within one window.
pub const OCCURRENCES: u64 = 5_000_000;
/// Days and times looked at while the rules of a program's iCalendar files are read.
pub const RECURRENCE_STEPS: u64 = 20_000_000;
/// Changes of the clocks in a zone that an iCalendar file defines.
pub const ZONE_CHANGES: usize = 50_000;
/// The longest duration, in seconds: a little over 3,000 years.
pub const DURATION: i64 = 100_000_000_000;
/// The largest weight of a network times its number of points. No path can overflow below it.
pub const WEIGHT_TIMES_POINTS: i128 = 1 << 60;
/// Edges and path steps that one controllability check may hold.
pub const DERIVED_EDGES: usize = 20_000_000;
/// Moves in one game; a move between large states counts as several.
pub const MOVES: usize = 1_000_000;
/// Zones that one state of a game has for one stretch of the clock.
pub const ZONES_AT_ONCE: usize = 2_000;
/// Bounds in all the zones of one game.
pub const ZONE_BOUNDS: usize = 40_000_000;
/// Ways to read one case of a log that are kept at once.
pub const READINGS: usize = 10_000;
/// Steps to take those readings past one event; a step with a large one counts as several.
pub const READING_STEPS: usize = 4_000_000;
/// Windows in one `--slide`.
pub const WINDOWS: usize = 100_000;
/// Diagnostics reported for one file.
pub const DIAGNOSTICS: usize = 100;
