//! Clusters of sites, joined through their six neighbours.

use crate::Lattice;

/// The clusters that some sites of a lattice form, numbered in order of their lowest site.
///
/// ```
/// let lattice = facil_model::Parameters::default().lattice();
/// let clusters = facil_model::Clusters::new(lattice, |site| [0, 1, 15, 100].contains(&site));
/// assert_eq!(clusters.sizes(), [3, 1]);
/// assert_eq!((clusters.of(100), clusters.of(2)), (Some(1), None));
/// ```
#[derive(Clone, Debug)]
pub struct Clusters {
    labels: Vec<u32>,
    sizes: Vec<u32>,
}

const OUTSIDE: u32 = u32::MAX;
const UNLABELLED: u32 = u32::MAX - 1;

impl Clusters {
    /// The clusters of the sites for which `belongs` holds. It takes a time linear in N.
    pub fn new(lattice: Lattice, belongs: impl Fn(usize) -> bool) -> Self {
        let mut labels: Vec<u32> =
            (0..lattice.sites()).map(|site| if belongs(site) { UNLABELLED } else { OUTSIDE }).collect();
        let mut sizes = Vec::new();
        let mut pending = std::collections::VecDeque::new();
        for first in 0..labels.len() {
            if labels[first] != UNLABELLED {
                continue;
            }
            let label = sizes.len() as u32;
            let mut size = 0;
            labels[first] = label;
            pending.push_back(first);
            while let Some(site) = pending.pop_front() {
                size += 1;
                for next in lattice.neighbours(site).into_iter().flatten() {
                    if labels[next] == UNLABELLED {
                        labels[next] = label;
                        pending.push_back(next);
                    }
                }
            }
            sizes.push(size);
        }
        Self { labels, sizes }
    }

    /// The number of sites in each cluster.
    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    /// The number of the cluster that a site is in, if any.
    pub fn of(&self, site: usize) -> Option<usize> {
        self.labels.get(site).filter(|&&label| label != OUTSIDE).map(|&label| label as usize)
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;
    use crate::Boundary;

    #[test]
    fn two_sites_join_if_they_or_their_images_are_one_spacing_apart() {
        for (size, boundary) in (1..7).flat_map(|size| [(size, Boundary::Open), (size, Boundary::Periodic)]) {
            let lattice = Lattice::new(size, boundary);
            let shifts: &[f64] = if lattice.is_periodic() { &[-1.0, 0.0, 1.0] } else { &[0.0] };
            let sides = lattice.sides();
            let images =
                || shifts.iter().flat_map(|x| shifts.iter().map(move |y| Complex64::new(x * sides.re, y * sides.im)));
            for (a, b) in (0..lattice.sites()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let touch = images().any(|image| (lattice.position(a) - lattice.position(b) + image).norm() < 1.001);
                let clusters = Clusters::new(lattice, |site| site == a || site == b);
                assert_eq!(clusters.sizes(), if touch { &[2][..] } else { &[1, 1] }, "{lattice:?}: {a}, {b}");
            }
        }
    }
}
