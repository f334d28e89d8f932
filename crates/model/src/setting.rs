//! What is known of each parameter, so that flags, columns and traces can treat them all alike.

use std::fmt;

use facil_advice::Flag;

use crate::label::Label;

/// The value of any setting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// A count.
    Whole(u32),
    /// A number.
    Real(f64),
    /// A switch.
    Truth(bool),
    /// A choice.
    Word(&'static str),
    /// A description.
    Label(Label),
    /// No limit, where a number would be one.
    Unlimited,
}

impl Value {
    /// Whether a user's word means [`Unlimited`](Self::Unlimited).
    pub fn means_unlimited(word: &str) -> bool {
        ["none", "inf", "infinity"].iter().any(|known| word.trim().eq_ignore_ascii_case(known))
    }

    /// Its number, if it is one.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Whole(count) => Some(count.into()),
            Self::Real(number) => Some(number),
            Self::Truth(_) | Self::Word(_) | Self::Label(_) | Self::Unlimited => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(count) => count.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Truth(truth) => truth.fmt(f),
            Self::Word(word) => word.fmt(f),
            Self::Label(label) => label.fmt(f),
            Self::Unlimited => f.write_str("none"),
        }
    }
}

/// A type that a setting can have.
pub trait SettingType: Sized {
    /// The words that it can be, if it is one of a few.
    const WORDS: &[&str] = &[];

    /// It as a value.
    fn value(self) -> Value;

    /// `None` for a value of another kind.
    fn of(value: Value) -> Option<Self>;
}

macro_rules! valued_as {
    ($($type:ty: $variant:ident),+) => {$(
        impl SettingType for $type {
            fn value(self) -> Value {
                Value::$variant(self)
            }

            fn of(value: Value) -> Option<Self> {
                if let Value::$variant(inner) = value { Some(inner) } else { None }
            }
        }
    )+};
}
valued_as!(u32: Whole, f64: Real, bool: Truth, Label: Label);

impl SettingType for Option<f64> {
    fn value(self) -> Value {
        self.map_or(Value::Unlimited, Value::Real)
    }

    fn of(value: Value) -> Option<Self> {
        if value == Value::Unlimited { Some(None) } else { f64::of(value).map(Some) }
    }
}

/// How a setting is stored, checked and shown.
#[derive(Clone, Copy)]
pub struct Rules {
    /// The name of the trace's field that holds it when it is not at its default. The nine settings of trace format 1
    /// have none, as they are in the start block.
    pub field: Option<[u8; 4]>,
    pub limits: (f64, f64),
    /// Whether rows have its column even at its default.
    pub is_always_shown: bool,
    /// If its flag takes a list, how deep its loop lies in a sweep. The deepest varies fastest.
    pub depth: Option<u8>,
    /// Its default as a fraction, if that reads better.
    pub written: Option<&'static str>,
    /// The flag that it follows from, if it has none of its own.
    pub derived_from: Option<&'static str>,
}

impl Rules {
    pub(crate) const IN_START_BLOCK: Self = Self {
        field: None,
        limits: (f64::MIN, f64::MAX),
        is_always_shown: false,
        depth: None,
        written: None,
        derived_from: None,
    };

    /// The first letter has to be a capital, so that a release without the setting refuses the trace.
    pub(crate) const fn in_field(name: [u8; 4]) -> Self {
        assert!(name[0].is_ascii_uppercase());
        Self { field: Some(name), ..Self::IN_START_BLOCK }
    }

    pub(crate) const fn between(self, low: f64, high: f64) -> Self {
        Self { limits: (low, high), ..self }
    }

    pub(crate) const fn always_shown(self) -> Self {
        Self { is_always_shown: true, ..self }
    }

    pub(crate) const fn swept(self, depth: u8) -> Self {
        Self { depth: Some(depth), ..self }
    }

    pub(crate) const fn derived_from(self, flag: &'static str) -> Self {
        Self { derived_from: Some(flag), ..self }
    }

    pub(crate) const fn written(self, text: &'static str) -> Self {
        Self { written: Some(text), ..self }
    }
}

/// One field of the struct `P`.
pub struct SettingOf<P> {
    /// Its column and its Python keyword.
    pub name: &'static str,
    pub help: &'static str,
    pub words: &'static [&'static str],
    pub rules: Rules,
    pub get: fn(&P) -> Value,
    pub(crate) put: fn(&mut P, Value) -> Option<()>,
}

impl<P: Default> SettingOf<P> {
    /// The option that gives it this `value`.
    pub fn as_flag(&self, value: Value) -> Flag {
        let flag = Flag::new(self.name);
        match value {
            Value::Truth(truth) => flag.switched(truth),
            Value::Whole(_) | Value::Real(_) => flag.is(value),
            _ => flag.says(value),
        }
    }

    /// The option that it follows from.
    pub fn flag(&self) -> Flag {
        Flag::new(self.rules.derived_from.unwrap_or(self.name))
    }

    pub fn default(&self) -> Value {
        (self.get)(&P::default())
    }

    /// Its value, unless that is the default.
    pub fn changed(&self, point: &P) -> Option<Value> {
        Some((self.get)(point)).filter(|&value| value != self.default())
    }

    /// # Panics
    /// If the value is not of the kind of its default, or not among its words.
    pub fn set(&self, point: &mut P, value: Value) {
        (self.put)(point, value).expect("the value is of the setting's kind");
    }
}

/// Declares a struct, its default, and the list `SETTINGS` of its fields. A field's comment is also its flag's help.
macro_rules! settings {
    ($(#[$attribute:meta])* pub struct $struct:ident {
        $($(#[doc = $help:literal])+ $name:ident: $type:ty = $default:expr => $rules:expr,)+
    }) => {
        $(#[$attribute])*
        pub struct $struct {
            $($(#[doc = $help])+ pub $name: $type,)+
        }

        impl Default for $struct {
            /// The paper's usual lattice, interaction and constants, at infinite temperature.
            fn default() -> Self {
                Self { $($name: $default,)+ }
            }
        }

        /// Every setting, in the order of their columns.
        pub const SETTINGS: &[$crate::setting::SettingOf<$struct>] = &[$($crate::setting::SettingOf {
            name: stringify!($name),
            help: concat!($($help),+),
            words: <$type as $crate::setting::SettingType>::WORDS,
            rules: $rules,
            get: |point| $crate::setting::SettingType::value(point.$name),
            put: |point, value| $crate::setting::SettingType::of(value).map(|value| point.$name = value),
        },)+];
    };
}
pub(crate) use settings;
