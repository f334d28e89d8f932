//! Maps of the lattice, or of the separations on it: a row of panels for each state point and quantity, or an animation.

mod clusters;
mod plane;
mod quantity;
mod shading;
mod snapshot;

use facil_advice::flags::{TIMES, WHERE, Y};
use facil_table::internal::Data;
use rayon::prelude::*;

use crate::colours::INK;
use crate::svg::{Canvas, Pen, Xy, text_width};
use crate::{Error, Options, labels};
pub(crate) use plane::Plane;
use quantity::Quantity;
use snapshot::{Snapshot, Window};

const MAX_ROWS: usize = 8;
const MAX_PANELS_ACROSS: usize = 6;
const MAX_FRAMES: usize = 1000;
/// Roughly the memory of one map in one frame, as SVG and as GIF.
const MAP_BYTES: usize = 250_000;
const GAP: f64 = 10.0;
/// The room above each row, for its state point and its times, and right of it, for its key.
const ABOVE: f64 = 46.0;
const KEY: f64 = 125.0;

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
    if let Some(t) = snapshot.t {
        canvas.text(
            (corner.0 + side / 2.0, corner.1 - 6.0),
            "middle",
            false,
            &format!("t = {}/ν_{{0}}", labels::number(t)),
        );
    }
    let image = snapshot.paint(sequence.window, pixels, &quantity.colours(data, snapshot)?)?;
    canvas.put(format_args!(
        r#"<image x="{}" y="{}" width="{side}" height="{side}" href="data:image/png;base64,{image}"/>"#,
        corner.0, corner.1
    ));
    let scale = side / sequence.window.side;
    if quantity.shows_orientations() && scale * snapshot.spacing > 6.0 {
        let pen = Pen { colour: "white".into(), width: 1.5, ..Pen::thin() };
        canvas.clipped(corner, (side, side), |canvas| {
            for &(row, (x, y)) in &snapshot.sites {
                let Some(psi) = data.cell("psi", row).as_number() else { continue };
                let x = corner.0 + (x - sequence.window.corner.0) * scale;
                let y = corner.1 + side - (y - sequence.window.corner.1) * scale;
                let dx = 0.4 * snapshot.spacing * scale * psi.cos();
                let dy = 0.4 * snapshot.spacing * scale * psi.sin();
                canvas.line(&[(x - dx, y + dy), (x + dx, y - dy)], &pen);
            }
        });
    }
    canvas.rectangle(corner, (side, side), "none", INK);
    Ok(())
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
    let side = if animated || longest == 1 { 340.0 } else { 220.0 };
    let top = if options.title.is_some() { 24.0 } else { 0.0 };
    // A still figure has a row for each sequence and quantity; an animation has the quantities side by side.
    let frame = |moment: Option<usize>| {
        let mut canvas = Canvas::default();
        let mut extent = (0.0_f64, 0.0);
        for (index, sequence) in sequences.iter().enumerate() {
            for (which, quantity) in quantities.iter().enumerate() {
                let (row, column) = if animated { (index, which) } else { (index * quantities.len() + which, 0) };
                let mut x = GAP + column as f64 * (side + GAP + KEY);
                let y = top + ABOVE + row as f64 * (side + ABOVE);
                let title = format!("{}; {}σ across", sequence.title, labels::number(sequence.window.side.round()));
                if which == 0 {
                    canvas.text((x, y - 27.0), "start", false, &title);
                }
                let last = sequence.snapshots.len() - 1;
                for snapshot in
                    &sequence.snapshots[moment.map_or(0..=last, |moment| moment.min(last)..=moment.min(last))]
                {
                    draw_map(
                        &mut canvas,
                        data,
                        (sequence, quantity),
                        snapshot,
                        (x, y),
                        side,
                        side as u32 * if animated { 1 } else { 2 },
                    )?;
                    x += side + GAP;
                }
                quantity.draw_key(&mut canvas, (x, y), side);
                extent = (extent.0.max(x + KEY).max(GAP + text_width(&title)), y + side + GAP);
            }
        }
        if let Some(title) = &options.title {
            canvas.text((GAP, 20.0), "start", false, title);
        }
        Ok(canvas.finish(extent))
    };
    if animated {
        facil_memory::require(longest * sequences.len() * quantities.len() * MAP_BYTES)
            .map_err(|shortage| Error::Request(format!("this animation {shortage}; draw fewer frames")))?;
        (0..longest).into_par_iter().map(|moment| frame(Some(moment))).collect()
    } else {
        Ok(vec![frame(None)?])
    }
}
