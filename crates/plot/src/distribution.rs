//! Avalanches, which are drawn as the distribution of one of their columns.

use facil_advice::Causes;
use facil_advice::flags::Y;
use facil_table::Table;
use facil_table::internal::{Data, Samples, sample_groups};

use crate::{Error, Options};

/// Whether a `table` has a row for each avalanche.
pub(crate) fn has_avalanches(table: &Table) -> bool {
    table.state_columns().contains(&"gap") && ["sites", "whole"].iter().all(|name| table.column(name).is_some())
}

/// If a `table` holds a density in bins, the column of the bins' centres.
pub(crate) fn binned_column(table: &Table) -> Option<&str> {
    table.column("density")?;
    Some(&table.columns()[table.column("bin_width")?.checked_sub(1)?])
}

/// The density of the whole avalanches among the `data`, in logarithmic bins. It is that of `sites`, or of the `options`' `y`.
pub(crate) fn densities(data: &Data, options: &Options, warnings: &mut Vec<String>) -> Result<Table, Error> {
    let name = match &options.y[..] {
        [] => "sites",
        [name] if data.table.column(name).is_some() => name,
        _ => {
            return Err(Error::Request(format!(
                "avalanches are drawn as the distribution of one column, so {Y} takes one such as sites, events or duration"
            )));
        }
    };
    let table = data.table.select(&data.rows);
    let mut densities = Table::default();
    let mut causes = Causes::default();
    for (group, doubt) in sample_groups(&table, name, &options.by)? {
        // An avalanche of one event has no duration and no extent, and no place on a logarithmic axis.
        let samples = Samples::read(&table, &group.rows, name, Some(f64::MIN_POSITIVE))?;
        let smallest = samples.values().fold(f64::INFINITY, f64::min);
        let samples = samples.starting_at(smallest);
        let has_none =
            (samples.count() == 0).then(|| format!("no whole avalanche has {name} above 0, so none is drawn"));
        for warning in doubt.iter().chain(&samples.warnings).chain(&has_none) {
            causes.warn(warnings, &group, "", warning);
        }
        for bin in samples.bins(&samples.edges()) {
            densities.push_named(group.key.iter().cloned().chain(bin.cells(name)));
        }
    }
    if densities.is_empty() {
        return Err(table
            .error(&format!("has no whole avalanche with {name} above 0; run longer, or choose a shorter gap"))
            .into());
    }
    Ok(densities)
}
