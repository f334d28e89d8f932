//! Maps of the lattice, or of the separations on it: a row of panels for each state point and quantity, or an animation.

mod clusters;
mod plane;
mod quantity;
mod shading;
mod snapshot;

use facil_advice::flags::{FIGURE_SIZE, TIMES, WHERE, Y};
use facil_table::internal::Data;
use rayon::prelude::*;

use crate::colours::INK;
use crate::page::{LINE, Page, tag, too_small, wrap};
use crate::svg::{Canvas, Pen, Xy, text_width};
use crate::{Error, Options, labels};
pub(crate) use plane::Plane;
use quantity::{Quantity, cross, is_pinned};
use snapshot::{Snapshot, Window};

const MAX_ROWS: usize = 8;
const MAX_PANELS_ACROSS: usize = 6;
const MAX_FRAMES: usize = 1000;
/// Roughly the memory of one map in one frame, as SVG and as GIF.
const MAP_BYTES: usize = 250_000;
const GAP: f64 = 10.0;
/// The room above each row, for its times, and right of it, for its key.
const ABOVE: f64 = 27.0;
const KEY: f64 = 125.0;
/// The least side of a map that can be read.
const LEAST_SIDE: f64 = 60.0;
/// Sites get marks if neighbours are at least this far apart in the figure.
const ROOM_FOR_MARKS: f64 = 6.0;

/// One replica through time.
struct Sequence {
    title: String,
    snapshots: Vec<Snapshot>,
    window: Window,
}

fn sequences(
    data: &Data,
    plane: Plane,
    options: &Options,
    most: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Sequence>, Error> {
    let mut sequences = Vec::new();
    let mut causes = facil_advice::Causes::default();
    let state = data.table.state_columns().iter().copied().filter(|&name| plane != Plane::Means || name != "group");
    let names: Vec<&str> = state.chain(["peak_of"]).chain(options.by.iter().map(String::as_str)).collect();
    let groups = data.table.split(data.rows.iter().copied(), &names);
    for group in &groups {
        let replicas = data.table.split(group.rows.iter().copied(), &["seed", "replica"]);
        if replicas.len() > 1 {
            let warning = format!("only {} is drawn; choose another with {}", replicas[0], WHERE.says("replica=I"));
            causes.warn(warnings, group, "", &warning);
        }
        let times = data.table.split(replicas[0].rows.iter().copied(), &["t"]);
        let count = times.len().min(most);
        if count < times.len() && most == MAX_FRAMES {
            return Err(Error::Request(format!(
                "{group} has {} times, but an animation holds at most {MAX_FRAMES} frames; choose with {WHERE} or replay's {TIMES}",
                times.len()
            )));
        } else if count < times.len() {
            causes.warn(warnings, group, "", &format!("{count} of {} times are drawn", times.len()));
        }
        let pick = |index: usize| Snapshot::new(data, plane, &times[(index + 1) * times.len() / count - 1].rows);
        let snapshots = (0..count).map(pick).collect::<Result<Vec<_>, _>>()?;
        let named = group.key.iter().filter(|(name, cell)| labels::is_worth_saying(name, cell));
        let others = |name| groups.iter().map(move |group| data.cell(name, group.rows[0]));
        let title = named
            .map(|(name, cell)| labels::setting_among(data.table, name, cell, others(name)))
            .collect::<Vec<_>>()
            .join(", ");
        sequences.push(Sequence { title, window: snapshots[count - 1].window(data, options.zoom), snapshots });
    }
    Ok(sequences)
}

fn draw_map(
    canvas: &mut Canvas,
    data: &Data,
    (sequence, quantity): (&Sequence, &Quantity),
    snapshot: &Snapshot,
    corner: Xy,
    side: f64,
    pixels: u32,
) -> Result<(), Error> {
    let image = snapshot.paint(sequence.window, pixels, &quantity.colours(data, snapshot)?)?;
    canvas.put(format_args!(
        r#"<image x="{}" y="{}" width="{side}" height="{side}" href="data:image/png;base64,{image}"/>"#,
        corner.0, corner.1
    ));
    let scale = side / sequence.window.side;
    let spacing = scale * snapshot.spacing;
    if spacing > ROOM_FOR_MARKS {
        let pen = Pen { colour: "white".into(), width: 1.5, ..Pen::thin() };
        canvas.clipped(corner, (side, side), |canvas| {
            for &(row, (x, y)) in &snapshot.sites {
                let x = corner.0 + (x - sequence.window.corner.0) * scale;
                let y = corner.1 + side - (y - sequence.window.corner.1) * scale;
                if let Some(psi) = data.cell("psi", row).as_number().filter(|_| quantity.shows_orientations()) {
                    let dx = 0.4 * spacing * psi.cos();
                    let dy = 0.4 * spacing * psi.sin();
                    canvas.line(&[(x - dx, y + dy), (x + dx, y - dy)], &pen);
                } else if is_pinned(data, row) {
                    cross(canvas, (x, y), 0.2 * spacing);
                }
            }
        });
    }
    canvas.rectangle(corner, (side, side), "none", INK);
    Ok(())
}

/// What each frame of a figure of maps is drawn from.
struct Sheet<'a> {
    data: &'a Data<'a>,
    options: &'a Options,
    sequences: &'a [Sequence],
    quantities: &'a [Quantity],
    /// That of one map, in the figure and in pixels.
    side: f64,
    pixels: u32,
    page: Page,
}

impl Sheet<'_> {
    /// The whole figure, which has this `width`, or the frame of one `moment` of an animation.
    fn frame(&self, moment: Option<usize>, width: f64) -> Result<String, Error> {
        let mut canvas = Canvas::default();
        let mut y = 0.0;
        let write = |canvas: &mut Canvas, y: &mut f64, text: &str| {
            for line in wrap(text, width - GAP) {
                *y += LINE;
                canvas.text((GAP, *y), "start", false, &line);
            }
        };
        write(&mut canvas, &mut y, self.options.title.as_deref().unwrap_or_default());
        let mut maps = 0;
        for sequence in self.sequences {
            write(
                &mut canvas,
                &mut y,
                &format!("{}; {}σ across", sequence.title, labels::number(sequence.window.side.round())),
            );
            let last = sequence.snapshots.len() - 1;
            let shown = &sequence.snapshots[moment.map_or(0..=last, |moment| moment.min(last)..=moment.min(last))];
            for row in self.quantities.chunks(if moment.is_some() { self.quantities.len() } else { 1 }) {
                y += ABOVE;
                let mut x = GAP;
                for quantity in row {
                    for snapshot in shown {
                        let time = snapshot.t.map(|t| format!("t = {}/ν_{{0}}", labels::number(t)));
                        let tag = tag(self.options, maps, time);
                        if text_width(&tag) > self.side + GAP {
                            return Err(too_small("the titles of its maps"));
                        }
                        canvas.text((x + self.side / 2.0, y - 6.0), "middle", false, &tag);
                        draw_map(
                            &mut canvas,
                            self.data,
                            (sequence, quantity),
                            snapshot,
                            (x, y),
                            self.side,
                            self.pixels,
                        )?;
                        maps += 1;
                        x += self.side + GAP;
                    }
                    quantity.draw_key(&mut canvas, (x, y), self.side);
                    x += KEY;
                }
                y += self.side;
            }
        }
        Ok(self.page.finish(canvas, (width, y + GAP)))
    }
}

pub(crate) fn draw(
    data: &Data,
    plane: Plane,
    options: &Options,
    animated: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>, Error> {
    let sequences = sequences(data, plane, options, if animated { MAX_FRAMES } else { MAX_PANELS_ACROSS }, warnings)?;
    let usual = plane.usual_quantities(data.table, MAX_ROWS / sequences.len());
    let names = if options.y.is_empty() { &usual[..] } else { &options.y };
    if names.is_empty() {
        return Err(data.table.error(&format!("has no column of values to draw; name one with {Y}")).into());
    }
    let quantities =
        names.iter().map(|name| Quantity::new(name, data, plane, options)).collect::<Result<Vec<_>, _>>()?;
    if sequences.len() * quantities.len() > MAX_ROWS {
        return Err(Error::Request(format!(
            "a figure holds at most {MAX_ROWS} rows of maps; choose with {WHERE} or {Y}"
        )));
    }
    let longest = sequences.iter().map(|sequence| sequence.snapshots.len()).max().unwrap_or(1);
    let page = Page { height: None, ..Page::of(options)? };
    if options.height.is_some() {
        warnings.push(format!(
            "maps are square, so their figure takes only the width of {FIGURE_SIZE}; leave out the height"
        ));
    }
    // A still figure has a row for each sequence and quantity; an animation has the quantities side by side.
    let (maps_across, keys_across) = if animated { (quantities.len(), quantities.len()) } else { (longest, 1) };
    let beside_maps = GAP + maps_across as f64 * GAP + keys_across as f64 * KEY;
    let usual_side = if animated || longest == 1 { 340.0 } else { 220.0 };
    let side = page.width.map_or(usual_side, |width| (width - beside_maps) / maps_across as f64);
    if side < LEAST_SIDE {
        return Err(too_small(&format!("{maps_across} maps side by side")));
    }
    let sharpness = match (animated, page.width) {
        (true, _) => 1.0,
        (false, None) => 2.0,
        (false, Some(_)) => 4.0,
    };
    let pixels = (side * page.scale * sharpness).min(2000.0) as u32;
    let sheet = Sheet { data, options, sequences: &sequences, quantities: &quantities, side, pixels, page };
    let width = beside_maps + maps_across as f64 * side;
    let frame = |moment: Option<usize>| sheet.frame(moment, width);
    if animated {
        facil_memory::require(longest * sequences.len() * quantities.len() * MAP_BYTES)
            .map_err(|shortage| Error::Request(format!("this animation {shortage}; draw fewer frames")))?;
        (0..longest).into_par_iter().map(|moment| frame(Some(moment))).collect()
    } else {
        Ok(vec![frame(None)?])
    }
}
