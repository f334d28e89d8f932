//! The memory that a run takes.

use facil_advice::flags::{SIZE, THREADS, UNTIL};
use facil_elastic::Medium;
use facil_model::internal::{Lineage, has_own_barriers};
use facil_trace::{Header, Until};

use crate::Error;
use crate::engines::algorithm;
use crate::replica::Replica;

/// Engines beyond this much memory are rebuilt for each stretch of a run until relaxation.
pub(crate) const ENGINE_MEMORY: usize = 1 << 30;

/// Roughly the memory of a run.
pub(crate) fn memory(header: &Header, until: Until) -> Result<usize, Error> {
    let costs = algorithm(header.engine)?.costs(&header.parameters);
    let lattice = header.parameters.lattice();
    let replicas = header.replicas.len();
    let threads = rayon::current_num_threads().min(replicas);
    let barriers = if has_own_barriers(&header.parameters) { 8 * lattice.sites() } else { 0 };
    let history = 7 * lattice.sites() + 3 * barriers + size_of::<Replica>();
    let changes = if header.keep.is_some() { 24 * lattice.sites() } else { 0 };
    // A checkpoint builds a new engine beside the old one.
    let mut bytes = costs.shared_bytes + threads * (2 * costs.sampler_bytes + history + changes) + 200 * replicas;
    if until.relaxation_times().is_some() {
        let engines = (replicas * costs.sampler_bytes).min(ENGINE_MEMORY);
        bytes += engines + replicas * history + Medium::bytes(lattice, threads);
    }
    if Lineage(&header.parameters).step_time().is_some() {
        bytes += replicas * (4 * lattice.sites() + barriers);
    }
    Ok(bytes)
}

pub(crate) fn require_memory(bytes: usize, until: Until) -> Result<(), Error> {
    let advice = match until {
        Until::Relaxed | Until::TimesRelaxed(_) => {
            format!("a run to a fixed time, with {}, needs much less", UNTIL.is("T"))
        }
        _ => format!("use fewer {THREADS} or a smaller {SIZE}"),
    };
    facil_memory::require(bytes).map_err(|shortage| Error::Limit(format!("this run {shortage}; {advice}")))
}
