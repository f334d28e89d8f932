//! Curves beside what was fitted to them, as a table for `plot`.

use std::ops::Range;

use facil_table::Group;

use crate::Fit;
use crate::curves::curve::Curve;

pub(crate) struct Overlay<'a> {
    pub name: &'a str,
    pub curve: Curve,
    /// The points that were fitted, and the fit at every time.
    pub fitted: Option<(Range<usize>, Vec<f64>)>,
}

/// Adds a row for each time: `t`, and for each curve NAME, `NAME_err` where known, `NAME_fit` and `NAME_in_window`.
pub(crate) fn tabulate(overlays: &[Overlay], group: &Group, fit: &mut Fit) {
    let mut times: Vec<f64> = overlays.iter().flat_map(|overlay| overlay.curve.times.iter().copied()).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let errors: Vec<_> = overlays.iter().map(|overlay| overlay.curve.errors()).collect();
    for t in times {
        let mut cells = vec![("t".to_owned(), Some(t))];
        for (Overlay { name, curve, fitted }, errors) in overlays.iter().zip(&errors) {
            let point = curve.times.binary_search_by(|time| time.total_cmp(&t)).ok();
            let fitted = point.zip(fitted.as_ref());
            cells.push(((*name).into(), point.map(|i| curve.values[i])));
            cells.extend(errors.as_ref().map(|errors| (format!("{name}_err"), point.map(|i| errors[i]))));
            cells.push((format!("{name}_fit"), fitted.map(|(i, (_, values))| values[i])));
            cells.push((format!("{name}_in_window"), fitted.map(|(i, (points, _))| points.contains(&i).into())));
        }
        fit.push(group, cells);
    }
}
