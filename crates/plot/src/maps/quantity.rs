//! What a map shows, in which colours, and its key.

use colorous::{Color, Gradient};

use facil_advice::flags::STRESS;
use facil_table::Cell;
use facil_table::internal::{Data, Formula};

use super::clusters;
use super::plane::Plane;
use super::shading::{Shading, Values};
use super::snapshot::Snapshot;
use crate::colours::{self, INK, UNTOUCHED};
use crate::page::stride_of_labels;
use crate::svg::{Canvas, Pen, Xy, text_width};
use crate::{Error, Options, labels};

/// The height of a number beside the bar of colours.
const DIGIT_HEIGHT: f64 = 10.0;

/// A colour scale has this many steps, which keeps animations small. It is odd, so that 0 has the middle colour of a signed scale.
const STEPS: u32 = 41;
/// The scale of an animation's many fields is set by about so many of their values.
const SAMPLED_SITES: usize = 50_000;

const VISITED: (&str, Color) = ("visited", Color { r: 0x56, g: 0xb4, b: 0xe9 });
const OCCUPIED: (&str, Color) = ("occupied", Color { r: 0xd5, g: 0x5e, b: 0x00 });
const PINNED: (&str, Color) = ("pinned", Color { r: 0x80, g: 0x80, b: 0x80 });

enum Colouring {
    /// The value is an index.
    Classes(&'static [(&'static str, Color)]),
    Clusters,
    Graded {
        label: String,
        scale: Shading,
        gradient: Gradient,
    },
}

pub(super) struct Quantity {
    formula: Formula,
    colouring: Colouring,
    has_pins: bool,
}

fn is_barrier(formula: &Formula) -> bool {
    formula.variables == ["barrier"]
}

/// Whether the site of a `row` is pinned: its barrier is infinite, or, in a map of means, it is pinned in every replica.
pub(super) fn is_pinned(data: &Data, row: usize) -> bool {
    matches!(data.cell("barrier", row), Cell::Text(text) if **text == "inf")
        || data.cell("pinned", row).as_number() == Some(1.0)
}

/// The mark of a pinned site. Some colour scales have greys too.
pub(super) fn cross(canvas: &mut Canvas, (x, y): Xy, half: f64) {
    let pen = Pen { width: (half / 3.0).min(1.0), ..Pen::thin() };
    canvas
        .line(&[(x - half, y - half), (x + half, y + half), (x, y), (x + half, y - half), (x - half, y + half)], &pen);
}

fn shade(gradient: Gradient, share: f64) -> Color {
    gradient.eval_rational(((share * f64::from(STEPS)) as usize).min(STEPS as usize - 1), STEPS as usize)
}

impl Quantity {
    pub fn new(name: &str, data: &Data, plane: Plane, options: &Options) -> Result<Self, Error> {
        let has_pins = data.rows.iter().any(|&row| is_pinned(data, row));
        let classes = |formula, classes| {
            Ok(Self { formula: data.formula(formula)?, colouring: Colouring::Classes(classes), has_pins })
        };
        let (formula, label) = match name {
            _ if plane != Plane::Fields => (data.formula(name)?, None),
            "persistence" | "visited" => return classes("visited", &[UNTOUCHED, VISITED][..]),
            // Where the lattice was not empty at the origin, a site can be occupied and not visited.
            "excitations" | "occupied" => {
                return classes("visited+occupied*(2-visited)", &[UNTOUCHED, VISITED, OCCUPIED]);
            }
            "clusters" => {
                return Ok(Self { formula: data.formula("visited")?, colouring: Colouring::Clusters, has_pins });
            }
            "displacement" => (data.formula("sqrt(ux^2+uy^2)")?, Some("|u| (σ)".into())),
            "stress" if data.table.column(name).or(data.table.column("hx")).is_none() => {
                return Err(data.table.error(&format!("has no stress; make the table with {STRESS}")).into());
            }
            "stress" if data.table.column(name).is_none() => (data.formula("sqrt(hx^2+hy^2)")?, Some("|h|".into())),
            "rotation" => (data.formula("theta")?, None),
            other => (data.formula(other)?, None),
        };
        // A site's correlation with itself is far above all others, and would leave them no colours.
        let is_centre =
            |row: usize| plane.coordinates().iter().all(|name| data.cell(name, row).as_number() == Some(0.0));
        let sets_scale = |&&row: &&usize| match plane {
            Plane::Separations(_) => !is_centre(row),
            _ => !is_pinned(data, row),
        };
        let stride = if plane == Plane::Fields { data.rows.len() / SAMPLED_SITES + 1 } else { 1 };
        let sample = data.rows.iter().step_by(stride).filter(sets_scale);
        let values: Vec<f64> =
            sample.filter_map(|&row| data.value(&formula, row).transpose()).collect::<Result<_, _>>()?;
        let values = Values::new(values);
        let asked = &options.y_axis;
        let is_plain = asked.range.is_some() || asked.log.is_some();
        let scale = match plane {
            Plane::Separations(_) if !is_plain && let Some(stretched) = Shading::stretched(&values) => stretched,
            // Means over replicas can all lie close together, far from 0.
            Plane::Means if !values.has_negatives() => Shading::plain(&values, values.span_of_most(), asked)?,
            _ if is_barrier(&formula) => Shading::plain(&values, values.span(), asked)?,
            _ => Shading::plain(&values, None, asked)?,
        };
        let is_signed = !matches!(scale, Shading::Plain(_));
        let colouring = Colouring::Graded {
            label: options.y_axis.label.clone().or(label).unwrap_or_else(|| labels::axis(&[&formula], data.table)),
            scale,
            gradient: if is_signed { colorous::PURPLE_ORANGE } else { colours::gradient(&options.palette)? },
        };
        Ok(Self { formula, colouring, has_pins })
    }

    pub fn shows_orientations(&self) -> bool {
        matches!(self.colouring, Colouring::Classes([_, _, _]))
    }

    /// The colour of each of a snapshot's sites.
    pub fn colours(&self, data: &Data, snapshot: &Snapshot) -> Result<Vec<Option<Color>>, Error> {
        let by_value = |colour: &dyn Fn(f64) -> Option<Color>| {
            let of = |row| {
                if is_pinned(data, row) {
                    Ok(Some(PINNED.1))
                } else {
                    Ok(data.value(&self.formula, row)?.and_then(colour))
                }
            };
            snapshot.sites.iter().map(|site| of(site.0)).collect()
        };
        match &self.colouring {
            Colouring::Classes(classes) => by_value(&|value| classes.get(value as usize).map(|class| class.1)),
            Colouring::Clusters => {
                let colours = clusters::colours(data, snapshot)?.into_iter().zip(&snapshot.sites);
                Ok(colours
                    .map(|(colour, site)| if is_pinned(data, site.0) { Some(PINNED.1) } else { colour })
                    .collect())
            }
            Colouring::Graded { scale, gradient, .. } => by_value(&|value| Some(shade(*gradient, scale.share(value)))),
        }
    }

    pub fn draw_key(&self, canvas: &mut Canvas, (x, top): Xy, height: f64) {
        let mut entry = |index: usize, name: &str, stripes: &[Color]| {
            let y = top + 20.0 * index as f64;
            for (stripe, colour) in stripes.iter().enumerate() {
                let height = 13.0 * (1.0 - stripe as f64 / stripes.len() as f64);
                canvas.rectangle(
                    (x, y),
                    (13.0, height),
                    &format!("#{colour:x}"),
                    if stripe == 0 { INK } else { "none" },
                );
            }
            canvas.text((x + 19.0, y + 11.0), "start", false, name);
        };
        let first = usize::from(self.has_pins);
        if self.has_pins {
            entry(0, PINNED.0, &[PINNED.1]);
        }
        match &self.colouring {
            Colouring::Classes(classes) => {
                for (index, &(name, colour)) in classes.iter().enumerate() {
                    entry(first + index, name, &[colour]);
                }
            }
            Colouring::Clusters => {
                for (index, (name, stripes)) in clusters::KEY.into_iter().enumerate() {
                    entry(first + index, name, stripes);
                }
            }
            Colouring::Graded { label, scale, gradient } => {
                let above = if self.has_pins { 30.0 } else { 0.0 };
                let top = top + above;
                let height = height - above;
                for share in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
                    let fill = format!("#{:x}", shade(*gradient, share + 1e-9));
                    canvas.rectangle((x, top), (13.0, height * (1.0 - share)), &fill, "none");
                }
                canvas.rectangle((x, top), (13.0, height), "none", INK);
                let ticks = scale.ticks();
                let widest =
                    ticks.iter().flat_map(|(_, label)| label).map(|label| text_width(label)).fold(0.0, f64::max);
                let mut labels = Vec::new();
                for (value, label) in ticks {
                    let y = top + height * (1.0 - scale.share(value));
                    canvas.line(&[(x + 13.0, y), (x + 17.0, y)], &Pen::thin());
                    labels.extend(label.map(|label| (y, label)));
                }
                labels.sort_by(|a, b| a.0.total_cmp(&b.0));
                let extents: Vec<(f64, f64)> = labels.iter().map(|&(y, _)| (y, DIGIT_HEIGHT)).collect();
                for (y, label) in labels.iter().step_by(stride_of_labels(&extents)) {
                    canvas.text((x + 20.0, y + 4.5), "start", false, label);
                }
                canvas.text((x + (widest + 38.0).max(76.0), top + height / 2.0), "middle", true, label);
            }
        }
        if self.has_pins {
            cross(canvas, (x + 6.5, top + 6.5), 3.5);
        }
    }
}
