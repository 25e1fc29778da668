//! The fields of each kind of line. `docs/archive.md` shows the lines themselves.

mod fix;
mod header;
mod profile;
mod session;
mod spray;

pub use fix::*;
pub use header::*;
pub use profile::*;
pub use session::*;
pub use spray::*;
pub mod arvor;
pub mod bgc_solo;
pub mod layout;
pub mod obsolete;
pub mod pd0;
pub mod solo2;
pub mod xbt;
