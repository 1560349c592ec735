//! The diagram's signs. They are those of BPMN where it has one.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Start,
    Event,
    Wait,
    Choice,
    If,
    Parallel,
    Repeat,
    Leave,
    End,
}

const CIRCLE: &str = "M1.5 12a10.5 10.5 0 1 0 21 0a10.5 10.5 0 1 0-21 0z";
const DIAMOND: &str = "M12 .8L23.2 12L12 23.2L.8 12z";

impl Sign {
    pub fn svg(self) -> String {
        let (class, outline, inside) = match self {
            Self::Start => ("", CIRCLE, ""),
            Self::Event => ("", CIRCLE, "M6 8h12v8H6zl6 5l6-5"),
            Self::Wait => ("", CIRCLE, "M12 5.5V12l4.5 3"),
            Self::Choice => ("", DIAMOND, "M8.5 8.5l7 7m0-7l-7 7"),
            Self::If => ("", DIAMOND, "M8 10h8M8 14h8"),
            Self::Parallel => ("", DIAMOND, "M12 6.5v11M6.5 12h11"),
            Self::Repeat => ("", CIRCLE, "M7.2 9.3A5.5 5.5 0 1 1 7 14.3M6.8 5.6v4h4"),
            Self::Leave => ("", CIRCLE, "M5.5 12h9M11 8.5l3.5 3.5l-3.5 3.5M17 7.5v9"),
            Self::End => (" end", CIRCLE, ""),
        };
        format!(
            "<svg class=\"sign{class}\" viewBox=\"0 0 24 24\" aria-hidden=\"true\"><path d=\"{outline}{inside}\"/></svg>"
        )
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Event => "outside event",
            Self::Wait => "wait",
            Self::Choice => "one way is taken",
            Self::If => "follows an earlier choice",
            Self::Parallel => "all branches run",
            Self::Repeat => "rounds",
            Self::Leave => "skips ahead",
            Self::End => "end",
        }
    }
}
