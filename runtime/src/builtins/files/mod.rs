//! Files, and running commands from them.

mod arguments;
mod catalogue;
mod images;
mod layout;
mod running;

pub use arguments::{COUNT_LIMIT, tape_or, text};
pub use catalogue::TOPIC as CATALOGUE;
pub use images::TOPIC as IMAGES;
pub use layout::TOPIC as LAYOUT;
pub use running::TOPIC as RUNNING;
