//! Noticing that some rows are several curves, and what tells them apart.

use std::borrow::Cow;

use crate::names::CURVES;
use crate::{Cell, Table};

/// Quantities that a curve is measured at. Two values of one always mean two curves.
const CONDITIONS: [&str; 8] = ["temperature", "kt", "k", "q", "r", "pressure", "phi", "rho"];
/// A column with fewer rows than this for each value is a measurement, and no label.
const FEWEST_ROWS: usize = 3;

/// Something that divides rows which would otherwise be taken as one curve.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Divider {
    /// A column, `file` or `block`.
    pub name: String,
    /// Whether the parts cannot be one curve. If not, they may be pieces of one.
    pub certain: bool,
}

/// How far a curve goes back on itself, and how far it goes in all.
fn zigzag(points: &[(f64, f64)]) -> (f64, f64) {
    let travelled: f64 = points.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()).sum();
    let net = (points[points.len() - 1].1 - points[0].1).abs();
    (travelled - net, net)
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

    /// What divides `rows` into several curves of the column `y` against `x`. `repeats` says
    /// whether one curve may have several values at one `x`.
    pub fn divider(&self, rows: &[usize], x: usize, y: usize, repeats: bool) -> Option<Divider> {
        let point = |row: usize| self.cell(row, x).as_number().zip(self.cell(row, y).as_number());
        let rows: Vec<usize> = rows.iter().copied().filter(|&row| point(row).is_some()).collect();
        // Times that span decades are compared by their logarithms.
        let is_wide = !CURVES[..2].contains(&self.columns()[y].as_str())
            && rows.iter().all(|&row| point(row).is_some_and(|(_, y)| y > 0.0));
        let curve = |places: &[usize]| {
            let scaled = |(x, y): (f64, f64)| (x, if is_wide { y.ln() } else { y });
            let mut points: Vec<_> = places.iter().filter_map(|&place| point(rows[place])).map(scaled).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            points
        };
        let has_twins = |points: &[(f64, f64)]| !repeats && points.windows(2).any(|pair| pair[0].0 == pair[1].0);
        let mut places: Vec<usize> = (0..rows.len()).collect();
        let whole = curve(&places);
        // The state point says that rows from different files are one curve.
        let is_model = self.column("beta_j").is_some();

        let mut judge = |(name, labels): (&str, Vec<Cell>)| {
            places.sort_by(|&a, &b| labels[a].order(&labels[b]));
            let parts: Vec<&[usize]> = places.chunk_by(|&a, &b| labels[a] == labels[b]).collect();
            let is_origin = name == "file" || name == "block";
            let is_too_fine = match name {
                "file" => false,
                "block" => parts.iter().any(|part| part.len() < FEWEST_ROWS),
                // Padding gives many rows one value, while the others still differ from row to row.
                _ => {
                    let largest = parts.iter().map(|part| part.len()).max().unwrap_or(0);
                    parts.len() * FEWEST_ROWS > rows.len()
                        || parts.len() > 2 && (parts.len() - 1) * FEWEST_ROWS > 2 * (rows.len() - largest)
                }
            };
            if parts.len() < 2 || is_too_fine {
                return None;
            }
            let parts: Vec<_> = parts.into_iter().map(curve).collect();
            let (merged, range) = zigzag(&whole);
            let apart: f64 = parts.iter().map(|part| zigzag(part).0).sum();
            let spanned: f64 = parts.iter().map(|part| part[part.len() - 1].0 - part[0].0).sum();
            let overlap = !repeats && spanned > whole[whole.len() - 1].0 - whole[0].0;
            let resolves_twins = has_twins(&whole) && !parts.iter().any(|part| has_twins(part));
            if is_origin && is_model && !resolves_twins {
                return None;
            }
            // Rows that merely share a value of y, as the avalanches of one duration may, are no curve.
            let has_trend = parts.iter().map(|part| zigzag(part)).any(|(back, net)| net > back);
            let certain = CONDITIONS.contains(&name)
                || resolves_twins
                || has_trend && merged > 3.0 * apart + 0.02 * range
                || name == "file" && overlap;
            let is_label = name == "file" || labels.iter().all(|label| matches!(label, Cell::Text(_)));
            (certain || is_label).then(|| Divider { name: name.into(), certain })
        };
        // A measurement can stand still for many rows, as a label does. A user's `density` may be either.
        let is_measured = |name: &str| {
            CURVES.contains(&name) && (is_model || name != "density") || self.column(&format!("{name}_err")).is_some()
        };
        let is_candidate = |&(column, name): &(usize, &String)| {
            column != x
                && column != y
                && !["_err", "_fit", "_in_window"].iter().any(|ending| name.ends_with(ending))
                && !["t", "replicas", "beta_j"].contains(&name.as_str())
                && !is_measured(name)
        };
        let mut columns: Vec<_> = self.columns().iter().enumerate().filter(is_candidate).collect();
        columns.sort_by_key(|(_, name)| !CONDITIONS.contains(&name.as_str()));
        columns.retain(|&(column, _)| rows.iter().any(|&row| self.cell(row, column) != self.cell(rows[0], column)));
        let cells = |column| rows.iter().map(|&row| self.cell(row, column).clone()).collect();
        let candidates = columns.into_iter().map(|(column, name)| (name.as_str(), cells(column)));
        let origins = [("file", self.files(&rows)), ("block", self.blocks(&rows))];
        candidates.chain(origins).filter_map(&mut judge).min_by_key(|divider| !divider.certain)
    }
}
