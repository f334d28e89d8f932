//! Choosing by weight: from a list, and from a sixteen-way tree of sums.

use crate::vectors::{LANES, Simd};

/// The first index where the running sum of `weights` passes `target`, and the part of `target`
/// that falls in it. If rounding leaves none, it is the last index with any weight.
#[inline(always)]
pub(crate) fn locate(weights: &[f64], mut target: f64) -> (usize, f64) {
    for (index, &weight) in weights.iter().enumerate() {
        if target < weight {
            return (index, target);
        }
        target -= weight;
    }
    (weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0), 0.0)
}

/// Sums are always recomputed from their terms, so a huge weight leaves no rounding behind.
#[derive(Clone)]
pub(crate) struct Sums {
    /// The weights themselves come first; the last level has one node.
    levels: Vec<Vec<[f64; LANES]>>,
    total: f64,
}

impl Sums {
    pub fn new(nodes: usize) -> Self {
        let counts = std::iter::successors(Some(nodes), |&count| (count > 1).then(|| count.div_ceil(LANES)));
        Self { levels: counts.map(|count| vec![[0.0; LANES]; count]).collect(), total: 0.0 }
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The weights of one bottom node. Call [`settle`](Self::settle) after changing them.
    #[inline(always)]
    pub fn weights(&mut self, node: usize) -> &mut [f64; LANES] {
        &mut self.levels[0][node]
    }

    /// Brings the sums above `nodes` up to date. It is quickest when they are in order.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S, nodes: &mut Vec<usize>) {
        for level in 0..self.levels.len() {
            nodes.dedup();
            for node in nodes.iter_mut() {
                let sum = simd.sum_of_doubles(&self.levels[level][*node]);
                match self.levels.get_mut(level + 1) {
                    Some(above) => above[*node / LANES][*node % LANES] = sum,
                    None => self.total = sum,
                }
                *node /= LANES;
            }
        }
        nodes.clear();
    }

    /// Brings the total up to date where only the first `count` entries of a single node are in use.
    #[inline(always)]
    pub fn settle_first(&mut self, count: usize) {
        self.total = self.levels[0][0][..count].iter().sum();
    }

    /// The index and the weight of the entry that takes the share `u` of the total.
    #[inline(always)]
    pub fn choose(&self, u: f64) -> (usize, f64) {
        let mut index = 0;
        let mut target = u * self.total;
        for level in self.levels.iter().rev() {
            let (child, rest) = locate(&level[index], target);
            index = index * LANES + child;
            target = rest;
        }
        (index, self.levels[0][index / LANES][index % LANES])
    }
}
