//! From fields to weights, in units of 2πA, and from weights to the choice of a site and a waiting time.

mod sites;
mod sums;
mod waits;
mod weigher;

pub(crate) use sites::Sites;
pub(crate) use sums::{Sums, locate};
pub(crate) use waits::Waits;
pub(crate) use weigher::{TRUSTED, Weigher};
