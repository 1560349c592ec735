//! How a command ends.

/// How a command went. With several files, the later in this order wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Holds,
    Undecided,
    Fails,
    Unusable,
}

impl Status {
    pub fn of(fails: bool, undecided: bool) -> Self {
        match (fails, undecided) {
            (true, _) => Self::Fails,
            (_, true) => Self::Undecided,
            _ => Self::Holds,
        }
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Self::Holds => 0,
            Self::Fails => 1,
            Self::Unusable => 2,
            Self::Undecided => 3,
        }
    }
}

/// A wrong call, or a file that cannot be read or written.
#[derive(Debug)]
pub struct Unusable(pub String);

impl From<std::io::Error> for Unusable {
    fn from(error: std::io::Error) -> Self {
        Self(format!("cannot write the output: {}", crate::source::text::reason(&error)))
    }
}

pub type Outcome = Result<Status, Unusable>;
