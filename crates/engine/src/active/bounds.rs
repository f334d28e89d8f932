//! Upper bounds on the weights of sixteen sites, at a third of the cost of the weights.
//!
//! A bound is 2^E, and its f32 is made by reading (E + 127)·2²³ as the bits. That joins the powers of
//! two by straight lines, which lie above the curve by at most 6.2%. For an excitation, E is exact. For
//! an empty site it comes from I₀(x) ≤ exp(√y)/√(2π√y) with y = 1 + x², which is at most 10% too large.
//! A ceiling cuts E off at the value for its own weight.

use std::f64::consts::{LOG2_E, TAU};
use std::hint::select_unpredictable;

use facil_model::internal::{RateLaw, Role, SiteRate};
use num_complex::Complex64;

use crate::field::{FIELD_SCALE, MAX_COUPLING};
use crate::vectors::{Floats, LANES, Simd};

/// E is kept in units in which this is a factor of two.
pub(super) const OCTAVE: f32 = (1 << 23) as f32;
/// What the bits of a float add to its exponent.
pub(super) const OFFSET: f32 = 127.0 * OCTAVE;
/// Biases and allowances are multiples of this, so that they add and subtract without rounding.
pub(super) const STEP: f32 = OCTAVE / 1024.0;
/// The bias of a site that can do nothing. No allowance raises it by half.
pub(super) const IDLE: f32 = -8000.0 * OCTAVE;
/// The least share of its bound that a weight has, for an empty site and for an excitation.
pub(super) const TIGHTNESS: [f64; 2] = [0.84, 0.938];
/// Covers the rounding of E.
const SAFETY: f64 = 0.002;

/// The role of a site, as the factors of E = `empty`·f(|h|) + `mx`·hₓ + `my`·h_y + `bias`.
#[derive(Clone, Copy)]
pub(super) struct Factors {
    mx: f32,
    my: f32,
    empty: f32,
    pub bias: f32,
}

impl Factors {
    pub const IDLE: Self = Self { mx: 0.0, my: 0.0, empty: 0.0, bias: IDLE };
}

/// What a site's barrier adds to E, rounded up. A pinned site is idle, and needs nothing added.
#[inline(always)]
pub(super) fn barrier_bias(site: SiteRate) -> f32 {
    if site.log == 0.0 || site.factor == 0.0 { 0.0 } else { (site.log * (LOG2_E * 1024.0)).ceil() as f32 * STEP }
}

/// The [`Factors`] of a strip.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Terms {
    mx: [f32; LANES],
    my: [f32; LANES],
    empty: [f32; LANES],
    pub bias: [f32; LANES],
}

impl Terms {
    pub const IDLE: Self = Self { mx: [0.0; LANES], my: [0.0; LANES], empty: [0.0; LANES], bias: [IDLE; LANES] };

    #[inline(always)]
    pub fn set(&mut self, lane: usize, factors: Factors) {
        self.mx[lane] = factors.mx;
        self.my[lane] = factors.my;
        self.empty[lane] = factors.empty;
        self.bias[lane] = factors.bias;
    }
}

/// The constants that turn a field into bounds.
#[derive(Clone, Copy)]
pub(super) struct Bounder {
    /// The change of E with the stored field.
    slope: f32,
    /// 1/g², in the stored field's units.
    floor: f32,
    log_factor: f32,
    empty_bias: f32,
    occupied_bias: f32,
    kernel_table: f64,
    /// With a ceiling, the highest E is the first of these times the factor `empty`, plus the second.
    highest: Option<(f32, f32)>,
    /// A sum of bounds below this needs a scale below 1. It is 0 unless weights can be small enough for that to matter.
    pub least_sum: f32,
}

impl Bounder {
    pub fn new(law: &RateLaw) -> Self {
        // I₀ rises, so a larger g only loosens the bound.
        let g = law.coupling.max(1e-3);
        let per_field = LOG2_E * f64::from(OCTAVE) / FIELD_SCALE;
        let floor = (FIELD_SCALE / g) * (FIELD_SCALE / g);
        let bias = |octaves: f64| ((octaves + SAFETY) * 1024.0).ceil() as f32 * STEP;
        let has_deep_sites =
            law.sites.iter().flat_map(|sites| sites.iter()).any(|site| site.factor > 0.0 && site.log < -30.0);
        let is_deep = has_deep_sites || law.coupling > MAX_COUPLING || law.ceiling.is_some_and(|log| log < -30.0);
        let deletion = law.energy * LOG2_E - libm::log2(law.creation_weight);
        let highest = law.ceiling.map(|log| [0.0, deletion].map(|octaves| bias(log * LOG2_E + octaves)));
        Self {
            highest: highest.map(|[empty, occupied]| ((empty - occupied) / (g * per_field) as f32, occupied)),
            slope: (g * per_field) as f32,
            floor: floor as f32,
            log_factor: (-0.25 / (g * per_field)) as f32,
            empty_bias: bias((libm::log2(floor) + 127.0) / 4.0 - libm::log2(TAU) / 2.0),
            occupied_bias: bias(deletion),
            kernel_table: law.coupling * per_field,
            least_sum: if is_deep { 1e-20 } else { 0.0 },
        }
    }

    #[inline(always)]
    pub fn empty(&self) -> Factors {
        Factors { mx: 0.0, my: 0.0, empty: self.slope, bias: self.empty_bias }
    }

    #[inline(always)]
    pub fn occupied(&self, moment: Complex64) -> Factors {
        let m = moment * -self.kernel_table;
        Factors { mx: m.re as f32, my: m.im as f32, empty: 0.0, bias: self.occupied_bias }
    }

    #[inline(always)]
    pub fn factors(&self, role: Role) -> Factors {
        match role {
            Role::Empty => self.empty(),
            Role::Idle => Factors::IDLE,
            Role::Occupied(orientation) => self.occupied(orientation.moment()),
        }
    }

    /// What has been added to the bias of a site's role: for its barrier, and for the movers near it.
    #[inline(always)]
    pub fn allowance(&self, terms: &Terms, lane: usize) -> f32 {
        let bias = terms.bias[lane];
        let taken = select_unpredictable(bias > IDLE / 2.0, self.occupied_bias, IDLE);
        bias - select_unpredictable(terms.empty[lane] > 0.0, self.empty_bias, taken)
    }

    /// The largest change of E that a unit of h can make.
    pub fn per_unit_field(&self) -> f32 {
        self.slope * FIELD_SCALE as f32
    }

    /// E in the field (`hx`, `hy`), plus `offset`.
    #[inline(always)]
    pub fn exponents<S: Simd>(
        &self,
        simd: S,
        terms: &Terms,
        (hx, hy): (Floats<S>, Floats<S>),
        offset: f32,
    ) -> Floats<S> {
        let square = hx.fused(hx, hy.fused(hy, self.floor));
        let constant = Floats::load(simd, &terms.bias) + offset;
        let linear = Floats::load(simd, &terms.mx).fused(hx, Floats::load(simd, &terms.my).fused(hy, constant));
        // The bits of a float, read as an integer, are a little below its logarithm.
        let bessel = square.bits().to_floats().fused(self.log_factor, square.sqrt());
        let empty = Floats::load(simd, &terms.empty);
        let free = empty.fused(bessel, linear);
        let Some((step, occupied)) = self.highest else { return free };
        free.min(empty.fused(step, occupied + offset))
    }

    /// The bounds over 2^(`shift`/[`OCTAVE`]).
    #[inline(always)]
    pub fn bounds<S: Simd>(&self, simd: S, terms: &Terms, field: (Floats<S>, Floats<S>), shift: f32) -> Floats<S> {
        powers(self.exponents(simd, terms, field, OFFSET - shift))
    }
}

/// The bounds, from E with its offset. They stop at 2¹²⁰, and are zero below 2⁻¹²⁷.
#[inline(always)]
pub(super) fn powers<S: Simd>(exponents: Floats<S>) -> Floats<S> {
    exponents.max(0.0).min(247.0 * OCTAVE).to_integers().bits_as_floats()
}
