//! The field h: from near sources through a table of the kernel, and from far ones through expansions.

mod coupling;
mod expansion;
mod far;
mod images;
mod kernel;
mod remainder;
mod strip;
mod window;

pub(crate) use coupling::Coupling;
pub(crate) use expansion::MAX_COUPLING;
pub(crate) use far::{Cell, Far};
pub(crate) use strip::{FIELD_SCALE, Field};
pub(crate) use window::{MAX_RANGE, Window};
