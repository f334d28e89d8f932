//! A column whose rows are samples of a distribution, such as the sizes of avalanches, and its density in logarithmic bins.
//!
//! `fit` and `plot` both read samples through this file, so they leave out the same rows and show the same bins.

use facil_advice::flags::{BY, LEAST};

use crate::{Cell, Error, Group, Table};

const BINS_A_DECADE: f64 = 5.0;
/// Samples that span less than two decades get narrower bins, so that there are about so many.
const FEWEST_BINS: f64 = 10.0;
/// If samples that were cut short hold more than this share of the total, the others do not show the distribution's tail.
const MOST_UNFINISHED: f64 = 0.25;
/// What the heights of a histogram's bins are called.
const HEIGHTS: [&str; 9] = ["count", "counts", "frequency", "n", "p", "pdf", "probability", "density", "weight"];

/// The rows of each distribution of the column `name`: those of one state point and one value of the columns `by`. Each comes
/// with a warning if its rows may be several distributions.
pub fn sample_groups(table: &Table, name: &str, by: &[String]) -> Result<Vec<(Group, Option<String>)>, Error> {
    let column = table.require(name)?;
    let mut settings = table.settings();
    settings.retain(|&setting| table.column(setting) != Some(column));
    let with_doubt = |group: Group| {
        let doubt = table.label_of_samples(&group.rows, column).map(|label| {
            let flag = BY.says(by.iter().map(String::as_str).chain([label]).collect::<Vec<_>>().join(","));
            format!("rows that differ in {label} are taken as one distribution; {flag} keeps them apart")
        });
        (group, doubt)
    };
    Ok(table.groups_by(settings, by)?.into_iter().map(with_doubt).collect())
}

/// The samples of one distribution.
#[derive(Clone)]
pub struct Samples {
    /// The values, by family of replicas. Without replicas there is one list.
    pub families: Vec<Vec<f64>>,
    /// Whether they come from several replicas.
    pub has_replicas: bool,
    /// The values that are left out because the origin or the end of the run cut them short, as 0 in the column `whole` says.
    pub unfinished: Vec<f64>,
    /// No value is below it.
    pub least: f64,
    /// Whether all values are whole numbers.
    pub are_counts: bool,
    /// What else is left out, and why.
    pub warnings: Vec<String>,
}

/// The samples from `low` up to, but not including, `high`.
pub struct Bin {
    /// Its lower edge.
    pub low: f64,
    /// Its upper edge.
    pub high: f64,
    /// The geometric mean of the least and the greatest value that it can hold.
    pub centre: f64,
    /// Its share of all samples.
    pub share: f64,
    /// The standard error of that: from the scatter between families, or else that of independent samples.
    pub error: Option<f64>,
}

impl Samples {
    /// The values of the column `name` in some `rows`, from the `least` on, or else all above 0.
    pub fn read(table: &Table, rows: &[usize], name: &str, least: Option<f64>) -> Result<Self, Error> {
        let column = table.require(name)?;
        let whole = table.column("whole").filter(|&whole| whole != column);
        let by_replica: &[&str] = if table.column("replica").is_some() { &["seed", "replica"] } else { &[] };
        let replicas = table.split(rows.iter().copied(), by_replica);
        refuse_repeats(table, &replicas)?;
        let mut families = Vec::new();
        let mut unfinished = Vec::new();
        let mut empty = 0;
        let mut not_positive = 0;
        for members in table.families(&replicas.iter().map(|replica| replica.rows[0]).collect::<Vec<_>>()) {
            let mut values = Vec::new();
            for &row in members.iter().flat_map(|&member| &replicas[member].rows) {
                let is_unfinished = whole.is_some_and(|whole| is_false(table.cell(row, whole)));
                match table.number(row, column)? {
                    Some(value) if is_unfinished => unfinished.push(value),
                    Some(value) if value > 0.0 => values.push(value),
                    Some(_) => not_positive += 1,
                    None => empty += 1,
                }
            }
            families.push(values);
        }
        let mut warnings = Vec::from_iter(table.doubt_about_families(rows));
        warnings.extend(doubt_about_histogram(table, rows, column));
        if empty > 0 {
            warnings.push(format!("{name} is empty in {empty} rows, which are left out"));
        }
        if not_positive > 0 && least.is_none() {
            warnings.push(format!(
                "{name} is 0 or less in {not_positive} rows, which a power law cannot hold, so they are left out; say where \
                 a fit starts with {LEAST}"
            ));
        }
        let smallest = families.iter().flatten().copied().reduce(f64::min).unwrap_or(f64::MIN_POSITIVE);
        let all =
            Self { families, has_replicas: replicas.len() > 1, unfinished, least: 0.0, are_counts: false, warnings };
        Ok(all.starting_at(least.unwrap_or(smallest)))
    }

    /// Those from the `least` value on.
    #[must_use]
    pub fn starting_at(mut self, least: f64) -> Self {
        for values in &mut self.families {
            values.retain(|&value| value >= least);
        }
        self.are_counts = self.families.iter().flatten().all(|value| value.fract() == 0.0);
        self.least = if self.are_counts { least.ceil() } else { least };
        self
    }

    /// What a warning says of the column, if much of its total lies in samples that were cut short. Those are the largest, so the
    /// rest mislead. With a long gap, nearly all events join into one avalanche that lasts as long as its run.
    pub fn doubt_about_unfinished(&self) -> Option<String> {
        let unfinished: f64 = self.unfinished.iter().filter(|&&value| value >= self.least).sum();
        let share = unfinished / (unfinished + self.values().sum::<f64>());
        (share > MOST_UNFINISHED).then(|| {
            format!(
                "has {:.0}% of its total in rows that are cut short, with whole = 0, and are left out, so its distribution is in \
                 doubt; run longer, or choose a shorter gap",
                100.0 * share
            )
        })
    }

    /// All values.
    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.families.iter().flatten().copied()
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.families.iter().map(Vec::len).sum()
    }

    /// The edges of logarithmic bins that hold all values. Those of counts are whole numbers.
    pub fn edges(&self) -> Vec<f64> {
        let Some(largest) = self.values().reduce(f64::max) else { return Vec::new() };
        // The last edge lies just past the largest value.
        let end = if self.are_counts { largest + 1.0 } else { largest }.max(largest.next_up());
        let decades = end.log10() - self.least.log10();
        let count = (decades * BINS_A_DECADE).ceil().max(FEWEST_BINS);
        let edge = |bin: usize| 10f64.powf(self.least.log10() + decades * bin as f64 / count);
        let inner = (1..count as usize).map(|bin| if self.are_counts { edge(bin).round() } else { edge(bin) });
        let inner = inner.filter(|&edge| self.least < edge && edge < end);
        let mut edges: Vec<f64> = [self.least].into_iter().chain(inner).chain([end]).collect();
        edges.dedup();
        edges
    }

    /// The bins between these `edges`, which have to hold all values.
    pub fn bins(&self, edges: &[f64]) -> Vec<Bin> {
        let count_in_bins = |values: &Vec<f64>| {
            let mut counts = vec![0.0; edges.len().saturating_sub(1)];
            for &value in values {
                counts[edges.partition_point(|&edge| edge <= value) - 1] += 1.0;
            }
            counts
        };
        let by_family: Vec<Vec<f64>> = self.families.iter().map(count_in_bins).collect();
        let total = self.count() as f64;
        let families = self.families.len() as f64;
        let mut bins = Vec::new();
        for (bin, pair) in edges.windows(2).enumerate() {
            let share = by_family.iter().map(|counts| counts[bin]).sum::<f64>() / total;
            let excess = |(counts, values): (&Vec<f64>, &Vec<f64>)| (counts[bin] - share * values.len() as f64).powi(2);
            let variance = if self.has_replicas {
                by_family.iter().zip(&self.families).map(excess).sum::<f64>() / total.powi(2) * families
                    / (families - 1.0)
            } else {
                share * (1.0 - share) / total
            };
            let greatest = if self.are_counts { pair[1] - 1.0 } else { pair[1] };
            let centre = if greatest == pair[0] { greatest } else { pair[0].sqrt() * greatest.sqrt() };
            bins.push(Bin {
                low: pair[0],
                high: pair[1],
                centre,
                share,
                error: variance.is_finite().then(|| variance.sqrt()),
            });
        }
        bins
    }
}

/// Refuses one of facil's tables in which any of the `replicas` has its first row twice. The same table was then given twice.
fn refuse_repeats(table: &Table, replicas: &[Group]) -> Result<(), Error> {
    if !table.is_of_model() || table.column("replica").is_none() {
        return Ok(());
    }
    let cells = |row: usize| (0..table.columns().len()).map(move |column| table.cell(row, column));
    for Group { rows, .. } in replicas {
        if let Some(&repeat) = rows[1..].iter().find(|&&row| cells(row).eq(cells(rows[0]))) {
            return Err(
                table.error_at(repeat, "this row repeats an earlier one of its replica; give each replica once")
            );
        }
    }
    Ok(())
}

/// A warning if the `rows` look like the bins of a histogram: the `column` only rises, and another is named like their heights.
fn doubt_about_histogram(table: &Table, rows: &[usize], column: usize) -> Option<String> {
    let heights = HEIGHTS.into_iter().find(|name| table.column(name).is_some_and(|other| other != column))?;
    let value = |row: usize| table.cell(row, column).as_number();
    rows.windows(2).all(|pair| value(pair[0]) < value(pair[1])).then(|| {
        format!(
            "the rows look like the bins of a histogram, but each is taken as one sample, and {heights} is not used; give the \
             samples themselves"
        )
    })
}

/// Whether a cell is 0, or a program's word for it.
fn is_false(cell: &Cell) -> bool {
    cell.as_number() == Some(0.0) || matches!(cell, Cell::Text(text) if text.eq_ignore_ascii_case("false"))
}

impl Bin {
    /// Its row in a table of the density of the column `name`. The first cell is its centre, and `bin_width` marks such a table.
    pub fn cells(&self, name: &str) -> [(String, Cell); 4] {
        let width = self.high - self.low;
        let is_taken = ["bin_width", "density", "density_err", "density_fit"].contains(&name);
        [
            (if is_taken { "value" } else { name }.into(), self.centre.into()),
            ("bin_width".into(), width.into()),
            ("density".into(), (self.share / width).into()),
            ("density_err".into(), self.error.map(|error| error / width).into()),
        ]
    }
}
