//! Laying out a figure of curves.

use crate::colours::INK;
use crate::curves::{Curve, Figure, Panel, Point};
use crate::svg::{Canvas, Pen, Xy, text_width};
use crate::{Error, Options, labels};

/// The room left of a panel, above all of them, and below each.
const LEFT: f64 = 72.0;
const TOP: f64 = 34.0;
const BELOW: f64 = 52.0;
const LEGEND_STEP: f64 = 19.0;
/// How far a line of the title may reach past the panels.
const OVERHANG: f64 = 160.0;
const FRAMES: usize = 40;

fn draw_curve(
    canvas: &mut Canvas,
    curve: &Curve,
    (top, bottom): Xy,
    place: impl Fn(f64, f64) -> Xy,
    until: Option<f64>,
) {
    let shown: Vec<&Point> = curve.points.iter().filter(|point| until.is_none() || point.t <= until).collect();
    let bar = Pen { style: 0, width: 0.8, ..curve.pen.clone() };
    for point in &shown {
        let low = place(point.x, point.y - point.error);
        let high = place(point.x, point.y + point.error);
        if low.1 - high.1 > 1.5 && (top..=bottom).contains(&place(point.x, point.y).1) {
            let cap = |(x, y): Xy| [(x, y), (x - 1.8, y), (x + 1.8, y), (x, y)];
            canvas.line(&[cap(low), cap(high)].concat(), &bar);
        }
    }
    let places: Vec<Xy> = shown.iter().map(|point| place(point.x, point.y)).collect();
    for stretch in shown.chunk_by(|_, next| !next.follows_gap).filter(|_| curve.pen.line) {
        let line: Vec<Xy> = stretch.iter().map(|point| place(point.x, point.y)).collect();
        if line.len() > 1 {
            canvas.line(&line, &curve.pen);
        } else if curve.pen.markers.is_none() && shown.len() > 1 {
            // A point between two gaps has no line to show it.
            canvas.marker(line[0], &Pen { markers: Some(true), ..curve.pen.clone() });
        }
    }
    for &place in &places {
        canvas.marker(place, &curve.pen);
    }
    if let (Some(&head), Some(_)) = (places.last(), until) {
        canvas.marker(head, &Pen { markers: Some(true), ..Pen::thin() });
    }
}

fn draw_panel(canvas: &mut Canvas, panel: &Panel, (left, top): Xy, (width, height): Xy, until: Option<f64>) {
    let right = left + width;
    let bottom = top + height;
    let thin = Pen::thin();
    let place = |x, y| (left + width * panel.x.share(x), bottom - height * panel.y.share(y));
    for (value, label) in panel.x.ticks() {
        let x = place(value, 0.0).0;
        let length = if label.is_some() { 6.0 } else { 3.0 };
        canvas.line(&[(x, bottom), (x, bottom - length)], &thin);
        canvas.line(&[(x, top), (x, top + length)], &thin);
        if let Some(label) = label {
            canvas.text((x, bottom + 18.0), "middle", false, &label);
        }
    }
    for (value, label) in panel.y.ticks() {
        let y = place(0.0, value).1;
        let length = if label.is_some() { 6.0 } else { 3.0 };
        canvas.line(&[(left, y), (left + length, y)], &thin);
        canvas.line(&[(right, y), (right - length, y)], &thin);
        if let Some(label) = label {
            canvas.text((left - 6.0, y + 4.5), "end", false, &label);
        }
    }
    canvas.clipped((left, top), (width, height), |canvas| {
        for curve in &panel.curves {
            draw_curve(canvas, curve, (top, bottom), place, until);
        }
    });
    canvas.rectangle((left, top), (width, height), "none", INK);
    canvas.text((left + width / 2.0, bottom + 39.0), "middle", false, &panel.labels.0);
    canvas.text((left - 52.0, top + height / 2.0), "middle", true, &panel.labels.1);
}

/// What the curves have in common, in lines that overhang panels of this `width` by little.
fn wrap(common: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in common.split(", ") {
        match lines.last_mut() {
            Some(line) if text_width(line) + text_width(part) < width + OVERHANG => line.extend([", ", part]),
            _ => lines.push(part.into()),
        }
    }
    lines
}

fn draw_frame(figure: &Figure, title: Option<&String>, until: Option<f64>) -> String {
    let count = figure.panels.len();
    let size = if figure.is_path {
        (340.0, 340.0)
    } else if count == 1 {
        (380.0, 290.0)
    } else {
        (300.0, 250.0)
    };
    let across = if count == 4 { 2 } else { count.min(3) };
    let step = (size.0 + LEFT + 12.0, size.1 + BELOW);
    let heading = |text: &str| wrap(text, across as f64 * step.0);
    let mut lines = title.map_or_else(|| heading(&figure.common), |title| vec![title.clone()]);
    if !figure.notes.is_empty() {
        lines.retain(|line| !line.is_empty());
        lines.extend(heading(&figure.notes.join(", ")));
    }
    let top = TOP + (lines.len() - 1) as f64 * LEGEND_STEP;
    let mut canvas = Canvas::default();
    for (index, panel) in figure.panels.iter().enumerate() {
        let corner = (LEFT + (index % across) as f64 * step.0, top + (index / across) as f64 * step.1);
        draw_panel(&mut canvas, panel, corner, size, until);
    }
    for (index, line) in lines.iter().enumerate() {
        canvas.text((LEFT, 21.0 + index as f64 * LEGEND_STEP), "start", false, line);
    }
    if let Some(t) = until {
        canvas.text((LEFT + 12.0, top + 24.0), "start", false, &labels::setting("t", &t.into()));
    }
    let left = across as f64 * step.0 + 4.0;
    let mut width = lines.iter().map(|line| LEFT + text_width(line)).fold(left + 4.0, f64::max);
    for (index, (pen, label)) in figure.legend.iter().enumerate() {
        let y = top + 8.0 + index as f64 * LEGEND_STEP;
        if pen.line {
            canvas.line(&[(left, y), (left + 26.0, y)], pen);
        }
        canvas.marker((left + 13.0, y), pen);
        canvas.text((left + 33.0, y + 4.5), "start", false, label);
        width = width.max(left + 41.0 + text_width(label));
    }
    canvas.finish((width, top + (count.div_ceil(across) as f64 * step.1).max(figure.legend.len() as f64 * LEGEND_STEP)))
}

/// The figure as SVG: once, or as frames in which its curves grow with `t`.
pub(crate) fn draw(figure: &Figure, options: &Options, animated: bool) -> Result<Vec<String>, Error> {
    let title = options.title.as_ref();
    if !animated {
        return Ok(vec![draw_frame(figure, title, None)]);
    }
    let mut times: Vec<f64> =
        figure.panels[0].curves.iter().flat_map(|curve| &curve.points).filter_map(|point| point.t).collect();
    times.sort_by(f64::total_cmp);
    if times.is_empty() {
        return Err(Error::Request("an animation needs a column t; write .svg or .png".into()));
    }
    let frames = FRAMES.min(times.len());
    Ok((1..=frames).map(|frame| draw_frame(figure, title, Some(times[frame * times.len() / frames - 1]))).collect())
}
