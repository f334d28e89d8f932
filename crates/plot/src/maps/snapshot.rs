//! The sites of one frame, painted as hexagons.

use base64::Engine;
use colorous::Color;
use facil_model::Lattice;
use facil_table::internal::Data;
use resvg::tiny_skia::{ColorU8, Pixmap};

use super::plane::Plane;
use crate::Error;
use crate::raster::failed;
use crate::svg::Xy;

/// The square of the plane that a map shows.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub corner: Xy,
    pub side: f64,
}

pub(super) struct Snapshot {
    /// A map of fitted values has none.
    pub t: Option<f64>,
    /// Each site's row in the table, and its position.
    pub sites: Vec<(usize, Xy)>,
    pub spacing: f64,
}

impl Snapshot {
    pub fn new(data: &Data, plane: Plane, rows: &[usize]) -> Result<Self, Error> {
        let table = data.table;
        let x = table.require(plane.coordinates()[0])?;
        let y = table.require(plane.coordinates()[1])?;
        let sites = rows
            .iter()
            .map(|&row| Ok((row, (table.value(row, x)?, table.value(row, y)?))))
            .collect::<Result<_, Error>>()?;
        let t = table.column("t").map(|column| table.value(rows[0], column)).transpose()?;
        Ok(Self { t, sites, spacing: table.parameters(rows[0])?.spacing })
    }

    /// The whole lattice, or the square of side `zoom` about the place with the most visited sites.
    pub fn window(&self, data: &Data, zoom: Option<f64>) -> Window {
        let bounds = |of: fn(Xy) -> f64| {
            self.sites
                .iter()
                .map(|site| of(site.1))
                .fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)))
        };
        let across = bounds(|site| site.0);
        let up = bounds(|site| site.1);
        let whole = (across.1 - across.0).max(up.1 - up.0) + self.spacing;
        let side = zoom.map_or(whole, |zoom| zoom.clamp(self.spacing, whole));
        let is_visited = |site: &&(usize, Xy)| zoom.is_some() && data.cell("visited", site.0).as_number() == Some(1.0);
        let visited: Vec<Xy> = self.sites.iter().filter(is_visited).map(|site| site.1).collect();
        let visited: Vec<Xy> = visited.iter().copied().step_by(visited.len() / 2000 + 1).collect();
        let crowd = |at: &Xy| {
            visited.iter().map(|other| (side / 2.0 - (at.0 - other.0).hypot(at.1 - other.1)).max(0.0)).sum::<f64>()
        };
        let busiest = visited.iter().map(|at| (crowd(at), *at)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|found| found.1);
        let start = |(low, high): Xy, at: Option<f64>| {
            let middle = f64::midpoint(low, high);
            let room = ((high - low + self.spacing - side) / 2.0).max(0.0);
            at.unwrap_or(middle).max(middle - room).min(middle + room) - side / 2.0
        };
        Window { corner: (start(across, busiest.map(|at| at.0)), start(up, busiest.map(|at| at.1))), side }
    }

    /// A square PNG, in base 64, in which each pixel has the colour of its nearest site.
    pub fn paint(&self, window: Window, pixels: u32, colours: &[Option<Color>]) -> Result<String, Error> {
        let mut pixmap = Pixmap::new(pixels, pixels).ok_or_else(|| failed("a map has no pixels"))?;
        let scale = f64::from(pixels) / window.side;
        let count = pixels as usize;
        // A hexagon's corners lie a little further out than half a spacing.
        let reach = 0.5 * self.spacing / Lattice::ROW_HEIGHT * scale + 0.01;
        let mut nearest = vec![reach * reach; count * count];
        let span = |centre: f64| (centre - reach).ceil() as usize..((centre + reach + 1.0) as usize).min(count);
        for (&(_, (x, y)), &colour) in self.sites.iter().zip(colours) {
            let x = (x - window.corner.0) * scale - 0.5;
            let y = (window.corner.1 + window.side - y) * scale - 0.5;
            let Some(Color { r, g, b }) = colour else { continue };
            for (line, column) in span(y).flat_map(|line| span(x).map(move |column| (line, column))) {
                let distance = (column as f64 - x).powi(2) + (line as f64 - y).powi(2);
                if distance < nearest[line * count + column] {
                    nearest[line * count + column] = distance;
                    pixmap.pixels_mut()[line * count + column] = ColorU8::from_rgba(r, g, b, 255).premultiply();
                }
            }
        }
        Ok(base64::prelude::BASE64_STANDARD.encode(pixmap.encode_png().map_err(failed)?))
    }
}
