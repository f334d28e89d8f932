//! The logs of the model's authors: one replica each, at irregular times.

use crate::{Cell, Error, Table};

const NAMES: [(&str, &str); 3] = [("tmarkov", "t"), ("fsk", "fs"), ("pt", "persistence")];
const OBSERVABLES: [&str; 4] = ["cb", "fs", "msd", "persistence"];
const PER_DECADE: f64 = 25.0;

/// If `names` is such a log's header, gives its columns their usual names.
pub(crate) fn adopt(names: &mut [String]) -> bool {
    let is_log = names.iter().any(|name| name == "tmarkov") && !names.iter().any(|name| name == "t");
    for name in names.iter_mut().filter(|_| is_log) {
        if let Some((_, usual)) = NAMES.iter().find(|(theirs, _)| theirs == name) {
            *name = (*usual).into();
        }
    }
    is_log
}

/// Interpolates every replica linearly at common times, over the span that they all cover.
pub(crate) fn resample(logs: &Table) -> Result<Table, Error> {
    let time = logs.require("t")?;
    let present: Vec<_> = OBSERVABLES.into_iter().filter_map(|name| Some((name, logs.column(name)?))).collect();
    let mut replicas = Vec::new();
    for group in logs.split(0..logs.len(), &["replica"]) {
        let mut rows =
            group.rows.iter().map(|&row| Ok((logs.value(row, time)?, row))).collect::<Result<Vec<_>, Error>>()?;
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        replicas.push(rows);
    }
    let earliest = replicas.iter().flatten().map(|row| row.0).filter(|&t| t > 0.0).fold(f64::INFINITY, f64::min);
    let start = replicas.iter().map(|rows| rows[0].0).fold(earliest, f64::max);
    let end = replicas.iter().map(|rows| rows[rows.len() - 1].0).fold(f64::INFINITY, f64::min);
    if end <= start || !(end / start).is_finite() {
        return Err(logs.error("the logs share no span of time; each needs at least two rows, and they must overlap"));
    }
    let steps = ((end / start).log10() * PER_DECADE).ceil().clamp(20.0, 1000.0) as u32;
    let mut table = Table::new(["replica", "t"].into_iter().chain(present.iter().map(|column| column.0)));
    table.sources.clone_from(&logs.sources);
    for (replica, rows) in replicas.iter().enumerate() {
        for step in 0..=steps {
            let t = (start * (end / start).powf(f64::from(step) / f64::from(steps))).clamp(start, end);
            let after = rows.partition_point(|row| row.0 <= t);
            let (early, late) = (rows[after - 1], rows[after.min(rows.len() - 1)]);
            let share = if late.0 > early.0 { (t - early.0) / (late.0 - early.0) } else { 0.0 };
            let mut cells = vec![Cell::from(replica as u64), t.into()];
            for &(_, column) in &present {
                let ends = logs.number(early.1, column)?.zip(logs.number(late.1, column)?);
                cells.push(ends.map(|(a, b)| a + share * (b - a)).into());
            }
            table.push(cells);
        }
    }
    Ok(table)
}
