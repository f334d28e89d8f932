//! The logs of the model's authors: one replica each, at irregular times.

use facil_advice::flags::BY;

use crate::headers::meaning::Meaning;
use crate::{Cell, Error, Table};

const NAMES: [(&str, &str); 3] = [("tmarkov", "t"), ("fsk", "fs"), ("pt", "persistence")];
const OBSERVABLES: [&str; 4] = ["cb", "fs", "msd", "persistence"];
/// Logs at different times get at most this many common ones in a decade.
const PER_DECADE: f64 = 25.0;
/// A value is interpolated only between samples whose times differ by at most this factor.
const WIDEST_GAP: f64 = 2.5;

/// If this is such a log's header, gives its columns their usual names.
pub(crate) fn adopt(columns: &mut [Meaning]) -> bool {
    let has = |name: &str| columns.iter().any(|column| column.name == name);
    let is_log = has("tmarkov") && !has("t");
    for column in columns.iter_mut().filter(|_| is_log) {
        if let Some((_, usual)) = NAMES.iter().find(|(theirs, _)| *theirs == column.name) {
            column.name = (*usual).into();
        }
    }
    is_log
}

struct Sample {
    t: f64,
    row: usize,
    values: [Option<f64>; OBSERVABLES.len()],
}

/// One log's samples in order of time.
fn samples(logs: &Table, rows: &[usize]) -> Result<Vec<Sample>, Error> {
    let time = logs.require("t")?;
    let columns = OBSERVABLES.map(|name| logs.column(name));
    let mut samples = Vec::new();
    for &row in rows {
        let mut values = [None; OBSERVABLES.len()];
        for (value, column) in values.iter_mut().zip(columns) {
            *value = column.map_or(Ok(None), |column| logs.number(row, column))?;
        }
        samples.push(Sample { t: logs.value(row, time)?, row, values });
    }
    // Of samples whose times were rounded to the same digits, the last counts.
    samples.reverse();
    samples.sort_by(|a, b| a.t.total_cmp(&b.t));
    samples.dedup_by_key(|sample| sample.t);
    // Pt is the persistence in the Python program's logs, and the visited share in the C program's.
    let first = samples[0].values[3];
    let last = samples[samples.len() - 1].values[3];
    if first < last || first == Some(0.0) && samples[0].t == 0.0 {
        for sample in &mut samples {
            sample.values[3] = sample.values[3].map(|visited| 1.0 - visited);
        }
    }
    Ok(samples)
}

/// A log's values at `t`, if it has a sample there or close on both sides, and the row they came from.
fn interpolate(samples: &[Sample], t: f64) -> Option<Sample> {
    let late = samples.get(samples.partition_point(|sample| sample.t < t))?;
    if late.t == t {
        return Some(Sample { ..*late });
    }
    let early = samples[..samples.partition_point(|sample| sample.t < t)].last()?;
    let share = (t / early.t).ln() / (late.t / early.t).ln();
    let mix = |a: f64, b: f64| a + share * (b - a);
    // Power laws and stretched exponentials are straight lines in these logarithms. Near 0 and 1 the logarithms of a
    // correlation would magnify its noise, so there it is taken as it is.
    let between = |which: usize| match early.values[which].zip(late.values[which])? {
        (a @ 1e-300.., b @ 1e-300..) if OBSERVABLES[which] == "msd" => Some(mix(a.ln(), b.ln()).exp()),
        (a @ 0.01..0.999, b @ 0.01..0.999) => Some((-mix((-a.ln()).ln(), (-b.ln()).ln()).exp()).exp()),
        (a, b) => Some(mix(a, b)),
    };
    (late.t <= WIDEST_GAP * early.t).then(|| Sample { t, row: late.row, values: std::array::from_fn(between) })
}

/// Times at which all logs have a value. Each log has a new sample from each to the next, so none
/// of them is invented.
fn common_times(logs: &[Vec<Sample>]) -> Vec<f64> {
    let times = |log: &[Sample]| log.iter().map(|sample| sample.t).collect::<Vec<_>>();
    if logs.iter().all(|log| times(log) == times(&logs[0])) {
        return times(&logs[0]);
    }
    let mut common = Vec::new();
    let mut previous = f64::NEG_INFINITY;
    loop {
        let is_early = |sample: &Sample| sample.t <= previous || sample.t < previous * 10f64.powf(1.0 / PER_DECADE);
        let mut next = logs.iter().map(|log| log.get(log.partition_point(is_early)));
        let Some(t) = next.try_fold(previous, |latest, sample| Some(latest.max(sample?.t))) else { return common };
        common.extend(logs.iter().all(|log| interpolate(log, t).is_some()).then_some(t));
        previous = t;
    }
}

/// The logs as replicas at common times. `by_file` leaves each file to its own times.
pub(crate) fn align(logs: &Table, by_file: bool, warnings: &mut Vec<String>) -> Result<Table, Error> {
    let replicas = logs.split(0..logs.len(), &["replica"]);
    let replicas = replicas.iter().map(|replica| samples(logs, &replica.rows)).collect::<Result<Vec<_>, _>>()?;
    let present: Vec<usize> = (0..OBSERVABLES.len()).filter(|&i| logs.column(OBSERVABLES[i]).is_some()).collect();
    let mut table = Table::new(["replica", "t"].into_iter().chain(present.iter().map(|&i| OBSERVABLES[i])));
    table.sources.clone_from(&logs.sources);
    let file = |log: &[Sample]| logs.origins[log[0].row].0;
    let mut replica = 0_u64;
    for together in replicas.chunk_by(|a, b| !by_file || file(a) == file(b)) {
        let times = common_times(together);
        let Some(&end) = times.last().filter(|&&end| end > 0.0) else {
            return Err(logs.error(&format!(
                "the logs share no time at which each has a sample nearby; read them with {}",
                BY.says("file")
            )));
        };
        let longest = together.iter().map(|log| log[log.len() - 1].t).fold(end, f64::max);
        if longest > WIDEST_GAP * end {
            warnings.push(format!(
                "the logs are read as replicas of one run up to t = {end}, where the shortest ends; {} keeps them apart", BY.says("file")));
        }
        for log in together {
            for sample in times.iter().filter_map(|&t| interpolate(log, t)) {
                let values = present.iter().map(|&i| sample.values[i].into());
                table.push([Cell::from(replica), sample.t.into()].into_iter().chain(values));
                let row = table.len() - 1;
                table.origins[row] = logs.origins[sample.row];
            }
            replica += 1;
        }
    }
    Ok(table)
}
