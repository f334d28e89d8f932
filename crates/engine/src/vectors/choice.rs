//! Choosing the instruction set at run time.

use fearless_simd::Level;

#[cfg(target_arch = "x86_64")]
use super::avx512::{self, Avx512};
use super::portable::Portable;

#[cfg(target_arch = "x86_64")]
type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Baseline = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Baseline = fearless_simd::Fallback;

/// The vectors that an engine uses. The choice never changes an event.
#[derive(Clone, Copy)]
pub struct InstructionSet(pub(crate) Instructions);

#[derive(Clone, Copy)]
pub(crate) enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Portable<fearless_simd::Avx2>),
    /// What every processor of its kind has.
    Baseline(Portable<Baseline>),
}

/// Whether a processor that `has` these features gets the AVX-512 code.
#[cfg(target_arch = "x86_64")]
fn takes_avx512(has: impl Fn(&str) -> bool) -> bool {
    avx512::FEATURES.iter().all(|feature| has(feature))
}

impl InstructionSet {
    /// Those of this processor, from the widest down.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let sets = [
            takes_avx512(avx512::is_detected).then(Avx512::new).flatten().map(Instructions::Avx512),
            Level::new().as_avx2().map(Portable).map(Instructions::Avx2),
            Level::new().as_sse2().map(Portable).map(Instructions::Baseline),
        ];
        #[cfg(target_arch = "aarch64")]
        let sets = [Level::new().as_neon().map(Portable).map(Instructions::Baseline)];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let sets = [Some(Instructions::Baseline(Portable(Baseline::new())))];
        sets.into_iter().flatten().map(Self)
    }

    /// `avx512`, `avx2`, `neon` or `baseline`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(_) => "avx2",
            Instructions::Baseline(_) if cfg!(target_arch = "aarch64") => "neon",
            Instructions::Baseline(_) => "baseline",
        }
    }

    #[cfg(test)]
    pub(crate) fn widest() -> Self {
        Self::available().next().unwrap()
    }
}

/// Evaluates `work` with `simd` as the proof of an [`InstructionSet`].
macro_rules! dispatch {
    ($set:expr, $simd:ident => $work:expr) => {
        match $set.0 {
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::Instructions::Avx512($simd) => $crate::vectors::vectorised!($simd, { $work }),
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::Instructions::Avx2($simd) => $crate::vectors::vectorised!($simd, { $work }),
            $crate::vectors::Instructions::Baseline($simd) => $crate::vectors::vectorised!($simd, { $work }),
        }
    };
}
pub(crate) use dispatch;

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::takes_avx512;

    #[test]
    fn avx512_is_chosen_from_skylake_on() {
        let haswell = "fxsr xsave popcnt cmpxchg16b movbe lzcnt bmi1 bmi2 f16c fma avx avx2";
        for (processor, more, expected) in [
            ("Haswell and Zen 3", "", false),
            ("Knights Landing", "avx512f avx512cd avx512er avx512pf", false),
            ("Skylake", "avx512f avx512cd avx512bw avx512dq avx512vl", true),
            ("Cascade Lake", "avx512f avx512cd avx512bw avx512dq avx512vl avx512vnni", true),
            ("Ice Lake and Zen 4", "avx512f avx512cd avx512bw avx512dq avx512vl avx512vnni avx512vbmi2 gfni", true),
        ] {
            let has = |feature: &str| haswell.split(' ').chain(more.split(' ')).any(|known| known == feature);
            assert_eq!(takes_avx512(has), expected, "{processor}");
        }
    }
}
