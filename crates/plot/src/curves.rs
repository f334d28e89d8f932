//! From rows to the curves of a figure.

use facil_advice::flags::{POINTS, WHERE, Y};
use facil_table::Group;
use facil_table::internal::{Data, Formula, rows_meeting};

use crate::legend::Legend;
use crate::scale::Scale;
use crate::svg::Pen;
use crate::{Error, Options, defaults, grouping, labels};

const MAX_CURVES: usize = 2000;
const MAX_PANELS: usize = 24;
/// The widths of a fit's line.
const INSIDE_WINDOW: f64 = 2.2;
const OUTSIDE_WINDOW: f64 = 0.8;
/// The width of the line of a run without a limit.
const LEVEL: f64 = 0.7;

#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    pub error: f64,
    /// When an animation shows it.
    pub t: Option<f64>,
}

pub(crate) struct Curve {
    pub pen: Pen,
    pub points: Vec<Point>,
}

pub(crate) struct Panel {
    pub x: Scale,
    pub y: Scale,
    pub labels: (String, String),
    pub curves: Vec<Curve>,
}

pub(crate) struct Figure {
    pub panels: Vec<Panel>,
    pub legend: Vec<(Pen, String)>,
    /// What all curves have in common.
    pub common: String,
    /// Whether this is a path in the plane, with one scale for both axes.
    pub is_path: bool,
}

/// The points of some rows in order of x. A path keeps the order of t.
fn points(data: &Data, rows: &[usize], x: &Formula, y: &Formula, is_path: bool) -> Result<Vec<Point>, Error> {
    let mut points = Vec::new();
    for replicas in grouping::across_replicas(data, rows, x) {
        if let (Some((x, _)), Some((y, error))) = (data.estimate(x, &replicas)?, data.estimate(y, &replicas)?) {
            points.push(Point { x, y, error, t: data.cell("t", replicas[0]).as_number() });
        }
    }
    let order = |point: &Point| point.t.filter(|_| is_path).unwrap_or(point.x);
    points.sort_by(|a, b| order(a).total_cmp(&order(b)));
    Ok(points)
}

/// Those of the `rows` that have no limit, if the axis `x` runs over one.
fn unlimited_rows(data: &Data, x: &Formula, rows: &[usize]) -> Vec<usize> {
    let is_unlimited = |row| data.number(&x.variables[0], row).is_ok_and(|limit| limit == Some(f64::INFINITY));
    rows.iter().copied().filter(|&row| x.is_column && is_unlimited(row)).collect()
}

/// The guides, less those that lie along a longer one and would fill in its dashes.
fn distinct(mut guides: Vec<Vec<Point>>, x: Scale, y: Scale) -> Vec<Vec<Point>> {
    let lies_on = |point: &Point, guide: &Vec<Point>| {
        let after = guide.partition_point(|other| other.x < point.x);
        let (Some(a), Some(b)) = (guide.get(after.wrapping_sub(1)), guide.get(after)) else { return None };
        let share = (x.share(point.x) - x.share(a.x)) / (x.share(b.x) - x.share(a.x));
        Some((y.share(a.y) + share * (y.share(b.y) - y.share(a.y)) - y.share(point.y)).abs() < 0.005)
    };
    guides.sort_by_key(|guide| std::cmp::Reverse(guide.len()));
    let mut kept: Vec<Vec<Point>> = Vec::new();
    for guide in guides {
        let hides = |other: &Vec<Point>| guide.iter().filter_map(|point| lies_on(point, other)).reduce(|a, b| a && b);
        if !kept.iter().any(|other| hides(other) == Some(true)) {
            kept.push(guide.into_iter().map(|point| Point { error: 0.0, ..point }).collect());
        }
    }
    kept
}

/// What every panel is drawn from.
struct PanelInputs<'a> {
    data: &'a Data<'a>,
    options: &'a Options,
    x: Formula,
    groups: Vec<Group>,
    guides: Vec<(Formula, Pen)>,
    is_path: bool,
    /// Whether the table holds data beside a fit. The data are then points, and the fit is the line.
    has_fits: bool,
}

/// The column that goes with the column `y` under this `ending`.
fn companion(data: &Data, y: &Formula, ending: &str) -> Option<Formula> {
    let name = format!("{}{ending}", y.variables.first().filter(|_| y.is_column)?);
    data.table.column(&name).and_then(|_| data.formula(&name).ok())
}

impl PanelInputs<'_> {
    /// The fits of the formula `y`, in the pens of their points. Within a window they are in ink, to stand out from them.
    fn fits(&self, legend: &Legend, y: &Formula, index: usize) -> Result<Vec<Curve>, Error> {
        let data = self.data;
        let Some(fit) = companion(data, y, "_fit") else { return Ok(Vec::new()) };
        let window = companion(data, y, "_in_window");
        let mut curves = Vec::new();
        for group in &self.groups {
            let pen = Pen { markers: None, ..legend.pen(data, group.rows[0], index) };
            let line =
                |pen, rows: &[usize]| points(data, rows, &self.x, &fit, false).map(|points| Curve { pen, points });
            let Some(window) = &window else {
                curves.push(line(pen, &group.rows)?);
                continue;
            };
            let is_inside = |row: &usize| data.value(window, *row).is_ok_and(|flag| flag == Some(1.0));
            let inside: Vec<usize> = group.rows.iter().copied().filter(is_inside).collect();
            curves.push(line(Pen { width: OUTSIDE_WINDOW, ..pen }, &group.rows)?);
            curves.push(line(Pen { width: INSIDE_WINDOW, ..Pen::thin() }, &inside)?);
        }
        Ok(curves)
    }

    /// The overlaid points for the formula `y`, if their table has its columns.
    fn overlay(&self, legend: &Legend, y: &Formula, index: usize) -> Result<Vec<Curve>, Error> {
        let Some(table) = &self.options.points else { return Ok(Vec::new()) };
        let mut data = Data::new(table, None)?;
        for condition in &self.options.conditions {
            data.rows = rows_meeting(&data, condition).unwrap_or(data.rows);
        }
        let (x, Ok(y)) = (data.formula(self.options.points_x.as_ref().unwrap_or(&self.x.text))?, data.formula(&y.text))
        else {
            return Ok(Vec::new());
        };
        let curve = |&row: &usize| {
            let pen = Pen { line: false, markers: Some(false), ..legend.pen(&data, row, index) };
            Ok(Curve { pen, points: points(&data, &[row], &x, &y, false)? })
        };
        data.rows.iter().map(curve).collect()
    }

    /// Where the axis runs over a limit, the rows without one are level lines across the `curves`.
    fn levels(&self, legend: &Legend, (index, y): (usize, &Formula), curves: &[Curve]) -> Result<Vec<Curve>, Error> {
        let data = self.data;
        let places = || curves.iter().flat_map(|curve| &curve.points).map(|point| point.x);
        let Some((low, high)) = places().reduce(f64::min).zip(places().reduce(f64::max)) else { return Ok(Vec::new()) };
        let mut levels = Vec::new();
        for group in &self.groups {
            if let Some((y, error)) = data.estimate(y, &unlimited_rows(data, &self.x, &group.rows))? {
                let pen = Pen { width: LEVEL, markers: None, ..legend.pen(data, group.rows[0], index) };
                let points =
                    vec![Point { x: low / 2.0, y, error: 0.0, t: None }, Point { x: 2.0 * high, y, error, t: None }];
                levels.push(Curve { pen, points });
            }
        }
        Ok(levels)
    }

    fn panel(&self, legend: &Legend, formulas: &[&Formula], warnings: &mut Vec<String>) -> Result<Panel, Error> {
        let data = self.data;
        let options = self.options;
        let mut curves = Vec::new();
        for (index, y) in formulas.iter().enumerate() {
            for group in &self.groups {
                let pen = legend.pen(data, group.rows[0], index);
                let pen = if self.has_fits { Pen { line: false, markers: Some(true), ..pen } } else { pen };
                curves.push(Curve { pen, points: points(data, &group.rows, &self.x, y, self.is_path)? });
            }
        }
        if curves.iter().all(|curve| curve.points.is_empty()) {
            return Err(data
                .table
                .error(&format!("no row has values for both {} and {}", self.x.text, formulas[0].text))
                .into());
        }
        let measured = curves.len();
        for (index, y) in formulas.iter().enumerate() {
            curves.extend(self.levels(legend, (index, y), &curves[..measured])?);
            curves.extend(self.overlay(legend, y, index)?);
        }
        let x_log = options.x_axis.log.unwrap_or(defaults::is_logarithmic(&self.x) || data.is_limit(&self.x.text));
        let y_log = options.y_axis.log.unwrap_or(defaults::is_logarithmic(formulas[0]));
        let shown = |point: &Point| (!x_log || point.x > 0.0) && (!y_log || point.y > 0.0);
        if curves.iter().flat_map(|curve| &curve.points).any(|point| y_log && point.y < 0.0 || x_log && point.x < 0.0) {
            warnings.push(format!("points of {} below 0 are left off the logarithmic axes", formulas[0].text));
        }
        let all = || curves.iter().flat_map(|curve| &curve.points).filter(|point| shown(point));
        let mut x = Scale::new(&options.x_axis, x_log, all().map(|point| point.x))?;
        let mut y = Scale::new(
            &options.y_axis,
            y_log,
            all().filter(|point| (0.0..=1.0).contains(&x.share(point.x))).flat_map(|point| {
                // Room for the error bars, unless they are wild.
                let reach = point.error.min(point.y.abs() / 2.0);
                [point.y - reach, point.y + reach]
            }),
        )?;
        if self.is_path {
            let half = (x.ends.1 - x.ends.0).max(y.ends.1 - y.ends.0) / 2.0;
            for scale in [&mut x, &mut y] {
                let middle = f64::midpoint(scale.ends.0, scale.ends.1);
                scale.ends = (middle - half, middle + half);
            }
        }
        for (index, y) in formulas.iter().enumerate() {
            curves.extend(self.fits(legend, y, index)?);
        }
        for (guide, pen) in &self.guides {
            let all = self.groups.iter().map(|group| points(data, &group.rows, &self.x, guide, false));
            let distinct = distinct(all.collect::<Result<_, _>>()?, x, y);
            curves.extend(distinct.into_iter().map(|points| Curve { pen: pen.clone(), points }));
        }
        for curve in &mut curves {
            curve.points.retain(shown);
        }
        let label =
            |axis: &crate::Axis, formulas| axis.label.clone().unwrap_or_else(|| labels::axis(formulas, data.table));
        Ok(Panel { x, y, labels: (label(&options.x_axis, &[&self.x]), label(&options.y_axis, formulas)), curves })
    }
}

impl Figure {
    pub fn new(
        data: &Data,
        options: &Options,
        usual: &defaults::Choice,
        by: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let x = data.formula(options.x.as_ref().unwrap_or(&usual.x))?;
        let (y, together) = if options.y.is_empty() {
            (&usual.y, options.together || usual.together)
        } else {
            (&options.y, options.together)
        };
        let y = y.iter().map(|text| data.formula(text)).collect::<Result<Vec<_>, _>>()?;
        let groups = grouping::curves(data, &x, by)?;
        if y.is_empty() {
            return Err(data.table.error(&format!("has no column of values to draw; name one with {Y}")).into());
        } else if groups.len() > MAX_CURVES || y.len() > MAX_PANELS {
            return Err(Error::Request(format!(
                "a figure holds at most {MAX_PANELS} panels of {MAX_CURVES} curves; choose with {WHERE}"
            )));
        }
        let y: Vec<&Formula> = y.iter().collect();
        let panels: Vec<&[&Formula]> = y.chunks(if together { y.len() } else { 1 }).collect();
        let is_dense = ["t", "omega", "r", "probe_x", "activation", "group"]
            .iter()
            .any(|name| x.variables.iter().any(|variable| variable == name));
        let is_fit = |name: &String| name.strip_suffix("_fit").is_some_and(|stem| data.table.column(stem).is_some());
        let has_fits = data.table.columns().iter().any(is_fit);
        let markers = has_fits || !is_dense || groups.iter().all(|group| group.rows.len() < 12);
        let legend = Legend::new(data, &groups, panels[0], markers, by, options)?;
        let mut entries = legend.entries.clone();
        let has = |ending| y.iter().any(|y| companion(data, y, ending).is_some());
        if has("_in_window") {
            let lines = [(INSIDE_WINDOW, "fit, in its window"), (OUTSIDE_WINDOW, "fit, continued")];
            entries.extend(lines.map(|(width, label)| (Pen { width, ..Pen::thin() }, label.into())));
        } else if has("_fit") && entries.is_empty() {
            entries.push((Pen { markers: None, ..legend.pen(data, groups[0].rows[0], 0) }, "fit".into()));
        }
        if !unlimited_rows(data, &x, &data.rows).is_empty() {
            entries.push((Pen { width: LEVEL, ..Pen::thin() }, labels::setting(&x.variables[0], &"none".into())));
        }
        let mut guides = Vec::new();
        for (index, guide) in options.guides.iter().enumerate() {
            let (formula, label) =
                guide.split_once(':').map_or((guide.as_str(), None), |(formula, label)| (formula, Some(label)));
            let formula = data.formula(formula)?;
            let pen = legend.guide(index);
            entries.push((pen.clone(), label.map_or_else(|| labels::symbol(&formula), Into::into)));
            guides.push((formula, pen));
        }
        let inputs = PanelInputs { data, options, is_path: x.text == "probe_x", x, groups, guides, has_fits };
        let panels =
            panels.iter().map(|formulas| inputs.panel(&legend, formulas, warnings)).collect::<Result<Vec<_>, _>>()?;
        if panels.iter().flat_map(|panel| &panel.curves).any(|curve| curve.pen.markers == Some(false)) {
            entries.push((Pen { line: false, markers: Some(false), ..Pen::thin() }, options.points_label.clone()));
        } else if options.points.is_some() {
            warnings.push(format!("no point of {POINTS} is drawn; its table needs the columns of {Y}"));
        }
        Ok(Self { panels, legend: entries, common: legend.common, is_path: inputs.is_path })
    }
}
