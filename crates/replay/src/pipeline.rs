//! The six steps from traces to a table of observables, in order.

use facil_model::Parameters;
use facil_trace::{Ledger, Reader};

use crate::follow::{Contents, read_traces};
use crate::plan::{Ensemble, Plan};
use crate::pooling::Pooled;
use crate::reductions::Reducer;
use crate::{CustomObservable, Error, Measurements, Options};

/// Takes the `traces` through the steps of a `plan`, which is the first part of step 1.
fn run(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    plan: &Plan,
) -> Result<Measurements, Error> {
    // Steps 2 to 4 are done for each piece of a replica as it arrives, so the traces are read only once.
    let mut reducer = Reducer::new(plan);
    let memory_at = |point: &Parameters| Reducer::cost(plan, point);
    let Contents { ledger, chosen } = read_traces(traces, &plan.choice, memory_at, |arrival| reducer.take(arrival))?;

    // It is now known how far each replica got. That completes step 1, and settles which times are still to be measured.
    let mut warnings = Vec::new();
    let ensembles = Ensemble::all(&ledger, &chosen, plan, &mut warnings)?;
    warnings.extend_from_slice(&plan.warnings);
    let reduced = reducer.finish(&ledger, &ensembles)?;

    // Steps 5 and 6 are set up here. Their values and rows are computed only as the table is written.
    let pooled = Pooled::new(plan, ledger, &ensembles, reduced)?;
    Measurements::new(pooled, warnings)
}

/// Measures the named [`observables`](crate::observables), or the five usual ones, in one pass over
/// the traces. `replica` picks one replica by its index. These arguments overrule the `options`.
pub fn measure(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    names: &[String],
    replica: Option<u32>,
) -> Result<Measurements, Error> {
    measure_with(traces, options, names, &[], replica)
}

/// As [`measure`], with `custom` columns after the named ones. With such columns, empty `names` adds no default ones.
pub fn measure_with(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    names: &[String],
    custom: &[CustomObservable],
    replica: Option<u32>,
) -> Result<Measurements, Error> {
    run(traces, &Plan::of_observables(options, names, custom, replica)?)
}

/// Measures what the `options` name. The caller has looked ahead for the `thinned_runs` among the traces, so a full trace
/// that comes before them can be read at their times.
pub fn measure_knowing(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    options: &Options,
    thinned_runs: Ledger,
) -> Result<Measurements, Error> {
    let mut plan = Plan::of_observables(options, &options.observables, &options.custom, options.replica)?;
    plan.timing.thinned_runs = thinned_runs;
    run(traces, &plan)
}
