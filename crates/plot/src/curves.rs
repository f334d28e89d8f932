//! From rows to the curves of a figure.

use facil_advice::flags::{POINTS, WHERE, X_SCALE, Y, Y_SCALE};
use facil_advice::{Causes, Flag};
use facil_replay::internal::doubt_about_mean;
use facil_table::Group;
use facil_table::internal::{Data, Formula, alike, rows_meeting};

use crate::legend::Legend;
use crate::scale::Scale;
use crate::svg::Pen;
use crate::{Error, Options, declared, defaults, grouping, labels};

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
    /// Whether a row with no value comes between it and the point before. No line joins the two then.
    pub follows_gap: bool,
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
    /// The value that it is for, if each value of a column has its own panels.
    pub tag: Option<String>,
}

pub(crate) struct Figure {
    pub panels: Vec<Panel>,
    pub legend: Vec<(Pen, String)>,
    /// What all curves have in common.
    pub common: String,
    /// What the axes leave out.
    pub notes: Vec<String>,
    /// Whether this is a path in the plane, with one scale for both axes.
    pub is_path: bool,
}

/// The points of some rows in order of x. A path keeps the order of t.
fn points(data: &Data, rows: &[usize], x: &Formula, y: &Formula, is_path: bool) -> Result<Vec<Point>, Error> {
    let place = |x: f64, t: Option<f64>| t.filter(|_| is_path).unwrap_or(x);
    let mut points = Vec::new();
    let mut gaps = Vec::new();
    for replicas in grouping::across_replicas(data, rows, x) {
        let t = data.cell("t", replicas[0]).as_number();
        match (data.estimate(x, &replicas)?, data.estimate(y, &replicas)?) {
            (Some((x, _)), Some((y, error))) => points.push(Point { x, y, error, t, follows_gap: false }),
            (Some((x, _)), None) => gaps.push(place(x, t)),
            (None, _) => {}
        }
    }
    points.sort_by(|a, b| place(a.x, a.t).total_cmp(&place(b.x, b.t)));
    gaps.sort_by(f64::total_cmp);
    for after in 1..points.len() {
        let [start, end] = [points[after - 1], points[after]].map(|point| place(point.x, point.t));
        let next_gap = gaps.get(gaps.partition_point(|&gap| gap <= start));
        points[after].follows_gap = next_gap.is_some_and(|&gap| gap < end);
    }
    Ok(points)
}

/// Takes out the points that are not `shown`, and leaves a gap in their place.
fn keep_shown(points: &mut Vec<Point>, shown: impl Fn(&Point) -> bool) {
    let mut was_hidden = false;
    points.retain_mut(|point| {
        point.follows_gap |= was_hidden;
        was_hidden = !shown(point);
        !was_hidden
    });
}

/// What a figure says of its points beside drawing them.
#[derive(Default)]
struct Remarks {
    warnings: Vec<String>,
    /// For the figure's heading.
    notes: Vec<String>,
}

impl Remarks {
    /// Says which of the `values` of a `formula` have no place on its logarithmic axis. Zeros that are `expected`, as t = 0
    /// is, only get a note in the figure. `linear` is the option that makes the axis linear.
    fn off_the_axis(&mut self, values: &[f64], formula: &Formula, symbol: &str, expected: bool, linear: &Flag) {
        let hidden = values.iter().filter(|&&value| value <= 0.0).count();
        let has_negatives = values.iter().any(|&value| value < 0.0);
        let (list, remark) = if hidden == 0 {
            return;
        } else if expected && !has_negatives {
            (&mut self.notes, format!("{symbol} = 0 is off the axis"))
        } else {
            let which = if has_negatives { "at or below 0" } else { "at 0" };
            let name = &formula.text;
            (
                &mut self.warnings,
                format!("{hidden} points of {name} {which} are left off the logarithmic axis; {linear} shows them"),
            )
        };
        if !list.contains(&remark) {
            list.push(remark);
        }
    }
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
    /// The curves of the panel.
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
        if let Some(name) = self.options.panels.as_ref().filter(|name| table.column(name).is_some()) {
            let own = self.data.cell(name, self.groups[0].rows[0]);
            data.rows = data.rows.iter().copied().filter(|&row| alike(own, data.cell(name, row))).collect();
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
                let start = Point { x: low / 2.0, y, error: 0.0, t: None, follows_gap: false };
                let points = vec![start, Point { x: 2.0 * high, error, ..start }];
                levels.push(Curve { pen, points });
            }
        }
        Ok(levels)
    }

    /// Says which points of the `curves` of some `formulas` are lost to a logarithmic axis.
    fn remark_on_logarithms(
        &self,
        curves: &[Curve],
        formulas: &[&Formula],
        (x_log, y_log): (bool, bool),
        remarks: &mut Remarks,
    ) {
        let table = self.data.table;
        // The model's own columns start from 0, and its histograms have empty bins.
        let is_facils = table.is_facils();
        if x_log && self.options.x_axis.range.is_none() {
            let places: Vec<f64> = curves.iter().flat_map(|curve| &curve.points).map(|point| point.x).collect();
            let is_start = self.x.is_column && ["t", "q", "omega"].contains(&self.x.variables[0].as_str());
            remarks.off_the_axis(
                &places,
                &self.x,
                &labels::symbol(&self.x, table),
                is_facils || is_start,
                &X_SCALE.says("linear").or_in_rust("x_axis.log", false),
            );
        }
        if y_log {
            // The measured curves come first, formula by formula.
            for (y, curves) in formulas.iter().zip(curves.chunks(self.groups.len())) {
                let points = curves.iter().flat_map(|curve| &curve.points).filter(|point| !x_log || point.x > 0.0);
                let values: Vec<f64> = points.map(|point| point.y).collect();
                remarks.off_the_axis(
                    &values,
                    y,
                    &labels::symbol(y, table),
                    is_facils,
                    &Y_SCALE.says("linear").or_in_rust("y_axis.log", false),
                );
            }
        }
    }

    fn panel(&self, legend: &Legend, formulas: &[&Formula], remarks: &mut Remarks) -> Result<Panel, Error> {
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
        let x_log =
            options.x_axis.log.unwrap_or(defaults::is_logarithmic(&self.x, data.table) || data.is_limit(&self.x.text));
        let y_log = options.y_axis.log.unwrap_or(defaults::is_logarithmic(formulas[0], data.table));
        let shown = |point: &Point| (!x_log || point.x > 0.0) && (!y_log || point.y > 0.0);
        self.remark_on_logarithms(&curves, formulas, (x_log, y_log), remarks);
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
            keep_shown(&mut curve.points, shown);
        }
        let label =
            |axis: &crate::Axis, formulas| axis.label.clone().unwrap_or_else(|| labels::axis(formulas, data.table));
        let tag = options.panels.as_ref().map(|name| labels::setting(name, data.cell(name, self.groups[0].rows[0])));
        Ok(Panel { x, y, labels: (label(&options.x_axis, &[&self.x]), label(&options.y_axis, formulas)), curves, tag })
    }
}

/// Warnings about the means and the errors that the formulas `y` get from the replicas of each curve.
fn doubts_about_replicas(data: &Data, curves: &[Group], y: &[Formula]) -> Vec<String> {
    let mut causes = Causes::default();
    let mut warnings = Vec::new();
    for curve in curves {
        if let Some(doubt) = data.table.doubt_about_families(&curve.rows) {
            causes.warn(&mut warnings, curve, "", &doubt);
        }
        for name in y.iter().flat_map(|formula| &formula.variables) {
            if let Some(doubt) = doubt_about_mean(data.table, &curve.rows, name) {
                causes.warn(&mut warnings, curve, name, &doubt);
            }
        }
    }
    warnings
}

/// The `curves` of each value of the column that has its own panels. Without such a column, they all stay together.
fn by_panel(data: &Data, curves: &[Group], column: Option<&String>) -> Vec<Vec<Group>> {
    let Some(name) = column else { return vec![curves.to_vec()] };
    let values = data.table.split(curves.iter().map(|curve| curve.rows[0]), &[name]);
    let of = |value: &Group| curves.iter().filter(|curve| value.rows.contains(&curve.rows[0])).cloned().collect();
    values.iter().map(of).collect()
}

/// Gives some `panels` of one formula the same axes, so that they can be compared by eye.
fn share_axes(panels: &mut [Panel]) {
    let span = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
    let all = panels.iter().map(|panel| (panel.x.ends, panel.y.ends));
    if let Some((x, y)) = all.reduce(|a, b| (span(a.0, b.0), span(a.1, b.1))) {
        for panel in panels {
            (panel.x.ends, panel.y.ends) = (x, y);
        }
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
        let groups = grouping::curves(data, &x, &y, by)?;
        let facets = by_panel(data, &groups[..groups.len().min(MAX_CURVES)], options.panels.as_ref());
        if y.is_empty() {
            return Err(data.table.error(&format!("has no column of values to draw; name one with {Y}")).into());
        } else if groups.len() > MAX_CURVES || y.len() * facets.len() > MAX_PANELS {
            return Err(Error::Request(format!(
                "a figure holds at most {MAX_PANELS} panels of {MAX_CURVES} curves; choose with {WHERE}"
            )));
        }
        warnings.extend(doubts_about_replicas(data, &groups, &y));
        let y: Vec<&Formula> = y.iter().collect();
        let shared: Vec<&[&Formula]> = y.chunks(if together { y.len() } else { 1 }).collect();
        let is_dense = x.variables.iter().any(|name| match declared::axis(data.table, name) {
            Some(axis) => axis.is_dense,
            None => ["t", "omega", "probe_x", "group"].contains(&name.as_str()),
        });
        let is_fit = |name: &String| name.strip_suffix("_fit").is_some_and(|stem| data.table.column(stem).is_some());
        let has_fits = data.table.columns().iter().any(is_fit);
        let markers = has_fits || !is_dense || groups.iter().all(|group| group.rows.len() < 12);
        let legend = Legend::new(data, &groups, shared[0], markers, by, options)?;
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
            entries.push((pen.clone(), label.map_or_else(|| labels::symbol(&formula, data.table), Into::into)));
            guides.push((formula, pen));
        }
        let mut inputs = PanelInputs { data, options, is_path: x.text == "probe_x", x, groups, guides, has_fits };
        let mut remarks = Remarks::default();
        let mut panels = Vec::new();
        for formulas in shared {
            let first = panels.len();
            for facet in &facets {
                inputs.groups.clone_from(facet);
                panels.push(inputs.panel(&legend, formulas, &mut remarks)?);
            }
            share_axes(&mut panels[first..]);
        }
        warnings.extend(legend.warnings);
        warnings.append(&mut remarks.warnings);
        if panels.iter().flat_map(|panel| &panel.curves).any(|curve| curve.pen.markers == Some(false)) {
            entries.push((Pen { line: false, markers: Some(false), ..Pen::thin() }, options.points_label.clone()));
        } else if options.points.is_some() {
            warnings.push(format!("no point of {POINTS} is drawn; its table needs the columns of {Y}"));
        }
        Ok(Self { panels, legend: entries, common: legend.common, notes: remarks.notes, is_path: inputs.is_path })
    }
}
