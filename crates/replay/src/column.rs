//! What an observable declares about its column. The table, the help, `plot` and Python read it from here.
//!
//! In a symbol or a unit, `_{…}` and `^{…}` lower and raise text.

use facil_model::Parameters;
use num_complex::Complex64;

/// A second variable beside time, such as a wavenumber. Each is a `static`, and two observables have the same axis only if
/// they point to the same one. Equal names are not enough.
pub struct Axis {
    /// The name of its column.
    pub name: &'static str,
    /// What a figure calls it.
    pub symbol: &'static str,
    /// Empty if it has none.
    pub unit: &'static str,
    /// Whether it spans decades.
    pub is_logarithmic: bool,
    /// Whether its points are so close that a curve over it needs no markers.
    pub is_dense: bool,
    pub(crate) points: Points,
}

/// Where the points of an axis come from.
pub(crate) enum Points {
    /// They follow from the state point.
    Fixed(fn(&Parameters) -> Vec<f64>),
    /// The same, for a density over bins. With the `size` of the bin at a point, the share of sites in no bin is known.
    FixedBins { centres: fn(&Parameters) -> Vec<f64>, size: fn(f64) -> f64 },
    /// They are the centres of those bins of the width 1/`per_unit` that the values reach.
    Histogram { per_unit: f64 },
    /// They follow from the state point, and lie in a plane. The axis's own column is x, and the column `second_name` is y.
    Plane { second_name: &'static str, points: fn(&Parameters) -> Vec<Complex64> },
}

/// Where a row lies on its observable's axis.
#[derive(Clone, Copy)]
pub(crate) enum Point {
    NoAxis,
    OnLine(f64),
    InPlane(Complex64),
}

impl Point {
    /// Its cells in the axis's columns.
    pub fn coordinates(self) -> impl Iterator<Item = f64> {
        let (first, second) = match self {
            Self::NoAxis => (None, None),
            Self::OnLine(place) => (Some(place), None),
            Self::InPlane(place) => (Some(place.re), Some(place.im)),
        };
        first.into_iter().chain(second)
    }
}

impl Axis {
    /// The name of its second column, if its points lie in a plane.
    pub fn second_name(&self) -> Option<&'static str> {
        if let Points::Plane { second_name, .. } = self.points { Some(second_name) } else { None }
    }

    /// The names of its one or two columns.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.second_name())
    }
}

impl PartialEq for Axis {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// When `plot` draws a column against time without being asked to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rank {
    /// Whenever the table has it.
    First,
    /// If the table has none of the first rank.
    Second,
    /// Beside whatever else is drawn.
    Beside,
    /// If the table has none of the first or the second rank.
    Last,
}

/// What a mean over replicas was taken over.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub sites: f64,
    /// The unbiased variance that goes with the estimator's `spread`.
    pub variance: f64,
}

/// What an observable is for one replica alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alone {
    /// A value whose mean over replicas is the observable.
    Term,
    /// The replica's own ratio. The mean of those is not the ratio of the means.
    Ratio,
    /// A covariance about the replica's own mean. The mean of those lacks the variance between replicas.
    Covariance,
    Undefined,
}

/// How an observable follows from its *moments*: the few numbers that one replica gives at one time and one point of the axis.
#[derive(Clone, Copy)]
pub(crate) struct Estimator {
    pub moments: usize,
    /// So many further moments are the same for all points of the axis, and are stored once. They follow a point's own.
    pub shared_moments: usize,
    /// The value, from the moments' means over replicas.
    pub value: fn(&[f64], Sample) -> f64,
    /// If the value needs a variance: the mean square less the square of the mean, from the same means.
    pub spread: Option<fn(&[f64]) -> f64>,
    pub alone: Alone,
    /// Why it can be left without a value.
    pub gap: fn() -> String,
}

impl Estimator {
    /// The mean of one moment.
    pub const MEAN: Self = Self {
        moments: 1,
        shared_moments: 0,
        value: |means, _| means[0],
        spread: None,
        alone: Alone::Term,
        gap: || "too few replicas have had an event by then".into(),
    };
    /// The mean of the first of two moments, over that of the second.
    pub const RATIO: Self =
        Self { moments: 2, value: |means, _| means[0] / means[1], alone: Alone::Ratio, ..Self::MEAN };

    /// The numbers that one replica gives at one time, if the axis has so many `points`.
    pub fn numbers(&self, points: usize) -> usize {
        points * self.moments + self.shared_moments
    }
}

/// An observable's column of `replay`'s table.
#[derive(Clone)]
pub struct Column {
    /// Its heading, and what `--observables` calls it.
    pub name: String,
    /// Its definition in one line, for the help.
    pub about: String,
    /// What a figure calls it.
    pub symbol: String,
    /// Empty if it has none.
    pub unit: String,
    /// Whether it spans decades.
    pub is_logarithmic: bool,
    /// With an axis, it is drawn against that, and has a row for each point of it at each time.
    pub axis: Option<&'static Axis>,
    /// It matters only without an axis.
    pub rank: Rank,
    /// A formula that the default figure shows in its place, on linear scale.
    pub drawn_as: Option<&'static str>,
    pub(crate) estimator: Estimator,
    /// Whether its one moment is the very number that a user's function returned.
    pub(crate) is_users_number: bool,
}

impl Column {
    /// The mean over replicas of one number that has no unit.
    pub(crate) fn new(name: &str, symbol: &str, about: &str) -> Self {
        Self {
            name: name.into(),
            about: about.into(),
            symbol: symbol.into(),
            unit: String::new(),
            is_logarithmic: false,
            axis: None,
            rank: Rank::Beside,
            drawn_as: None,
            estimator: Estimator::MEAN,
            is_users_number: false,
        }
    }

    /// The square of its unit.
    pub(crate) fn unit_of_variance(&self) -> String {
        match self.unit.as_str() {
            "" => String::new(),
            "σ^{2}" => "σ^{4}".into(),
            unit if unit.chars().all(char::is_alphabetic) => format!("{unit}^{{2}}"),
            unit => format!("({unit})^{{2}}"),
        }
    }

    /// The points of its axis. Without an axis there is one, and those of a histogram are not known beforehand.
    pub(crate) fn points(&self, parameters: &Parameters) -> Vec<Point> {
        match self.axis.map(|axis| &axis.points) {
            None => vec![Point::NoAxis],
            Some(Points::Fixed(points) | Points::FixedBins { centres: points, .. }) => {
                points(parameters).into_iter().map(Point::OnLine).collect()
            }
            Some(Points::Plane { points, .. }) => points(parameters).into_iter().map(Point::InPlane).collect(),
            Some(Points::Histogram { .. }) => Vec::new(),
        }
    }

    /// Its moments at all of those points.
    pub(crate) fn numbers(&self, parameters: &Parameters) -> usize {
        self.estimator.numbers(self.axis.map_or(1, |_| self.points(parameters).len()))
    }

    /// If it is a histogram, its bins in one unit of its axis.
    pub(crate) fn bins_per_unit(&self) -> Option<f64> {
        if let Points::Histogram { per_unit } = self.axis?.points { Some(per_unit) } else { None }
    }
}
