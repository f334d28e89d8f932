//! What was measured for a claim, and the one number that decides it.

use std::ops::RangeInclusive;

use crate::verdict::{Measured, Verdict};

/// A measured number, and where it was taken, as in "at βJ = 2".
pub struct Value {
    pub place: String,
    pub measured: Measured,
    /// False where the run is too short to count against the claim.
    pub can_refute: bool,
}

impl Value {
    pub fn new(place: impl Into<String>, measured: Measured) -> Self {
        Self { place: place.into(), measured, can_refute: true }
    }
}

/// Values of one quantity, which the claim needs to lie in a range.
pub struct Test {
    pub quantity: &'static str,
    pub values: Vec<Value>,
    pub range: RangeInclusive<f64>,
}

impl Test {
    /// What counts of a value: nothing, if it could only speak for the claim and does not.
    fn counted(&self, value: &Value) -> Measured {
        let counts = value.can_refute || Verdict::of(&[value.measured], self.range.clone()) == Verdict::Holds;
        if counts { value.measured } else { Measured::MISSING }
    }

    fn verdict(&self) -> Verdict {
        Verdict::of(&self.values.iter().map(|value| self.counted(value)).collect::<Vec<_>>(), self.range.clone())
    }

    /// By how many errors a value lies inside the range. One that does not count stands on its edge.
    fn margin(&self, value: &Value) -> f64 {
        let Measured { value, error } = self.counted(value);
        let margin = (value - self.range.start()).min(self.range.end() - value) / error;
        if margin.is_nan() { 0.0 } else { margin }
    }

    fn allowed(&self) -> String {
        match self.range.clone().into_inner() {
            (f64::NEG_INFINITY, high) => format!("below {high}"),
            (low, f64::INFINITY) => format!("above {low}"),
            (low, high) => format!("{low} to {high}"),
        }
    }
}

/// The tests of one claim, which must all hold.
pub struct Finding(pub Vec<Test>);

impl Finding {
    pub fn of(quantity: &'static str, values: Vec<Value>, range: RangeInclusive<f64>) -> Self {
        Self(vec![Test { quantity, values, range }])
    }

    pub fn verdict(&self) -> Verdict {
        self.0.iter().map(Test::verdict).max().unwrap_or(Verdict::Undecided)
    }

    /// The value that speaks least for the claim: what it is, the number, and the range that the claim allows.
    pub fn deciding(&self) -> [String; 3] {
        let tests = self.0.iter().filter(|test| test.verdict() == self.verdict());
        let values = tests.flat_map(|test| test.values.iter().map(move |value| (test, value)));
        values.min_by(|a, b| a.0.margin(a.1).total_cmp(&b.0.margin(b.1))).map_or_else(
            Default::default,
            |(test, value)| {
                [format!("{} {}", test.quantity, value.place).trim().into(), value.measured.to_string(), test.allowed()]
            },
        )
    }

    /// The tests that have several values.
    pub fn with_several_values(&self) -> impl Iterator<Item = &Test> {
        self.0.iter().filter(|test| test.values.len() > 1)
    }

    /// For each test with several values, its quantity and all of them.
    pub fn details(&self) -> impl Iterator<Item = String> {
        self.with_several_values().map(|test| {
            let values = test.values.iter().map(|value| format!("{}: {}", value.place, value.measured));
            format!("The {} {}.", test.quantity, values.collect::<Vec<_>>().join("; "))
        })
    }
}
