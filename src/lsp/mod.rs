//! The language server, on the same compiler as `polc check`.

mod actions;
mod buffers;
mod capabilities;
mod completion;
mod context;
mod cursor;
mod editor_process;
mod flow_facts;
mod flow_offers;
mod folds;
mod formatting;
mod hints;
mod hours_facts;
mod hover;
mod job;
mod markup;
mod navigation;
mod outline;
mod positions;
mod publish;
mod rename;
mod requests;
mod server;
mod signature;
mod standard_library;
mod transport;
mod workspace;

pub use server::serve;
