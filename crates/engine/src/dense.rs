//! One fused sweep per event: update h, weigh every site, and sum the weights for the next choice.

use std::sync::Arc;

use facil_model::internal::RateLaw;
use facil_model::{Configuration, Event};
use num_complex::Complex64;

use crate::field::KernelTable;
use crate::geometry::Place;
use crate::random::Random;
use crate::step::Step;
use crate::vectors::{Floats, LANES, Simd, Stored, vectorised};
use crate::weights::{Sites, TRUSTED, locate};

/// At most this many strips are summed in f32; their totals are summed in f64.
const GROUP: usize = 32;
/// Rounding moves a group's running sums by less than this share of its total.
const ROUNDING: f32 = 4e-6;

/// Strips are stored by bands of sixteen columns, each from the first row to the last.
pub(crate) struct Dense {
    pub(super) sites: Sites,
    kernel_table: Arc<KernelTable>,
    /// For each strip, lane by lane, the weights of its group up to and including it.
    running: Vec<Stored>,
    /// The weight of each group. A group lies within one band.
    totals: Vec<f64>,
}

impl Dense {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        law: &RateLaw,
        kernel_table: Arc<KernelTable>,
        configuration: &Configuration,
        resting: Option<usize>,
    ) -> Self {
        let lattice = law.lattice;
        let rows = lattice.rows();
        let bands = lattice.columns().div_ceil(LANES);
        let mut sites =
            Sites::new(law, configuration, resting, rows * bands, |row, column| column / LANES * rows + row);
        for (site, orientation) in configuration.excitations() {
            let source = kernel_table.source(simd, lattice.locate(site), orientation.moment());
            for (band, fields) in sites.fields.chunks_exact_mut(rows).enumerate() {
                for (row, field) in fields.iter_mut().enumerate() {
                    source.add_to(simd, field, row, band * LANES);
                }
            }
        }
        let running = vec![Stored::default(); rows * bands];
        let mut dense = Self { sites, kernel_table, running, totals: vec![0.0; bands * rows.div_ceil(GROUP)] };
        dense.sweep(simd, (0, 0), Complex64::ZERO);
        dense
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, at: (usize, usize), change: Complex64) {
        let source = self.kernel_table.source(simd, at, change);
        let rows = self.sites.lattice.rows();
        let weigher = self.sites.weigher;
        let mut first = 0;
        let mut row = 0;
        let mut column = 0;
        for total in &mut self.totals {
            let strips = first..first + GROUP.min(rows - row);
            first = strips.end;
            let fields = self.sites.fields[strips.clone()].iter_mut();
            let mut sum = Floats::splat(simd, 0.0);
            for ((field, roles), running) in
                fields.zip(&self.sites.roles[strips.clone()]).zip(&mut self.running[strips])
            {
                let (hx, hy) = source.add_to(simd, field, row, column);
                sum += weigher.weights(simd, roles, hx, hy);
                sum.store(&mut running.0);
                row += 1;
            }
            *total = f64::from(sum.sum());
            if row == rows {
                row = 0;
                column += LANES;
            }
        }
    }

    /// The site that takes the share `u` of its group's weight, counting lane by lane.
    #[inline(always)]
    fn choose_in<S: Simd>(&self, simd: S, group: usize, u: f64) -> Place {
        let rows = self.sites.lattice.rows();
        let per_band = rows.div_ceil(GROUP);
        let (band, row) = if group == 0 { (0, 0) } else { (group / per_band, group % per_band * GROUP) };
        let first = band * rows + row;
        let running = &self.running[first..first + GROUP.min(rows - row)];

        let lanes = Floats::load(simd, &running[running.len() - 1].0).running_sums();
        let total = self.totals[group] as f32;
        let target = u as f32 * total;
        let margin = ROUNDING * total;
        let lane = (LANES - lanes.above(target).count()).min(LANES - 1);
        let rest = target - if lane == 0 { 0.0 } else { lanes.to_array()[lane - 1] };
        let below = running.iter().filter(|sums| sums.0[lane] <= rest).count();
        let start = if below == 0 { 0.0 } else { running[below - 1].0[lane] };
        let clear = running.get(below).is_some_and(|end| rest - start > margin && end.0[lane] - rest > margin);

        // Near a boundary f32 may have swallowed a small weight, and rare events decide a cold run.
        let (lane, below) = if clear {
            (lane, below)
        } else {
            let count = running.len();
            let mut weights = vec![0.0; count * LANES];
            for i in 0..count {
                for (lane, weight) in self.weigh(simd, first + i).into_iter().enumerate() {
                    weights[lane * count + i] = f64::from(weight);
                }
            }
            let (index, _) = locate(&weights, u * weights.iter().sum::<f64>());
            (index / count, index % count)
        };
        Place { row: row + below, column: band * LANES + lane, strip: first + below }
    }

    #[inline(never)]
    pub(super) fn weigh<S: Simd>(&self, simd: S, strip: usize) -> [f32; LANES] {
        vectorised!(simd, {
            let (hx, hy) = self.sites.fields[strip].load(simd);
            self.sites.weigher.weights(simd, &self.sites.roles[strip], hx, hy).to_array()
        })
    }

    /// The logarithm of every weight, strip by strip.
    pub(super) fn log_weights(&self) -> Vec<f64> {
        let Sites { fields, roles, weigher, .. } = &self.sites;
        let log = |i: usize| {
            let field = &fields[i / LANES];
            let lane = i % LANES;
            weigher.log_weight(&roles[i / LANES], lane, field.x[lane].into(), field.y[lane].into())
        };
        (0..fields.len() * LANES).map(log).collect()
    }

    /// A site and the total weight, when the weights are out of f32's range.
    #[cold]
    fn choose_by_logarithms(&self, u: f64) -> Option<(Place, f64)> {
        let logs = self.log_weights();
        let largest = logs.iter().copied().reduce(f64::max).filter(|largest| largest.is_finite())?;
        let weights: Vec<f64> = logs.iter().map(|log| libm::exp(log - largest)).collect();
        let total: f64 = weights.iter().sum();
        let (index, _) = locate(&weights, u * total);
        let strip = index / LANES;
        let rows = self.sites.lattice.rows();
        Some((
            Place { row: strip % rows, column: strip / rows * LANES + index % LANES, strip },
            total * libm::exp(largest),
        ))
    }
}

impl Step for Dense {
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, random: &mut Random) -> Option<Event> {
        let total = self.totals.iter().sum::<f64>();
        let mut wait = 0.0;
        let (place, event) = loop {
            let u = random.uniform();
            let (place, total) = if TRUSTED.contains(&total) {
                let group = if self.totals.len() == 1 { 0 } else { locate(&self.totals, random.uniform() * total).0 };
                (self.choose_in(simd, group, u), total)
            } else {
                self.choose_by_logarithms(u)?
            };
            let field = &self.sites.fields[place.strip];
            let h = (field.x[place.lane()] as f32, field.y[place.lane()] as f32);
            wait += random.exponential() * self.sites.waits.mean(total);
            if let Some(event) = self.sites.flip(place, h, wait, random) {
                break (place, event);
            } else if !self.sites.waits.follow_total {
                wait = 0.0;
            }
        };
        self.sweep(simd, (place.row, place.column), event.change());
        Some(event)
    }
}
