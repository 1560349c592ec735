//! A file that `polc check` is done with.

use crate::analysis::Analysis;
use crate::analysis::network::NetworkAnalysis;

pub enum Checked {
    Program(Box<Analysis>),
    Network(Box<NetworkAnalysis>),
}
