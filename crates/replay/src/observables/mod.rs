//! The observables. A new one is a file here that defines `OBSERVABLE`, and its line in the list.

use facil_model::Parameters;

use crate::tally::{Happening, Tally};
use crate::{Error, Snapshot};

/// Declares each file as a module, and lists the observables that it defines.
macro_rules! register {
    ($($file:ident: $($name:ident),+;)+) => {
        $(mod $file;)+
        const ALL: &[Observable] = &[$($($file::$name),+),+];
    };
}

// The first five are the default columns.
register! {
    cb: OBSERVABLE;
    fs: OBSERVABLE;
    msd: OBSERVABLE;
    persistence: OBSERVABLE;
    density: OBSERVABLE;
    chi4: OF_PERSISTENCE, OF_CB;
    alpha2: OBSERVABLE;
    s4: OBSERVABLE;
    van_hove: OBSERVABLE;
    clusters: MEAN_SIZE, LARGEST;
    stress_correlation: OBSERVABLE;
    p_activation: OBSERVABLE;
    activity: OBSERVABLE;
    negative: OBSERVABLE;
    mobility_transfer: OBSERVABLE;
    chord: OBSERVABLE;
    cluster_density: OBSERVABLE;
}

/// The name and the definition of every observable.
pub fn observables() -> impl Iterator<Item = (&'static str, &'static str)> {
    ALL.iter().map(|observable| (observable.name, observable.about))
}

/// What a mean over replicas was taken over.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub sites: f64,
    /// The unbiased variance that goes with the observable's `spread`.
    pub variance: f64,
}

/// A second variable beside time, such as a wavenumber.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub name: &'static str,
    pub points: fn(&Parameters) -> Vec<f64>,
    /// For a density: the size of the bin at a point, so that the share of sites in no bin is known.
    pub bin: Option<fn(f64) -> f64>,
}

/// What an observable looks at. Each way gives its *moments*: the numbers of one replica, which are averaged over replicas.
#[derive(Clone, Copy)]
pub(crate) enum Measure {
    /// Appends those of the lattice at the time t.
    State(fn(&Snapshot, &mut Vec<f64>)),
    /// Appends those of the lattice at t and at 2t, both counted from the origin.
    TwoTimes(fn(&Snapshot, &Snapshot, &mut Vec<f64>)),
    /// Adds one event to them. They are the sums over all events from the origin to t, or those over N.
    Events { add: Tally, is_per_site: bool },
    /// Gives values, whose density is taken in bins of the width 1/`per_unit`. The axis has the bins that they reach.
    Histogram { values: fn(&Snapshot) -> Vec<f64>, per_unit: f64 },
}

/// A column of `replay`'s table. Its error is the jackknife's, over replicas.
#[derive(Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "each is a property of its own")]
pub(crate) struct Observable {
    pub name: &'static str,
    pub about: &'static str,
    pub axis: Option<Axis>,
    /// How many moments it has for each point of the axis.
    pub moments: usize,
    pub measure: Measure,
    /// Whether it asks for barriers, which take more memory than all the rest of a replica.
    pub sees_barriers: bool,
    /// Whether it asks for h, so that the memory for that is counted.
    pub sees_stress: bool,
    /// Whether it depends on how sites lie to each other, and so has no value for a group.
    pub joins_sites: bool,
    /// If it needs a variance: the mean square less the square of the mean, from the moments' means.
    pub spread: Option<fn(&[f64]) -> f64>,
    /// The value, from the moments' means over replicas.
    pub estimate: fn(&[f64], Sample) -> f64,
    /// Whether it has no value for one replica alone.
    pub is_pooled: bool,
    /// Whether a user's function gives it.
    pub is_custom: bool,
    /// Why it can be left without a value.
    pub gap: fn() -> String,
}

impl Observable {
    /// The mean over replicas of one number.
    pub const fn mean(name: &'static str, about: &'static str, measure: fn(&Snapshot, &mut Vec<f64>)) -> Self {
        Self { moments: 1, estimate: |means, _| means[0], ..Self::ratio(name, about, Measure::State(measure)) }
    }

    /// The first of two moments over the second.
    pub const fn ratio(name: &'static str, about: &'static str, measure: Measure) -> Self {
        let estimate = |means: &[f64], _| means[0] / means[1];
        let gap = || "too few replicas have had an event by then".into();
        Self {
            name,
            about,
            axis: None,
            moments: 2,
            measure,
            sees_barriers: false,
            sees_stress: false,
            joins_sites: false,
            spread: None,
            estimate,
            is_pooled: false,
            is_custom: false,
            gap,
        }
    }

    /// If it is a histogram, its bins in one unit of its axis.
    pub fn bins_per_unit(&self) -> Option<f64> {
        if let Measure::Histogram { per_unit, .. } = self.measure { Some(per_unit) } else { None }
    }

    pub fn has_two_times(&self) -> bool {
        matches!(self.measure, Measure::TwoTimes(_))
    }

    /// How many moments it has in all.
    pub fn numbers(&self, parameters: &Parameters) -> usize {
        self.moments * self.axis.map_or(1, |axis| (axis.points)(parameters).len())
    }

    /// Refuses to share a table with `others` that have another axis.
    pub fn require_rows_of(&self, others: &[Self]) -> Result<(), Error> {
        let axis = |observable: &Self| observable.axis.map(|axis| axis.name);
        match others.iter().find(|other| axis(other) != axis(self)) {
            Some(other) => {
                Err(Error::Request(format!("{} and {} need different rows; ask for them apart", other.name, self.name)))
            }
            None => Ok(()),
        }
    }

    /// The observables with these names, or the first five. They must fit in one table.
    pub fn choose(names: &[String]) -> Result<Vec<Self>, Error> {
        let mut chosen: Vec<Self> = if names.is_empty() { ALL[..5].to_vec() } else { Vec::new() };
        for name in names {
            let found = ALL.iter().find(|observable| observable.name == name).ok_or_else(|| {
                let known: Vec<_> = ALL.iter().map(|observable| observable.name).collect();
                Error::Request(format!("{name:?} is not an observable; choose from {}", known.join(", ")))
            })?;
            found.require_rows_of(&chosen)?;
            if chosen.iter().all(|other| other.name != name) {
                chosen.push(*found);
            }
        }
        Ok(chosen)
    }
}
