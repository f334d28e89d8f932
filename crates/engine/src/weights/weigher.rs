//! The weights of sixteen sites at once, in units of 2πA.

use std::f64::consts::{LN_2, LOG2_E, TAU};

use facil_model::Orientation;
use facil_model::internal::{RateLaw, Role, SiteRate, log_bessel, orientation_at};

use crate::field::FIELD_SCALE;
use crate::random::Random;
use crate::vectors::{Floats, LANES, Simd, polynomial};

/// A sum of f32 weights in this range has neither overflowed nor lost terms that matter.
pub(crate) const TRUSTED: std::ops::Range<f64> = 1e-15..1e30;

/// I₀(x) is a polynomial up to here, and its asymptotic series beyond.
const KNEE: f64 = 12.0;
/// I₀(x) in powers of (x/12)², to 6e-6.
const BESSEL: [f32; 10] =
    [1.0, 36.002_357, 323.761_66, 1_303.031_4, 2_827.027, 4_769.283, 2_190.815_2, 7_079.523, -2_624.13, 3_042.503_7];
/// I₀(x)·e⁻ˣ·√(2πx) in powers of 1/x.
const ASYMPTOTIC: [f32; 3] = [1.0, 0.124_724_23, 0.080_360_726];
/// 2ˣ in powers of x, from −½ to ½.
const EXP2: [f32; 5] = [1.0, 0.693_124_2, 0.240_240_99, 0.055_906_467, 0.009_582_87];
/// An exponent that gives a weight of exactly zero.
const NEVER: f32 = f32::NEG_INFINITY;

/// The roles of a strip, as the factors of w = I₀([`KNEE`]·√`empty`·|h|)·2^(`mx`·hₓ + `my`·h_y + `bias`). A site's barrier
/// is in the exponent, where a strong field can make up for it.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Roles {
    mx: [f32; LANES],
    my: [f32; LANES],
    empty: [f32; LANES],
    bias: [f32; LANES],
}

impl Roles {
    pub const IDLE: Self = Self { mx: [0.0; LANES], my: [0.0; LANES], empty: [0.0; LANES], bias: [NEVER; LANES] };

    /// The weights in the field (`hx`, `hy`), with no ceiling. One that would overflow comes out above [`TRUSTED`].
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, hx: Floats<S>, hy: Floats<S>) -> Floats<S> {
        let load = |values| Floats::load(simd, values);
        let s = hx.fused(hx, hy * hy) * load(&self.empty);
        let exponent = load(&self.mx).fused(hx, load(&self.my).fused(hy, load(&self.bias)));
        let bessel = s.series(BESSEL);
        let strong = s.above(1.0);
        if strong.any() {
            let x = s.max(1.0).sqrt() * KNEE as f32;
            let (factor, power) = exp2(strong.select(x * LOG2_E as f32 + exponent, exponent).min(120.0));
            let inverse = Floats::splat(simd, 1.0) / x;
            let series = inverse.series(ASYMPTOTIC);
            let asymptotic = series * (inverse * (0.5 * std::f32::consts::FRAC_1_PI)).sqrt();
            return factor * power * strong.select(asymptotic, bessel);
        }
        let (factor, power) = exp2(exponent.min(120.0));
        factor * power * bessel
    }
}

/// The constants that turn a field into weights.
#[derive(Clone, Copy)]
pub(crate) struct Weigher {
    /// g per unit of the stored field.
    pub coupling: f64,
    to_knee: f32,
    bias: f32,
    /// The weights of an empty and of an occupied site at the ceiling, if there is one.
    pub capped: Option<[f64; 2]>,
}

/// 2ˣ to 3e-6, as a factor near 1 and a power of two. It is zero from −127 down.
#[inline(always)]
fn exp2<S: Simd>(x: Floats<S>) -> (Floats<S>, Floats<S>) {
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let x = x.max(-127.0);
    let rounded = x + ROUNDER;
    let f = x - (rounded - ROUNDER);
    (f.series(EXP2), rounded.bits().exponents_as_floats())
}

/// 2ˣ to 3e-6 for one number, and within 2^±1000.
#[inline(always)]
fn exp2_once(x: f64) -> f64 {
    const ROUNDER: f64 = 6_755_399_441_055_744.0 + 1023.0;
    let x = x.clamp(-1000.0, 1000.0);
    let rounded = x + ROUNDER;
    f64::from(polynomial((x - (rounded - ROUNDER)) as f32, EXP2)) * f64::from_bits(rounded.to_bits() << 52)
}

impl Weigher {
    pub fn new(law: &RateLaw) -> Self {
        let coupling = law.coupling / FIELD_SCALE;
        Self {
            coupling,
            // Above 0, it also marks a site as empty.
            to_knee: ((coupling / KNEE * (coupling / KNEE)) as f32).max(f32::MIN_POSITIVE),
            capped: law.ceiling.map(|log| [libm::exp(log), libm::exp(log + law.energy) / law.creation_weight]),
            bias: (law.energy * LOG2_E - libm::log2(law.creation_weight)) as f32,
        }
    }

    #[inline(always)]
    pub fn assign(&self, roles: &mut Roles, lane: usize, role: Role, site: SiteRate) {
        let barrier = (site.log * LOG2_E) as f32;
        (roles.mx[lane], roles.my[lane], roles.empty[lane], roles.bias[lane]) = match role {
            Role::Empty => (0.0, 0.0, self.to_knee, barrier),
            Role::Idle => (0.0, 0.0, 0.0, NEVER),
            Role::Occupied(orientation) => {
                let m = orientation.moment() * (-self.coupling * LOG2_E);
                (m.re as f32, m.im as f32, 0.0, self.bias + barrier)
            }
        };
    }

    /// The weights of a strip in the field (`hx`, `hy`), capped to the ceiling.
    #[inline(always)]
    pub fn weights<S: Simd>(&self, simd: S, roles: &Roles, hx: Floats<S>, hy: Floats<S>) -> Floats<S> {
        let free = roles.weights(simd, hx, hy);
        let Some([empty, occupied]) = self.capped else { return free };
        free.min(Floats::load(simd, &roles.empty).above(0.0).select(empty as f32, occupied as f32))
    }

    /// One weight in the stored field `h`.
    #[inline(always)]
    pub fn weight(&self, site: SiteRate, role: Role, h: (f32, f32)) -> f64 {
        let free = self.free_weight(site, role, h);
        self.capped.map_or(free, |capped| free.min(capped[usize::from(role != Role::Empty)]))
    }

    /// The same without the ceiling.
    #[inline(always)]
    fn free_weight(&self, site: SiteRate, role: Role, h: (f32, f32)) -> f64 {
        match role {
            Role::Idle => 0.0,
            Role::Occupied(orientation) => {
                exp2_once((site.log - self.work(orientation, h)).mul_add(LOG2_E, self.bias.into()))
            }
            Role::Empty => {
                let s = h.0.mul_add(h.0, h.1 * h.1) * self.to_knee;
                if s <= 1.0 {
                    return f64::from(polynomial(s, BESSEL)) * site.factor;
                }
                let x = f64::from(s).sqrt() * KNEE;
                let series = f64::from(polynomial((1.0 / x) as f32, ASYMPTOTIC));
                exp2_once((x + site.log) * LOG2_E) * series / (TAU * x).sqrt()
            }
        }
    }

    /// g·Re(m̄·h).
    #[inline(always)]
    fn work(&self, orientation: Orientation, h: (f32, f32)) -> f64 {
        let m = orientation.moment();
        self.coupling * (m.re * f64::from(h.0) + m.im * f64::from(h.1))
    }

    /// The `wait` of an event in the stored field `h`, times the events that it [stands for](RateLaw::count).
    #[inline(always)]
    pub fn counted(&self, (law, site): (&RateLaw, usize), orientation: Orientation, h: (f32, f32), wait: f64) -> f64 {
        if law.parameters.count_slowed { wait * law.count(law.site(site), self.work(orientation, h)) } else { wait }
    }

    /// The excitation that an empty site draws when it is offered an event, if it keeps it. `von_mises` draws one in the
    /// field g·h.
    #[inline(always)]
    pub fn offer(
        &self,
        (law, site): (&RateLaw, usize),
        h: (f32, f32),
        random: &mut Random,
        von_mises: impl FnOnce(f32, f32, &mut Random) -> Orientation,
    ) -> Option<Orientation> {
        let g = self.coupling as f32;
        let is_capped = self.capped.is_some_and(|capped| self.free_weight(law.site(site), Role::Empty, h) > capped[0]);
        let orientation =
            if is_capped { orientation_at((random.bits() >> 48) as u16) } else { von_mises(g * h.0, g * h.1, random) };
        if self.capped.is_none() {
            return Some(orientation);
        }
        random.has_luck(law.chance_to_keep(law.site(site), is_capped, self.work(orientation, h))).then_some(orientation)
    }

    /// The logarithm of one weight, for fields too strong for f32.
    pub fn log_weight(&self, roles: &Roles, lane: usize, hx: f64, hy: f64) -> f64 {
        let octaves = f64::from(roles.mx[lane]) * hx + f64::from(roles.my[lane]) * hy + f64::from(roles.bias[lane]);
        let is_empty = roles.empty[lane] > 0.0;
        let bessel = if is_empty { log_bessel(self.coupling * (hx * hx + hy * hy).sqrt()) } else { 0.0 };
        let free = LN_2 * octaves + bessel;
        self.capped.map_or(free, |capped| free.min(libm::log(capped[usize::from(!is_empty)])))
    }
}
