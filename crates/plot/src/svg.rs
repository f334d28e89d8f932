//! The few SVG shapes that figures are made of. All text passes through one escape.

use std::fmt::{Arguments, Write};

use crate::colours::INK;

pub(crate) type Xy = (f64, f64);

pub(crate) const FONT_SIZE: f64 = 13.0;
const DASHES: [&str; 8] = ["none", "7 3", "1.5 2.5", "9 3 2 3", "3.5 2.5", "14 4", "7 2 1.5 2 1.5 2", "1.5 6"];

/// The dashes of a `style`. After the listed ones, each style has one more dot between its dashes than the last.
fn dashes(style: usize) -> String {
    match DASHES.get(style) {
        Some(&listed) => listed.into(),
        None => format!("5 2{}", " 1.5 2".repeat(style + 3 - DASHES.len())),
    }
}

/// How a curve is drawn.
#[derive(Clone)]
pub(crate) struct Pen {
    pub colour: String,
    /// Chooses the dashes and the marker.
    pub style: usize,
    pub width: f64,
    pub line: bool,
    /// Whether its markers are filled, if it has any.
    pub markers: Option<bool>,
}

impl Pen {
    pub fn thin() -> Self {
        Self { colour: INK.into(), style: 0, width: 1.0, line: true, markers: None }
    }
}

/// Text in runs, each with its shift from the baseline in pixels.
fn runs(mut text: &str) -> Vec<(&str, f64)> {
    let mut runs = Vec::new();
    while let Some((start, length)) = ["_{", "^{"]
        .iter()
        .filter_map(|mark| text.find(mark))
        .min()
        .and_then(|start| Some((start, text[start..].find('}')?)))
    {
        runs.extend([
            (&text[..start], 0.0),
            (&text[start + 2..start + length], if text[start..].starts_with('_') { 3.5 } else { -5.0 }),
        ]);
        text = &text[start + length + 1..];
    }
    runs.push((text, 0.0));
    runs.retain(|run| !run.0.is_empty());
    runs
}

/// Roughly how wide `text` is drawn.
pub(crate) fn text_width(text: &str) -> f64 {
    runs(text)
        .iter()
        .map(|(run, shift)| run.chars().count() as f64 * if *shift == 0.0 { 0.6 } else { 0.46 })
        .sum::<f64>()
        * FONT_SIZE
}

#[derive(Default)]
pub(crate) struct Canvas(String);

impl Canvas {
    pub fn put(&mut self, element: Arguments) {
        writeln!(self.0, "{element}").expect("a string takes any write");
    }

    /// `anchor` is start, middle or end. Upright text reads from the bottom.
    pub fn text(&mut self, (x, y): Xy, anchor: &str, upright: bool, text: &str) {
        let clean = text.replace(|c: char| c.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&c), " ");
        let mut spans = String::new();
        let mut level = 0.0;
        for (run, shift) in runs(&clean) {
            let size = if shift == 0.0 { FONT_SIZE } else { 0.75 * FONT_SIZE };
            let _ = write!(
                spans,
                r#"<tspan dy="{}" font-size="{size}">{}</tspan>"#,
                shift - level,
                quick_xml::escape::escape(run)
            );
            level = shift;
        }
        let turn = if upright { " rotate(-90)" } else { "" };
        self.put(format_args!(r#"<text transform="translate({x:.1} {y:.1}){turn}" text-anchor="{anchor}" xml:space="preserve">{spans}</text>"#));
    }

    pub fn rectangle(&mut self, (x, y): Xy, (width, height): Xy, fill: &str, stroke: &str) {
        self.put(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}" stroke="{stroke}"/>"#
        ));
    }

    pub fn line(&mut self, points: &[Xy], pen: &Pen) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.put(format_args!(
            r#"<polyline points="{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}" stroke-linejoin="round"/>"#,
            points.join(" "),
            pen.colour,
            pen.width,
            dashes(pen.style)
        ));
    }

    pub fn marker(&mut self, (x, y): Xy, pen: &Pen) {
        let Some(filled) = pen.markers else { return };
        let (r, fill) = if filled { (2.8, pen.colour.as_str()) } else { (4.2, "none") };
        let outline = match pen.style % 4 {
            0 => format!("m{},0a{r},{r} 0 1 0 {},0a{r},{r} 0 1 0 {},0", -r, 2.0 * r, -2.0 * r),
            1 => format!("m{0:.1},{0:.1}h{1:.1}v{1:.1}h-{1:.1}z", -0.9 * r, 1.8 * r),
            2 => format!("m0,{:.1}l{:.1},{:.1}h{:.1}z", -1.3 * r, 1.15 * r, 2.0 * r, -2.3 * r),
            _ => format!("m0,-{0:.1}l{0:.1},{0:.1}l-{0:.1},{0:.1}l-{0:.1},-{0:.1}z", 1.25 * r),
        };
        self.put(format_args!(r#"<path d="M{x:.1},{y:.1}{outline}" fill="{fill}" stroke="{}"/>"#, pen.colour));
    }

    /// Whatever `draw` adds is cut off at the edges of a box.
    pub fn clipped(&mut self, (x, y): Xy, (width, height): Xy, draw: impl FnOnce(&mut Self)) {
        let id = self.0.len();
        self.put(format_args!(
            r#"<clipPath id="c{id}"><rect x="{x}" y="{y}" width="{width}" height="{height}"/></clipPath><g clip-path="url(#c{id})">"#
        ));
        draw(self);
        self.put(format_args!("</g>"));
    }

    /// The drawing of this size, with `scale` pixels for each of its units.
    pub fn finish(self, (width, height): Xy, scale: f64) -> String {
        let tidy = |length: f64| (length * 100.0).round() / 100.0;
        let size = [width, height];
        let [outer_width, outer_height] = size.map(|length| tidy(length * scale));
        let [width, height] = size.map(tidy);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{outer_width}" height="{outer_height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" font-size="{FONT_SIZE}" fill="{INK}">
<rect width="{width}" height="{height}" fill="white"/>
{}</svg>
"#,
            self.0
        )
    }
}
