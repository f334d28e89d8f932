//! The field h that one excitation adds to a strip of sites.

use facil_model::Lattice;
use facil_model::internal::{Interaction, Tabulate, kernel_of_one, shortening};
use num_complex::Complex64;

use super::images::Images;
use super::kernel::{PeriodicKernel, RowReach};
use super::strip::{FIELD_SCALE, Field};
use super::strip_reach::StripReach;
use super::window::Window;
use crate::geometry::{NEAR, Place, Spot};
use crate::vectors::{Floats, LANES, Simd, ones};

/// The most columns of a lattice that can take a [`summed`](KernelTable::summed) table.
const WIDEST_SUMMED: usize = 7 * LANES;

/// Which sites an event reaches through the table, and how it reaches the others.
pub(crate) enum Reach {
    /// The nine leaves around it, on an open lattice. Expansions serve any others.
    Near,
    /// The leaves around it and around its images. Expansions serve the others.
    NearImages(Images),
    /// Every site of a small periodic lattice. The table is summed over all images.
    AllOfSmall(RowReach),
    /// The same on a lattice that has leaves which do not touch.
    Everywhere(StripReach),
    /// Those within the range, on a lattice that has leaves which do not touch.
    Window(Window),
}

/// The kernel at every separation of fewer than `rows` rows and `columns` columns.
pub(crate) struct KernelTable {
    rows: usize,
    columns: usize,
    /// For each row difference, a line of real parts and then one of imaginary parts.
    values: Vec<f32>,
    pub periodic: Option<PeriodicKernel>,
    pub reach: Reach,
    /// With a range, f for each q² up to the first beyond it. That is a whole number for any two sites.
    pub shortening: Vec<f32>,
}

/// A change of m on one site, ready to be added to strips.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a, S: Simd> {
    values: &'a [f32],
    line: usize,
    /// Where in `values` the site (0, 0) would be, for even and for odd rows.
    origin: [isize; 2],
    mx: Floats<S>,
    my: Floats<S>,
}

impl KernelTable {
    /// For every separation in the lattice.
    pub fn whole(interaction: &Interaction) -> Self {
        let lattice = interaction.lattice;
        Self::new(lattice.rows(), lattice.columns().next_multiple_of(LANES), |z| interaction.kernel(z))
    }

    /// For every separation in a periodic lattice of at most [`WIDEST_SUMMED`] columns, summed over all images.
    pub fn summed(interaction: Interaction) -> Self {
        debug_assert!(interaction.lattice.columns() <= WIDEST_SUMMED);
        let summed = Self::new(interaction.lattice.rows(), WIDEST_SUMMED, |z| interaction.kernel(z));
        let reach = Reach::Everywhere(StripReach::new(&interaction));
        Self { reach, periodic: Some(PeriodicKernel(interaction)), ..summed }
    }

    /// The memory of a [`summed`](Self::summed) table, with its reach.
    pub fn summed_bytes(lattice: Lattice) -> usize {
        (32 + 16) * lattice.rows().next_multiple_of(LANES) * WIDEST_SUMMED
    }

    /// For the separations within neighbouring leaves.
    pub fn near(interaction: Interaction, tables: &impl Tabulate) -> Self {
        let lattice = interaction.lattice;
        let point = interaction.parameters;
        let is_small = lattice.rows().max(lattice.columns()) <= NEAR;
        if lattice.is_periodic() && is_small {
            let summed = Self::new(NEAR, NEAR, |z| interaction.kernel(z));
            return Self {
                reach: Reach::AllOfSmall(RowReach::new(&interaction)),
                periodic: Some(PeriodicKernel(interaction)),
                ..summed
            };
        }
        let single = Self::new(NEAR, NEAR, |z| kernel_of_one(&point, z));
        if let Some(range) = point.range {
            return Self {
                reach: if is_small { Reach::Near } else { Reach::Window(Window::new(&point, range)) },
                shortening: (0..(range * range) as u32 + 3)
                    .map(|square| shortening(&point, square.into()) as f32)
                    .collect(),
                periodic: lattice.is_periodic().then_some(PeriodicKernel(interaction)),
                ..single
            };
        } else if !lattice.is_periodic() {
            return single;
        }
        single.with_images(interaction, false, tables)
    }

    /// The same for a periodic lattice without a range, whose expansions have two levels. Its images go by their routes.
    pub fn routed(interaction: Interaction, tables: &impl Tabulate) -> Self {
        let point = interaction.parameters;
        Self::new(NEAR, NEAR, |z| kernel_of_one(&point, z)).with_images(interaction, true, tables)
    }

    fn with_images(self, interaction: Interaction, is_routed: bool, tables: &impl Tabulate) -> Self {
        let kernel = PeriodicKernel(interaction);
        Self { reach: Reach::NearImages(Images::new(&kernel, is_routed, tables)), periodic: Some(kernel), ..self }
    }

    fn new(rows: usize, columns: usize, kernel: impl Fn(Complex64) -> Complex64) -> Self {
        let mut values = Vec::with_capacity(8 * rows * columns);
        for dr in 1 - rows as isize..rows as isize {
            let at = |i: usize| {
                let x = i as f64 - columns as f64 + dr.rem_euclid(2) as f64 / 2.0;
                kernel(Complex64::new(x, dr as f64 * Lattice::ROW_HEIGHT)) * FIELD_SCALE
            };
            values.extend((0..2 * columns).map(|i| at(i).re as f32));
            values.extend((0..2 * columns).map(|i| at(i).im as f32));
        }
        Self { rows, columns, values, periodic: None, reach: Reach::Near, shortening: Vec::new() }
    }

    /// Whether its values are those of one source at full strength, whose size is 1/q².
    #[inline(always)]
    pub fn is_bare(&self) -> bool {
        matches!(self.reach, Reach::Near | Reach::NearImages(_)) && self.shortening.is_empty()
    }

    #[inline(always)]
    pub fn images(&self) -> Option<&Images> {
        if let Reach::NearImages(images) = &self.reach { Some(images) } else { None }
    }

    #[inline(always)]
    pub fn window(&self) -> Option<&Window> {
        if let Reach::Window(window) = &self.reach { Some(window) } else { None }
    }

    /// A site, and those of its images that have a leaf next to them.
    #[inline(always)]
    pub fn near_spots(&self, at: Place) -> impl Iterator<Item = Spot> + use<> {
        let at = Spot::from(at);
        let (bits, lattice) = self.images().map_or((1, (0, 0)), |images| (images.near(at), images.period));
        ones(bits).map(move |image| at.image(image, lattice))
    }

    /// Takes back from a site's `field` what the images of its own change of m have added to its h.
    #[inline(always)]
    pub fn exempt(&self, field: &mut Field, at: Place, change: Complex64) {
        if let Some(images) = self.images() {
            let own = images.own * change.conj() * FIELD_SCALE;
            field.x[at.lane()] -= own.re as i32;
            field.y[at.lane()] -= own.im as i32;
        }
    }

    #[inline(always)]
    pub fn source<S: Simd>(&self, simd: S, at: impl Into<Spot>, change: Complex64) -> Source<'_, S> {
        let Spot { row, column } = at.into();
        let line = 2 * self.columns;
        let origin = (self.rows as isize - 1 - row) * 2 * line as isize + self.columns as isize - column;
        Source {
            values: &self.values,
            line,
            origin: [origin - (row & 1), origin],
            mx: Floats::splat(simd, change.re as f32),
            my: Floats::splat(simd, change.im as f32),
        }
    }
}

impl<S: Simd> Source<'_, S> {
    /// Adds this change to the strips that start at `column`, one in each row from `row` on.
    /// `then` is shown each strip's place and new field. The table must have [`NEAR`] or [`WIDEST_SUMMED`] columns.
    #[inline(always)]
    pub fn add_to_band(
        &self,
        simd: S,
        fields: &mut [Field],
        first: (usize, usize),
        then: impl FnMut(usize, (Floats<S>, Floats<S>)),
    ) {
        if self.line == 2 * NEAR {
            self.add_to_band_of::<{ 4 * NEAR }>(simd, fields, first, then);
        } else {
            self.add_to_band_of::<{ 4 * WIDEST_SUMMED }>(simd, fields, first, then);
        }
    }

    /// The same for a table that has `LINE` values for each row. With that known, the loop needs no check of an index.
    #[inline(always)]
    fn add_to_band_of<const LINE: usize>(
        &self,
        simd: S,
        fields: &mut [Field],
        (row, column): (usize, usize),
        mut then: impl FnMut(usize, (Floats<S>, Floats<S>)),
    ) {
        let starts = self.origin.map(|origin| (origin + (LINE * row + column) as isize) as usize);
        let lines = &self.values.as_chunks::<LINE>().0[starts[0] / LINE..][..fields.len()];
        let [even, odd] = [starts[row % 2], starts[1 - row % 2]].map(|start| (start % LINE).min(LINE / 2 - LANES));
        let (pairs, last) = fields.as_chunks_mut();
        let (line_pairs, last_line) = lines.as_chunks();
        for (pair, ([first, second], [first_line, second_line])) in pairs.iter_mut().zip(line_pairs).enumerate() {
            then(2 * pair, self.add_line::<LINE>(simd, first, &first_line[even..]));
            then(2 * pair + 1, self.add_line::<LINE>(simd, second, &second_line[odd..]));
        }
        if let ([field], [line]) = (last, last_line) {
            then(lines.len() - 1, self.add_line::<LINE>(simd, field, &line[even..]));
        }
    }

    #[inline(always)]
    fn add_line<const LINE: usize>(&self, simd: S, field: &mut Field, line: &[f32]) -> (Floats<S>, Floats<S>) {
        let kernel = (Floats::from_slice(simd, line), Floats::from_slice(simd, &line[LINE / 2..]));
        field.add_product(simd, kernel, (self.mx, self.my))
    }

    /// Adds this change to the strip that starts at (`row`, `column`), and returns its new field.
    #[inline(always)]
    pub fn add_to(&self, simd: S, field: &mut Field, row: usize, column: usize) -> (Floats<S>, Floats<S>) {
        field.add_product(simd, self.kernel(simd, row, column), (self.mx, self.my))
    }

    /// The kernel to the strip that starts at (`row`, `column`).
    #[inline(always)]
    pub fn kernel(&self, simd: S, row: usize, column: usize) -> (Floats<S>, Floats<S>) {
        let start = (self.origin[row % 2] + (2 * row * self.line + column) as isize) as usize;
        let values = &self.values[start..start + self.line + LANES];
        (Floats::from_slice(simd, &values[..LANES]), Floats::from_slice(simd, &values[values.len() - LANES..]))
    }
}
