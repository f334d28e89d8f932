//! Avalanches, which are drawn in logarithmic bins of one of their columns: as its density, or as the mean of another column.

use facil_advice::Causes;
use facil_advice::flags::{X, Y};
use facil_table::internal::{Bin, Data, Samples, sample_groups};
use facil_table::{Cell, Table};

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

/// The means of the columns `binned` and `other` over the whole avalanches among the `rows` that lie in a `bin` of the first.
/// An empty bin has no cells.
fn means_in_bin(
    table: &Table,
    rows: &[usize],
    binned: &str,
    other: &str,
    bin: &Bin,
) -> Result<Vec<(String, Cell)>, Error> {
    let [x, y, whole] = [table.require(binned)?, table.require(other)?, table.require("whole")?];
    let mut points = Vec::new();
    for &row in rows.iter().filter(|&&row| table.cell(row, whole).as_number() != Some(0.0)) {
        let inside = table.number(row, x)?.filter(|x| (bin.low..bin.high).contains(x));
        points.extend(inside.zip(table.number(row, y)?));
    }
    if points.is_empty() {
        return Ok(Vec::new());
    }
    let mean = |of: fn(&(f64, f64)) -> f64| Cell::from(points.iter().map(of).sum::<f64>() / points.len() as f64);
    Ok(vec![(binned.into(), mean(|point| point.0)), (other.into(), mean(|point| point.1))])
}

/// The whole avalanches among the `data`, in logarithmic bins. If the `options` have an `x`, each bin of that has its mean of
/// their `y`. Otherwise it has the density of `y`, which is `sites` by default.
pub(crate) fn in_bins(data: &Data, options: &Options, warnings: &mut Vec<String>) -> Result<Table, Error> {
    let is_column = |name: &str| data.table.column(name).is_some();
    let (name, averaged) = match (options.x.as_deref(), &options.y[..]) {
        (None, []) => ("sites", None),
        (None, [y]) if is_column(y) => (y.as_str(), None),
        (Some(x), [y]) if is_column(x) && is_column(y) && x != y => (x, Some(y.as_str())),
        _ => {
            return Err(Error::Request(format!(
                "avalanches are drawn as the distribution of one column, so {Y} takes one such as sites, events or duration; \
                 with another column as {X}, they are drawn as its mean against that"
            )));
        }
    };
    let table = data.table.select(&data.rows);
    let mut bins = Table::default();
    let mut causes = Causes::default();
    for (group, doubt) in sample_groups(&table, name, &options.by)? {
        // An avalanche of one event has no duration and no extent, and no place on a logarithmic axis.
        let samples = Samples::read(&table, &group.rows, name, Some(f64::MIN_POSITIVE))?;
        let smallest = samples.values().reduce(f64::min).unwrap_or(samples.least);
        let samples = samples.starting_at(smallest);
        let has_none =
            (samples.count() == 0).then(|| format!("no whole avalanche has {name} above 0, so none is drawn"));
        for warning in doubt.iter().chain(&samples.warnings).chain(&has_none) {
            causes.warn(warnings, &group, "", warning);
        }
        if let Some(doubt) = samples.doubt_about_unfinished() {
            causes.warn(warnings, &group, "", &format!("{name} {doubt}"));
        }
        for bin in samples.bins(&samples.edges()) {
            let cells = match averaged {
                Some(other) => means_in_bin(&table, &group.rows, name, other, &bin)?,
                None => bin.cells(name).into(),
            };
            if !cells.is_empty() {
                bins.push_named(group.key.iter().cloned().chain(cells));
            }
        }
    }
    if bins.is_empty() {
        return Err(table
            .error(&format!("has no whole avalanche with {name} above 0; run longer, or choose a shorter gap"))
            .into());
    }
    Ok(bins)
}
