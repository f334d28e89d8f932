//! The observables. A new one is a file here that defines `OBSERVABLE`, and its line in the list.

use facil_model::Parameters;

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

/// A column of `replay`'s table. Its error is the jackknife's, over replicas.
#[derive(Clone, Copy)]
pub(crate) struct Observable {
    pub name: &'static str,
    pub about: &'static str,
    pub axis: Option<Axis>,
    /// How many numbers `measure` adds for each point of the axis.
    pub moments: usize,
    /// Appends one snapshot's moments.
    pub measure: fn(&Snapshot, &mut Vec<f64>),
    /// If it needs a variance: the mean square less the square of the mean, from the moments' means.
    pub spread: Option<fn(&[f64]) -> f64>,
    /// The value, from the moments' means over replicas. Without it, the value is the one mean.
    pub estimate: Option<fn(&[f64], Sample) -> f64>,
}

impl Observable {
    /// The mean over replicas of one number.
    pub const fn mean(name: &'static str, about: &'static str, measure: fn(&Snapshot, &mut Vec<f64>)) -> Self {
        Self { name, about, axis: None, moments: 1, measure, spread: None, estimate: None }
    }

    /// How many numbers `measure` adds for one snapshot.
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
