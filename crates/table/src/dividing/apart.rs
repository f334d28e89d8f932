//! Noticing that some rows are several curves, and what tells them apart.
//!
//! Each *candidate* gives every row a label: it is a column, the rows' files, or their blocks. It divides the rows if those of
//! each label make a better curve than all of them together.

use std::borrow::Cow;

use crate::headers::names::CURVES;
use crate::{Cell, Table};

/// Quantities that a curve is measured at. Two values of one always mean two curves.
const CONDITIONS: [&str; 8] = ["temperature", "kt", "k", "q", "r", "pressure", "phi", "rho"];
/// A column with fewer rows than this for each value is a measurement, and no label.
const FEWEST_ROWS: usize = 3;
/// Two curves that are merged zigzag from one to the other. Noise zigzags as much in the parts as in the whole, so the whole
/// has to go back on itself this many times as far as the parts do.
const MORE_ZIGZAG: f64 = 3.0;
/// Parts that only rise or only fall do not zigzag at all, so the whole also has to go back by this share of its range.
const LEAST_ZIGZAG: f64 = 0.02;
/// Beside samples, a column of numbers may be a setting if it has at most so many values,
const MOST_SETTINGS: usize = 10;
/// each with at least so many samples,
const FEWEST_SAMPLES: usize = 30;
/// and if the samples of one value lie so many standard errors from the mean of all.
const CLEAR_SHIFT: f64 = 5.0;

/// Something that divides rows which would otherwise be taken as one curve.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Divider {
    /// A column, `file` or `block`.
    pub name: String,
    /// Whether the parts cannot be one curve. If not, they may be pieces of one.
    pub certain: bool,
}

/// Points (x, y), in order of x.
struct Curve(Vec<(f64, f64)>);

impl Curve {
    fn new(mut points: Vec<(f64, f64)>) -> Self {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(points)
    }

    /// The distance in x from its first point to its last.
    fn span(&self) -> f64 {
        self.0[self.0.len() - 1].0 - self.0[0].0
    }

    /// The same in y.
    fn range(&self) -> f64 {
        (self.0[self.0.len() - 1].1 - self.0[0].1).abs()
    }

    /// How much further than that it travels in y, by going back on itself.
    fn zigzag(&self) -> f64 {
        self.0.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()).sum::<f64>() - self.range()
    }

    /// Whether it has two points at one x.
    fn has_twins(&self) -> bool {
        self.0.windows(2).any(|pair| pair[0].0 == pair[1].0)
    }
}

/// A way to divide the rows.
struct Candidate<'a> {
    /// A column, `file` or `block`.
    name: &'a str,
    /// One for each row.
    labels: Vec<Cell>,
}

impl Candidate<'_> {
    /// Whether `parts` of these sizes are too small to be curves, so that the labels are measurements.
    fn is_too_fine(&self, parts: &[&[usize]]) -> bool {
        let rows = self.labels.len();
        match self.name {
            "file" => false,
            "block" => parts.iter().any(|part| part.len() < FEWEST_ROWS),
            _ => {
                // A measured column may be filled up with zeros, as in 3, 8, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0. So the parts beside
                // the largest have to reach half of the least size by themselves.
                let largest = parts.iter().map(|part| part.len()).max().unwrap_or(0);
                let is_padded = parts.len() > 2 && (parts.len() - 1) * FEWEST_ROWS > 2 * (rows - largest);
                parts.len() * FEWEST_ROWS > rows || is_padded
            }
        }
    }
}

/// The rows that may be several curves.
struct Suspect {
    /// Each row's point.
    points: Vec<(f64, f64)>,
    /// All of them as one curve.
    whole: Curve,
    /// Whether one curve may have several values at one x.
    repeats: bool,
    /// Whether the table has the model's state point.
    is_of_model: bool,
}

impl Suspect {
    /// Whether a `candidate` divides it. `order` has every place in `points`, and is left sorted by the candidate's labels.
    fn judge(&self, candidate: &Candidate, order: &mut [usize]) -> Option<Divider> {
        let Candidate { name, labels } = candidate;
        order.sort_by(|&a, &b| labels[a].order(&labels[b]));
        let parts: Vec<&[usize]> = order.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
        if parts.len() < 2 || candidate.is_too_fine(&parts) {
            return None;
        }
        let parts: Vec<Curve> =
            parts.iter().map(|part| Curve::new(part.iter().map(|&place| self.points[place]).collect())).collect();

        let resolves_twins = !self.repeats && self.whole.has_twins() && !parts.iter().any(Curve::has_twins);
        // The state point says that rows from different files or blocks are one curve, unless they contradict each other.
        if self.is_of_model && ["file", "block"].contains(name) && !resolves_twins {
            return None;
        }
        // Rows that merely share a value of y, as the avalanches of one duration may, are no curve.
        let has_trend = parts.iter().any(|part| part.range() > part.zigzag());
        let zigzag_of_parts: f64 = parts.iter().map(Curve::zigzag).sum();
        let smooths =
            has_trend && self.whole.zigzag() > MORE_ZIGZAG * zigzag_of_parts + LEAST_ZIGZAG * self.whole.range();
        let files_overlap =
            *name == "file" && !self.repeats && parts.iter().map(Curve::span).sum::<f64>() > self.whole.span();
        let certain = CONDITIONS.contains(name) || resolves_twins || smooths || files_overlap;
        // Words are labels even where the data show no difference.
        let are_words = *name == "file" || labels.iter().all(|label| matches!(label, Cell::Text(_)));
        (certain || are_words).then(|| Divider { name: (*name).into(), certain })
    }
}

impl Table {
    /// The table with the columns `file` and `block`, where `names` asks for them and it has none.
    /// A new block starts in a file wherever the time, or else the temperature, starts over.
    pub fn labelled(&self, names: &[String]) -> Cow<'_, Self> {
        let mut table = Cow::Borrowed(self);
        for name in ["file", "block"] {
            if self.column(name).is_none() && names.iter().any(|asked| asked.eq_ignore_ascii_case(name)) {
                let table = table.to_mut();
                let rows = (0..self.len()).collect::<Vec<_>>();
                let column = table.add_column(name);
                let cells = if name == "file" { self.files(&rows) } else { self.blocks(&rows) };
                for (row, cell) in cells.into_iter().enumerate() {
                    table.set(row, column, cell);
                }
            }
        }
        table
    }

    fn files(&self, rows: &[usize]) -> Vec<Cell> {
        let names: Vec<Cell> = self.sources.iter().map(|name| name.as_str().into()).collect();
        rows.iter().map(|&row| names.get(self.origins[row].0 as usize).cloned().unwrap_or_default()).collect()
    }

    fn blocks(&self, rows: &[usize]) -> Vec<Cell> {
        let axis = ["t", "temperature"].into_iter().find_map(|name| self.column(name)).unwrap_or(0);
        let mut block = 0_u64;
        let mut direction = None;
        let label = |place: usize| {
            let row = rows[place];
            let previous = rows[place.saturating_sub(1)];
            let step = self.cell(row, axis).order(self.cell(previous, axis));
            if place == 0 || self.origins[row].0 != self.origins[previous].0 {
                block = 1;
                direction = None;
            } else if step.is_ne() && *direction.get_or_insert(step) != step {
                block += 1;
                direction = None;
            }
            block.into()
        };
        (0..rows.len()).map(label).collect()
    }

    /// Whether the column `name` holds results. A result can stand still for many rows, as a label does.
    fn holds_results(&self, name: &str) -> bool {
        // A user's `density` may be a condition.
        let is_curve = CURVES.contains(&name) && (self.is_of_model() || name != "density");
        let is_derived = ["_err", "_fit", "_in_window"].iter().any(|ending| name.ends_with(ending));
        is_curve || is_derived || self.column(&format!("{name}_err")).is_some()
    }

    /// What may divide the `rows`, the likeliest first. The columns `drawn` are the curve's own.
    fn candidates(&self, rows: &[usize], drawn: [usize; 2]) -> impl Iterator<Item = Candidate<'_>> {
        let may_divide = |&(column, name): &(usize, &String)| {
            !drawn.contains(&column)
                && !["t", "replicas", "beta_j"].contains(&name.as_str())
                && !self.holds_results(name)
                && rows.iter().any(|&row| self.cell(row, column) != self.cell(rows[0], column))
        };
        let mut columns: Vec<_> = self.columns().iter().enumerate().filter(may_divide).collect();
        columns.sort_by_key(|(_, name)| !CONDITIONS.contains(&name.as_str()));
        let cells = |column| rows.iter().map(|&row| self.cell(row, column).clone()).collect();
        let places = [
            Candidate { name: "file", labels: self.files(rows) },
            Candidate { name: "block", labels: self.blocks(rows) },
        ];
        columns.into_iter().map(move |(column, name)| Candidate { name, labels: cells(column) }).chain(places)
    }

    /// What may tell some `rows` of samples of the column `sampled` apart: their files, or a column of words, of a condition, or of
    /// a few numbers that the samples depend on.
    pub(crate) fn label_of_samples(&self, rows: &[usize], sampled: usize) -> Option<&str> {
        let is_label = |Candidate { name, labels }: &Candidate| {
            let are_words = labels.iter().all(|label| matches!(label, Cell::Text(_)));
            let may_label = match *name {
                "seed" | "family" | "replica" | "whole" => false,
                "file" => !self.is_of_model(),
                _ => {
                    are_words
                        || CONDITIONS.contains(name)
                        || !self.is_of_model() && self.shifts_samples(rows, name, sampled)
                }
            };
            let mut distinct: Vec<&Cell> = if may_label { labels.iter().collect() } else { Vec::new() };
            distinct.sort_by(|a, b| a.order(b));
            distinct.dedup();
            distinct.len() > 1 && distinct.len() * FEWEST_ROWS <= labels.len()
        };
        self.candidates(rows, [sampled; 2]).find(is_label).map(|candidate| candidate.name)
    }

    /// Whether the column `name` has a few values, each in many `rows`, and the mean logarithm of the column `sampled` differs
    /// between them.
    fn shifts_samples(&self, rows: &[usize], name: &str, sampled: usize) -> bool {
        let logarithm = |&row: &usize| self.cell(row, sampled).as_number().filter(|&value| value > 0.0).map(f64::ln);
        let parts = self.split(rows.iter().copied(), &[name]);
        if parts.len() > MOST_SETTINGS || parts.iter().any(|part| part.rows.len() < FEWEST_SAMPLES) {
            return false;
        }
        let all: Vec<f64> = rows.iter().filter_map(logarithm).collect();
        let mean = all.iter().sum::<f64>() / all.len() as f64;
        let variance = all.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / all.len() as f64;
        parts.iter().any(|part| {
            let excesses: Vec<f64> = part.rows.iter().filter_map(logarithm).map(|value| value - mean).collect();
            excesses.iter().sum::<f64>().abs() > CLEAR_SHIFT * (variance * excesses.len() as f64).sqrt()
        })
    }

    /// What divides `rows` into several curves of the column `y` against `x`: the first candidate that certainly does, or
    /// else the first that may. `repeats` says whether one curve may have several values at one `x`.
    pub fn divider(&self, rows: &[usize], x: usize, y: usize, repeats: bool) -> Option<Divider> {
        let with_point = |&row: &usize| Some((row, (self.cell(row, x).as_number()?, self.cell(row, y).as_number()?)));
        let (rows, mut points): (Vec<usize>, Vec<(f64, f64)>) = rows.iter().filter_map(with_point).unzip();
        // Values that may span decades are compared by their logarithms. A correlation function does not span any.
        if !["cb", "fs"].contains(&self.columns()[y].as_str()) && points.iter().all(|&(_, y)| y > 0.0) {
            for (_, y) in &mut points {
                *y = y.ln();
            }
        }
        let suspect = Suspect { whole: Curve::new(points.clone()), points, repeats, is_of_model: self.is_of_model() };
        let mut order: Vec<usize> = (0..rows.len()).collect();
        let dividers = self.candidates(&rows, [x, y]).filter_map(|candidate| suspect.judge(&candidate, &mut order));
        dividers.min_by_key(|divider| !divider.certain)
    }
}
