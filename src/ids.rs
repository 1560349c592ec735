//! The numbers of things, each kind a type of its own so that one cannot pass for another.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The limits keep every count far below 2³².
            pub const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A task's declaration. Tasks are numbered as they are written.
    TaskId
}
id! {
    /// One execution of a task in a case. They are numbered as they begin.
    OccurrenceId
}
id! {
    /// An `await`.
    AwaitId
}
id! {
    /// A block of the workflow. Blocks are numbered as they open.
    BlockId
}
id! {
    /// A `wait`, a `require`, or the range of a `split` or a `join`.
    LimitId
}
id! {
    /// A user, and their bit in a set of members.
    UserId
}
id! {
    /// A role.
    RoleId
}
id! {
    /// The roles that may do a task.
    TeamId
}
id! {
    /// A contingent link of one network.
    LinkId
}

impl BlockId {
    pub const WORKFLOW: Self = Self(0);
}

impl TaskId {
    pub const FIRST: Self = Self(0);
    /// Beyond every task.
    pub const MAX: Self = Self(u32::MAX);

    /// The number after this one, whether or not it is a task's.
    pub const fn next(self) -> Self {
        Self(self.0 + 1)
    }
}
