//! The field h: from near sources through a table of the kernel, and from far ones through expansions.

mod expansion;
mod far;
mod image_sums;
mod images;
mod kernel;
mod kernel_table;
mod remainder;
mod routes;
mod strip;
mod strip_reach;
mod window;

pub(crate) use expansion::MAX_COUPLING;
pub(crate) use far::{Cell, Far};
pub(crate) use kernel_table::{KernelTable, Reach};
pub(crate) use routes::Routes;
pub(crate) use strip::{FIELD_SCALE, Field};
pub(crate) use strip_reach::StripReach;
pub(crate) use window::{MAX_RANGE, Window};
