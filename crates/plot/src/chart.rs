//! Laying out a figure of curves.

use facil_advice::flags::{FIGURE_SIZE, LEGEND_AT, NAME};

use crate::colours::INK;
use crate::curves::{Curve, Figure, Panel, Point};
use crate::key::Key;
use crate::page::{LINE, Page, stride_of_labels, tag, too_small, wrap};
use crate::svg::{Canvas, Pen, Xy, text_width};
use crate::{Error, LegendPlace, Options, labels};

/// The room left of a panel, above all of them, and below each.
const LEFT: f64 = 72.0;
const TOP: f64 = 34.0;
const BELOW: f64 = 52.0;
/// The room right of each panel.
const BETWEEN: f64 = 12.0;
/// The least side of a panel that can be read. Panels go side by side only if each then has the second width.
const LEAST_SIDE: f64 = 60.0;
const LEAST_BESIDE_OTHERS: f64 = 120.0;
/// The height of a panel over its width, in a figure that has only a width.
const SHAPE: f64 = 0.76;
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
    let x_ticks = panel.x.ticks();
    let labels = x_ticks.iter().filter_map(|(value, label)| Some((place(*value, 0.0).0, text_width(label.as_ref()?))));
    let stride = stride_of_labels(&labels.collect::<Vec<_>>());
    let mut labelled = 0;
    for (value, label) in x_ticks {
        let x = place(value, 0.0).0;
        let length = if label.is_some() { 6.0 } else { 3.0 };
        canvas.line(&[(x, bottom), (x, bottom - length)], &thin);
        canvas.line(&[(x, top), (x, top + length)], &thin);
        if let Some(label) = label {
            if labelled % stride == 0 {
                canvas.text((x, bottom + 18.0), "middle", false, &label);
            }
            labelled += 1;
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

/// Where the parts of a figure go.
struct Layout<'a> {
    page: Page,
    key: Key<'a>,
    /// The lines above the panels.
    heading: Vec<String>,
    /// The text right above each panel: its letter, and the value that it is for.
    tags: Vec<String>,
    /// Panels side by side.
    across: usize,
    /// The size of one panel.
    panel: Xy,
}

impl<'a> Layout<'a> {
    fn new(figure: &'a Figure, options: &Options) -> Result<Self, Error> {
        let page = Page::of(options)?;
        let count = figure.panels.len();
        let place =
            options.legend_at.unwrap_or(if page.width.is_some() { LegendPlace::Below } else { LegendPlace::Right });
        let mut across = if count == 4 { 2 } else { count.min(3) };
        let mut panel = match count {
            _ if figure.is_path => (340.0, 340.0),
            1 => (380.0, 290.0),
            _ => (300.0, 250.0),
        };
        let natural_width = across as f64 * (LEFT + panel.0 + BETWEEN);
        let key = Key::new(&figure.legend, place, page.width.unwrap_or(natural_width) - BETWEEN);
        if let Some(width) = page.width {
            let room = width - key.room().0;
            across = across.min((room / (LEFT + LEAST_BESIDE_OTHERS + BETWEEN)) as usize).max(1);
            panel.0 = room / across as f64 - LEFT - BETWEEN;
            panel.1 = panel.0 * if figure.is_path { 1.0 } else { SHAPE };
        }
        let line_width = page.width.map_or(natural_width + OVERHANG, |width| width - LEFT);
        let mut heading = wrap(options.title.as_ref().unwrap_or(&figure.common), line_width);
        heading.extend(wrap(&figure.notes.join(", "), line_width));
        let panels = figure.panels.iter().enumerate();
        let tags = panels.map(|(index, panel)| tag(options, index, panel.tag.clone())).collect();
        let mut layout = Self { page, key, heading, tags, across, panel };
        if let Some(height) = page.height {
            layout.panel.1 += (height - layout.size().1) / layout.rows() as f64;
        }
        if figure.is_path {
            let side = layout.panel.0.min(layout.panel.1);
            layout.panel = (side, side);
        }
        layout.require_room()?;
        Ok(layout)
    }

    fn require_room(&self) -> Result<(), Error> {
        let (width, height) = self.key.size();
        let room = match self.key.place {
            LegendPlace::Right => (f64::INFINITY, self.page.height.map_or(f64::INFINITY, |page| page - self.top())),
            LegendPlace::Below => (self.page.width.unwrap_or(f64::INFINITY), f64::INFINITY),
            _ => self.panel,
        };
        if self.panel.0.min(self.panel.1) < LEAST_SIDE {
            Err(too_small("its panels"))
        } else if width > room.0 || height > room.1 {
            Err(Error::Request(format!(
                "the figure has no room for its legend; shorten the entries with {NAME}, move or hide the legend with \
                 {LEGEND_AT}, or give a larger {FIGURE_SIZE}"
            )))
        } else {
            Ok(())
        }
    }

    fn rows(&self) -> usize {
        self.tags.len().div_ceil(self.across)
    }

    /// The room above each panel, for its tag.
    fn above(&self) -> f64 {
        if self.tags[0].is_empty() { 0.0 } else { LINE }
    }

    fn top(&self) -> f64 {
        TOP + (self.heading.len() as f64 - 1.0) * LINE
    }

    /// From one panel to the next.
    fn step(&self) -> Xy {
        (LEFT + self.panel.0 + BETWEEN, self.above() + self.panel.1 + BELOW)
    }

    fn corner(&self, index: usize) -> Xy {
        let (row, column) = (index / self.across, index % self.across);
        (LEFT + column as f64 * self.step().0, self.top() + self.above() + row as f64 * self.step().1)
    }

    /// The right and the lower edge of all panels, with their labels.
    fn end_of_panels(&self) -> Xy {
        (self.across as f64 * self.step().0, self.top() + self.rows() as f64 * self.step().1)
    }

    fn corner_of_key(&self) -> Xy {
        let (right, bottom) = self.end_of_panels();
        if let Some(corner) = self.key.corner_within(self.corner(0), self.panel) {
            corner
        } else if self.key.place == LegendPlace::Below {
            ((right - self.key.size().0).clamp(0.0, LEFT), bottom)
        } else {
            (right + 4.0, self.corner(0).1)
        }
    }

    /// That of the panels, and of the legend if it lies below them.
    fn size(&self) -> Xy {
        let (right, bottom) = self.end_of_panels();
        (right + 8.0, bottom + self.key.room().1)
    }
}

fn draw_frame(figure: &Figure, layout: &Layout, until: Option<f64>) -> String {
    let mut canvas = Canvas::default();
    for (index, (panel, tag)) in figure.panels.iter().zip(&layout.tags).enumerate() {
        let (left, top) = layout.corner(index);
        draw_panel(&mut canvas, panel, (left, top), layout.panel, until);
        if !tag.is_empty() {
            canvas.text((left, top - 7.0), "start", false, tag);
        }
    }
    for (index, line) in layout.heading.iter().enumerate() {
        canvas.text((LEFT, 21.0 + index as f64 * LINE), "start", false, line);
    }
    if let Some(t) = until {
        canvas.text((LEFT + 12.0, layout.corner(0).1 + 24.0), "start", false, &labels::setting("t", &t.into()));
    }
    let key = layout.corner_of_key();
    layout.key.draw(&mut canvas, key);
    let width = layout.heading.iter().map(|line| LEFT + text_width(line)).fold(layout.size().0, f64::max);
    layout
        .page
        .finish(canvas, (width.max(key.0 + layout.key.size().0), layout.size().1.max(key.1 + layout.key.size().1)))
}

/// The figure as SVG: once, or as frames in which its curves grow with `t`.
pub(crate) fn draw(figure: &Figure, options: &Options, animated: bool) -> Result<Vec<String>, Error> {
    let layout = &Layout::new(figure, options)?;
    if !animated {
        return Ok(vec![draw_frame(figure, layout, None)]);
    }
    let mut times: Vec<f64> =
        figure.panels[0].curves.iter().flat_map(|curve| &curve.points).filter_map(|point| point.t).collect();
    times.sort_by(f64::total_cmp);
    if times.is_empty() {
        return Err(Error::Request("an animation needs a column t; write .svg or .png".into()));
    }
    let frames = FRAMES.min(times.len());
    Ok((1..=frames).map(|frame| draw_frame(figure, layout, Some(times[frame * times.len() / frames - 1]))).collect())
}
