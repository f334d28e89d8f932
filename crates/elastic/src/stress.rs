//! The stress h of a whole lattice, as [`Interaction`] defines it.

use facil_model::internal::Interaction;
use facil_model::{Configuration, Lattice, Parameters};
use num_complex::Complex64;

use crate::convolution::Convolution;
use crate::grid::grid_bytes;
use crate::response::OnAllThreads;
use crate::superposition::{Factors, LastSums, MAX_COLUMNS};

enum Method {
    Direct(Factors),
    Transforms(Convolution<2>),
}

/// What [`Stress::of`] keeps of the last state that it saw. It must only ever meet that `Stress`, and never changes a result.
#[derive(Default)]
pub struct LastStress(LastSums);

/// What gives h for the configurations of one state point.
pub struct Stress {
    pub(crate) interaction: Interaction,
    method: Method,
}

impl Stress {
    /// Prepares the kernel.
    pub fn new(parameters: &Parameters) -> Self {
        let interaction = Interaction::new(parameters, &OnAllThreads);
        // hₓ has the symmetry of uₓ, and h_y that of θ.
        let factors = |x, y| {
            let Complex64 { re, im } = interaction.kernel(Complex64::new(x, y));
            [re, im, 0.0, 0.0, im, -re]
        };
        let method = if interaction.lattice.columns() <= MAX_COLUMNS {
            Method::Direct(Factors::new(interaction.lattice, factors))
        } else {
            Method::Transforms(Convolution::of_stress(&interaction))
        };
        Self { interaction, method }
    }

    /// Roughly its memory while this many `calls` of [`of`](Self::of) run at once.
    pub fn bytes(lattice: Lattice, calls: usize) -> usize {
        grid_bytes(lattice) / 2 + 4 * lattice.sites() + calls * (grid_bytes(lattice) + 72 * lattice.sites())
    }

    /// h on every site.
    pub fn of(&self, configuration: &Configuration, last: &mut LastStress) -> Vec<Complex64> {
        let paired = |hx: &[f64], hy: &[f64]| hx.iter().zip(hy).map(|(&x, &y)| Complex64::new(x, y)).collect();
        match &self.method {
            Method::Direct(factors) => {
                let sums = factors.follow::<2>(None, configuration, &mut last.0);
                paired(&factors.field(sums, 1, Vec::new()), &factors.field(sums, 0, Vec::new()))
            }
            Method::Transforms(convolution) => {
                let parts = convolution
                    .fields::<2>(&configuration.moments_since(&Configuration::empty(self.interaction.lattice)));
                let stress = paired(&parts[0], &parts[1]);
                for part in parts {
                    convolution.spare_fields.give_back(part);
                }
                stress
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use facil_model::{Boundary, Orientation};

    use super::*;

    #[test]
    fn the_stress_does_not_depend_on_the_states_before() {
        let point = Parameters::new(8, 0.5, 1.0);
        let stress = Stress::new(&point);
        let mut configuration = Configuration::empty(point.lattice());
        let mut last = LastStress::default();
        for step in 0..2000 {
            configuration
                .set(step * 7 % 72, (step % 5 > 0).then(|| Orientation::nearest((step * step % 3001) as f64 / 1000.0)));
            assert_eq!(stress.of(&configuration, &mut last), stress.of(&configuration, &mut LastStress::default()));
        }
    }

    #[test]
    fn both_methods_give_the_interactions_own_sum() {
        for (size, boundary) in
            [3, 24, 25, 200].into_iter().flat_map(|size| [(size, Boundary::Open), (size, Boundary::Periodic)])
        {
            let mut point = Parameters::new(size, 0.5, 1.0);
            point.boundary = boundary;
            let sites = point.lattice().sites();
            let mut configuration = Configuration::empty(point.lattice());
            (0..sites)
                .step_by(2)
                .for_each(|site| configuration.set(site, Some(Orientation::nearest((site * site % 97) as f64))));
            let stress = Stress::new(&point);
            let found = stress.of(&configuration, &mut LastStress::default());
            for site in (0..sites).step_by(sites / 300 + 1) {
                assert!(
                    (found[site] - stress.interaction.stress(&configuration, site)).norm() < 1e-10,
                    "L = {size}, site {site}"
                );
            }
        }
    }
}
