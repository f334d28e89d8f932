//! The share of a run's events whose barrier, J·[1 + κ(2R/ℓ)²·Re(m̄·h)], is below 0.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use facil_model::internal::is_usual_beside;
use facil_model::{Configuration, Event, Parameters};
use facil_table::{Table, state_cells};
use facil_trace::{Archive, Reader, Track};

/// One event in so many is looked at. A prime does not fall in step with a flicker.
const STRIDE: usize = 23;

/// In units of J, for an event on an open lattice that holds this `configuration`.
fn barrier(p: &Parameters, configuration: &Configuration, event: Event) -> f64 {
    let lattice = p.lattice();
    let here = lattice.position(event.site());
    let others = configuration.excitations().filter(|&(site, _)| site != event.site());
    let moment = event.orientation().moment();
    let help = others.map(|(site, orientation)| {
        let z = here - lattice.position(site);
        (z / z.conj().powi(3) * (orientation.moment() * moment).conj()).re
    });
    1.0 + p.kappa * (2.0 * p.radius / p.spacing).powi(2) * help.sum::<f64>()
}

/// The events of a replica that were looked at, and how many of them have a negative barrier.
fn count(track: &mut Track) -> Result<(f64, f64)> {
    let p = track.header().parameters;
    ensure!(is_usual_beside(&p, &["size", "kappa", "beta_j", "dynamics"]), "only the paper's model is counted");
    let mut configuration = Configuration::empty(p.lattice());
    let mut counts = (0.0, 0.0);
    // Each replica starts at another place, so that no part of a short run is favoured.
    let mut number = track.progress().index as usize;
    while let Some(events) = track.next_events()? {
        for event in events {
            if number.is_multiple_of(STRIDE) {
                counts = (counts.0 + 1.0, counts.1 + f64::from(barrier(&p, &configuration, event) < 0.0));
            }
            configuration.apply(event);
            number += 1;
        }
    }
    Ok(counts)
}

/// A row for each of the `traces`, which hold one state point each. The error comes from the scatter of the replicas.
pub fn table(traces: &[PathBuf]) -> Result<Table> {
    let mut table = Table::default();
    for path in traces {
        let mut archive = Archive::default();
        archive.add(&mut Reader::open(path)?)?;
        let &[point] = archive.ledger().state_points() else { anyhow::bail!("{} is a sweep", path.display()) };
        let mut tracks = archive.into_tracks();
        tracks.iter().try_for_each(Track::require_events)?;
        let counts = tracks.iter_mut().map(count).collect::<Result<Vec<_>>>()?;
        let replicas = counts.len() as f64;
        let seen: f64 = counts.iter().map(|count| count.0).sum();
        let share = counts.iter().map(|count| count.1).sum::<f64>() / seen;
        let scatter: f64 = counts.iter().map(|count| (count.1 - share * count.0).powi(2)).sum();
        let error = (scatter * replicas / (replicas - 1.0)).sqrt() / seen;
        table.push_named(
            state_cells(&point).into_iter().chain([("negative", share.into()), ("negative_err", error.into())]),
        );
    }
    Ok(table)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use facil_model::{Kind, Orientation};

    use super::*;

    #[test]
    fn a_neighbour_lowers_or_raises_the_barrier_by_the_coupling() {
        let p = Parameters::new(4, 1.0, 2.0);
        let mut configuration = Configuration::empty(p.lattice());
        configuration.set(0, Some(Orientation::nearest(0.3)));
        // Site 4 lies at 60°, which turns the kernel by 240°.
        for (site, psi, sign) in [(1, -0.3, 1.0), (1, PI / 2.0 - 0.3, -1.0), (4, PI / 6.0 - 0.3, -1.0), (2, -0.3, 0.25)]
        {
            let found = barrier(&p, &configuration, Event::new(site, Kind::Create, Orientation::nearest(psi), 0.0));
            assert!((found - 1.0 - sign * 27.0 / 16.0).abs() < 1e-6, "site {site}: {found}");
        }
        assert_eq!(barrier(&p, &configuration, Event::new(0, Kind::Delete, Orientation::nearest(0.3), 0.0)), 1.0);
    }
}
