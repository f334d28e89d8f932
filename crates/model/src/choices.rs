//! The settings that are one of a few words.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::setting::{SettingType, Value};

/// Declares an enum with a word for each variant. A word's place is its code in a trace.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident {
        $(#[$first_doc:meta])* $first:ident = $first_word:literal,
        $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[$first_doc])*
            #[default]
            $first,
            $($(#[$variant_doc])* $variant,)+
        }

        impl SettingType for $name {
            const WORDS: &[&str] = &[$first_word, $($word),+];

            fn value(self) -> Value {
                Value::Word(Self::WORDS[self as usize])
            }

            fn of(value: Value) -> Option<Self> {
                value.to_string().parse().ok()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(Self::WORDS[*self as usize])
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                match word {
                    $first_word => Ok(Self::$first),
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Error::Unknown { word: word.into(), choices: concat!($first_word, $(", ", $word),+) }),
                }
            }
        }
    };
}

choice! {
    /// How the clock runs, and whether a new excitation may be deleted at once.
    Dynamics {
        /// The empty lattice's total rate throughout; a new excitation sits out one event.
        Published = "published",
        /// The empty lattice's total rate throughout.
        Fixed = "fixed",
        /// The current total rate: the master equation, Eq. 1.
        Gillespie = "gillespie",
    }
}

choice! {
    /// What lies beyond the edges of the lattice.
    Boundary {
        /// Nothing, as in the paper.
        Open = "open",
        /// Copies of the lattice, without end in both directions.
        Periodic = "periodic",
    }
}

choice! {
    /// Which of the paper's two prefactors F scales the elastic fields.
    Amplitude {
        /// F = √2·R_exc²·ε/(1+ν).
        Eigenstrain = "eigenstrain",
        /// F = u‡·R_exc, Eq. 5.19.
        Displacement = "displacement",
    }
}

choice! {
    /// What an excitation adds to u and θ on its own site, where the formulas diverge.
    OwnSite {
        /// Its fields half a spacing along x, as in the paper. That singles out the x axis.
        Edge = "edge",
        /// Nothing, which is the mean of its fields around its centre.
        Centre = "centre",
    }
}
