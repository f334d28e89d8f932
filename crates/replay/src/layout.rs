//! Where the moments of each row are. A series holds a *block* for each time and each group. A block holds, for each
//! observable, the moments at each point of the observable's axis.

use crate::observables::Observable;

/// The shape of a pool's series, and its own part of them.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    /// The points of the observables' axis, or one `None` if they have no axis.
    pub points: Vec<Option<f64>>,
    pub groups: usize,
    pub group: usize,
    /// The mean number of sites in that group.
    pub sites: f64,
}

impl Layout {
    /// The moments of all groups at one time.
    pub fn each_mark(&self, observables: &[Observable]) -> usize {
        self.groups * self.points.len() * observables.iter().map(|observable| observable.moments).sum::<usize>()
    }

    /// The index of the block that holds its group's moments at one time.
    pub fn block(&self, mark: usize) -> usize {
        mark * self.groups + self.group
    }

    /// Each observable, and where in a block its moments start for the point at this `index`.
    pub fn starts<'a>(
        &self,
        observables: &'a [Observable],
        index: usize,
    ) -> impl Iterator<Item = (&'a Observable, usize)> + use<'a> {
        let points = self.points.len();
        let mut next = 0;
        observables.iter().map(move |observable| {
            let start = next + index * observable.moments;
            next += points * observable.moments;
            (observable, start)
        })
    }
}
