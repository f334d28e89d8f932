//! Choosing the instruction set at run time.

use fearless_simd::Level;

#[cfg(target_arch = "x86_64")]
use super::avx512::{self, Avx512};
use super::portable::Portable;
use crate::Error;

#[cfg(target_arch = "x86_64")]
type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Baseline = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Baseline = fearless_simd::Fallback;

#[derive(Clone, Copy)]
pub(crate) enum InstructionSet {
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
            takes_avx512(avx512::is_detected).then(Avx512::new).flatten().map(Self::Avx512),
            Level::new().as_avx2().map(Portable).map(Self::Avx2),
            Level::new().as_sse2().map(Portable).map(Self::Baseline),
        ];
        #[cfg(target_arch = "aarch64")]
        let sets = [Level::new().as_neon().map(Portable).map(Self::Baseline)];
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let sets = [Some(Self::Baseline(Portable(Baseline::new())))];
        sets.into_iter().flatten()
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Baseline(_) => "baseline",
        }
    }

    /// The widest, or the one that `FACIL_SIMD` names.
    pub fn chosen() -> Result<Self, Error> {
        let name = std::env::var_os("FACIL_SIMD").unwrap_or_default();
        Self::available().find(|set| name.is_empty() || name == "best" || name == set.name()).ok_or_else(|| {
            let names: Vec<_> = Self::available().map(Self::name).collect();
            let name = name.display();
            Error::Limit(format!("FACIL_SIMD is {name}, but on this processor must be best, {}", names.join(" or ")))
        })
    }
}

/// The vectors that the engines use here: `avx512`, `avx2` or `baseline`. The environment variable
/// `FACIL_SIMD` can name narrower ones. The choice never changes an event.
pub fn instruction_set() -> Result<&'static str, Error> {
    InstructionSet::chosen().map(InstructionSet::name)
}

/// Evaluates `work` with `simd` as the proof of an [`InstructionSet`].
macro_rules! dispatch {
    ($set:expr, $simd:ident => $work:expr) => {
        match $set {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512($simd) => vectorised!($simd, { $work }),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2($simd) => vectorised!($simd, { $work }),
            InstructionSet::Baseline($simd) => vectorised!($simd, { $work }),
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
