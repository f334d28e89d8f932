//! The sites of recent events, whose excitations are kept out of the background's field.

use std::sync::Arc;

use facil_model::Lattice;
use num_complex::Complex64;

use crate::field::{FIELD_SCALE, KernelTable};
use crate::geometry::Place;
use crate::vectors::{Floats, LANES, Pair, Simd, real};

pub(super) const MAX_MOVERS: usize = 2 * LANES;
/// Far from any site, so that a vacant entry has no effect.
const NOWHERE: f32 = -1e5;

/// Where sixteen sites are.
#[derive(Clone, Copy)]
pub(super) struct Positions {
    x: [f32; LANES],
    row: [f32; LANES],
}

impl Positions {
    pub const VACANT: Self = Self { x: [NOWHERE; LANES], row: [NOWHERE; LANES] };

    #[inline(always)]
    pub fn set(&mut self, lane: usize, place: Option<Place>) {
        (self.x[lane], self.row[lane]) = place.map_or((NOWHERE, NOWHERE), |place| (place.x(), real(place.row)));
    }

    /// Between these sites and `other`: the kernel in units of the stored field, and its size. On `other`
    /// itself both are 0. This is the vector form of [`kernel_of_one`](facil_model::internal::kernel_of_one).
    #[inline(always)]
    pub fn kernel_to<S: Simd>(&self, simd: S, kernel_table: &KernelTable, other: Place) -> (Pair<S>, Floats<S>) {
        if let Some(periodic) = &kernel_table.periodic {
            let dr = Floats::load(simd, &self.row) - real(other.row);
            let kernel = periodic.on_lanes(simd, Floats::load(simd, &self.x) - other.x(), dr);
            return (kernel, kernel.norm_sqr().sqrt() * (1.0 / FIELD_SCALE) as f32);
        }
        let dy = (Floats::load(simd, &self.row) - real(other.row)) * Lattice::ROW_HEIGHT as f32;
        let z = Pair(Floats::load(simd, &self.x) - other.x(), dy);
        let square = z.norm_sqr();
        let inverse = square.above(0.25).select(Floats::splat(simd, 1.0) / square, 0.0);
        let double = z.times(z);
        let turn = Pair(double.0 * inverse, double.1 * inverse);
        let quadruple = turn.times(turn);
        let inverse = match kernel_table.shortening.len() {
            0 => inverse,
            count => {
                let factors = (square + 0.5)
                    .min(real(count - 1))
                    .to_array()
                    .map(|square| kernel_table.shortening[square as usize]);
                inverse * Floats::load(simd, &factors)
            }
        };
        let size = inverse * FIELD_SCALE as f32;
        (Pair(quadruple.0 * size, quadruple.1 * size), inverse)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mover {
    pub place: Place,
    pub moment: Complex64,
    /// The number of its last event.
    pub moved: u64,
}

/// What the movers mean for one site.
pub(super) struct Influence {
    /// Their part of its h.
    pub field: (f32, f32),
    /// The most that part can be.
    pub reach: f32,
    /// The kernel to each, real and imaginary.
    pub kernels: [[f32; MAX_MOVERS]; 2],
}

#[derive(Clone)]
pub(super) struct Movers {
    kernel_table: Arc<KernelTable>,
    entries: [Option<Mover>; MAX_MOVERS],
    positions: [Positions; MAX_MOVERS / LANES],
    mx: [f32; MAX_MOVERS],
    my: [f32; MAX_MOVERS],
    count: usize,
}

impl Movers {
    pub fn new(kernel_table: Arc<KernelTable>) -> Self {
        Self {
            kernel_table,
            entries: [None; MAX_MOVERS],
            positions: [Positions::VACANT; MAX_MOVERS / LANES],
            mx: [0.0; MAX_MOVERS],
            my: [0.0; MAX_MOVERS],
            count: 0,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.count
    }

    /// Adds a site that has an event at once, and returns its index. There must be room.
    pub fn add(&mut self, place: Place, now: u64) -> usize {
        let index = self.entries.iter().position(Option::is_none).expect("the caller has made room");
        self.entries[index] = Some(Mover { place, moment: Complex64::ZERO, moved: now });
        self.positions[index / LANES].set(index % LANES, Some(place));
        self.count += 1;
        index
    }

    pub fn remove(&mut self, index: usize) -> Option<Mover> {
        let mover = self.entries[index].take()?;
        self.positions[index / LANES].set(index % LANES, None);
        self.mx[index] = 0.0;
        self.my[index] = 0.0;
        self.count -= 1;
        Some(mover)
    }

    /// Notes an event, after which the site has this `moment`.
    #[inline(always)]
    pub fn update(&mut self, index: usize, moment: Complex64, now: u64) {
        if let Some(mover) = &mut self.entries[index] {
            mover.moment = moment;
            mover.moved = now;
        }
        self.mx[index] = moment.re as f32;
        self.my[index] = moment.im as f32;
    }

    /// The index of the one that has been still for longest, and the number of its last event.
    pub fn stillest(&self) -> Option<(usize, u64)> {
        let moved = self.entries.iter().enumerate().filter_map(|(index, mover)| Some((index, mover.as_ref()?.moved)));
        moved.min_by_key(|&(_, moved)| moved)
    }

    #[inline(always)]
    pub fn influence<S: Simd>(&self, simd: S, place: Place) -> Influence {
        let mut kernels = [[0.0; MAX_MOVERS]; 2];
        let mut field = Pair::splat(simd, 0.0, 0.0);
        let mut reach = Floats::splat(simd, 0.0);
        for (part, positions) in self.positions.iter().enumerate() {
            let first = part * LANES;
            let (kernel, inverse) = positions.kernel_to(simd, &self.kernel_table, place);
            let moment = Pair(Floats::from_slice(simd, &self.mx[first..]), Floats::from_slice(simd, &self.my[first..]));
            field = kernel.times_plus(moment.conj(), field);
            reach += inverse;
            kernels[0][first..first + LANES].copy_from_slice(&kernel.0.to_array());
            kernels[1][first..first + LANES].copy_from_slice(&kernel.1.to_array());
        }
        Influence { field: (field.0.sum(), field.1.sum()), reach: reach.sum(), kernels }
    }
}
