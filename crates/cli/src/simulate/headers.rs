//! From a request, and the traces that it goes on from, to the header of each run.

use facil_advice::flags::BETA_J;
use facil_advice::named;
use facil_model::internal::counted_where_it_applies;
use facil_simulate::fastest_engine;
use facil_trace::Header;
use rand::TryRng;

use super::{Keep, Simulate};
use crate::experiment::{Experiment, shorter_label};
use crate::{Error, Label, Parameters, Result};

/// The seed of a run that is given none. Tests set `FACIL_TEST_SEED`, so that none of them depends on chance.
fn drawn_seed() -> Result<u64> {
    if let Some(seed) = std::env::var("FACIL_TEST_SEED").ok().and_then(|text| text.parse().ok()) {
        return Ok(seed);
    }
    // Fifteen digits survive a spreadsheet and JSON.
    Ok(rand::rngs::SysRng.try_next_u64().map_err(Error::request)? % 1_000_000_000_000_000)
}

impl Simulate {
    pub(crate) fn experiment(&self) -> Experiment<'_> {
        Experiment { start: &self.start, barriers: &self.barriers }
    }

    /// The state points with the labels of their starts, barriers and chains.
    fn labelled_points(&self) -> Result<Vec<Parameters>> {
        ensure!(!self.state_points.is_empty(), "there is no state point, and no trace to take one from; give {BETA_J}");
        let points: Vec<_> = self.state_points.iter().copied().map(counted_where_it_applies).collect();
        points.iter().try_for_each(Parameters::validate)?;
        let points = self.experiment().label(&points)?;
        if self.chain { self.chains(&points) } else { Ok(points) }
    }

    /// The kept times for a `header`. Default ones are those of the `own` run that it continues, whichever release chose them.
    fn with_kept_times(&self, mut header: Header, own: Option<&Header>) -> Result<Header> {
        let grid = own.and_then(|run| run.keep.clone()).filter(|keep| keep.list().is_none());
        let grid = grid.filter(|_| matches!(self.keep, Keep::DefaultTimes));
        header.keep = grid.or(self.keep.thinning(&header.parameters, header.lowest_barrier)?);
        Ok(header)
    }

    /// The `own` runs of a trace that is resumed with no state points.
    fn continued(&self, own: &[Header]) -> Result<Vec<Header>> {
        let header = |run: &Header| {
            let replicas = run.replicas.start..run.replicas.end.max(run.replicas.start.saturating_add(self.replicas));
            let engine = self.engine.unwrap_or(run.engine);
            let mut header =
                Header::new(run.parameters, engine, self.seed.unwrap_or(run.seed), replicas).map_err(Error::request)?;
            header.roots.clone_from(&run.roots);
            header.lowest_barrier = run.lowest_barrier;
            let mut header = self.with_kept_times(header, Some(run))?;
            header.keep = header.keep.or_else(|| run.keep.clone());
            Ok(header)
        };
        own.iter().map(header).collect()
    }

    /// What the request leaves open is taken from the earlier parts of the same runs: its `own`, and `others` that it reuses.
    ///
    /// If it adds steps to its own chain, the headers keep that chain's label, and the new one comes beside them.
    pub(super) fn headers(&self, own: &[Header], others: &[Header]) -> Result<(Vec<Header>, Option<Label>)> {
        if self.state_points.is_empty() && !own.is_empty() {
            return Ok((self.continued(own)?, None));
        }
        let mut points = self.labelled_points()?;
        let shorter = shorter_label(own, &points);
        let longer = shorter.map(|_| points[0].chain);
        for point in &mut points {
            point.chain = shorter.unwrap_or(point.chain);
        }
        let own_run = |point: &Parameters| own.iter().find(|run| run.parameters == *point);
        // A chain may reuse the first steps of another, whose label differs.
        let is_like = |run: &Header, point: &Parameters| {
            let mut relabelled = run.parameters;
            relabelled.chain = point.chain;
            relabelled == *point
        };
        let same = |point: &Parameters| own_run(point).or_else(|| others.iter().find(|run| is_like(run, point)));
        let seed = self.seed.or(points.iter().find_map(same).map(|run| run.seed)).map_or_else(drawn_seed, Ok)?;
        let end = self.first_replica.checked_add(self.replicas);
        let end =
            end.ok_or_else(|| Error::Request(format!("{} + replicas must be below 2³²", named("first_replica"))))?;
        let describe = self.experiment().describer();
        let header = |point: &Parameters| {
            let engine = self.engine.or(same(point).map(|run| run.engine)).unwrap_or_else(|| fastest_engine(point));
            let mut header = Header::new(*point, engine, seed, self.first_replica..end).map_err(Error::request)?;
            describe(&mut header);
            // It decides when a run looks for relaxation, which must not change on the way.
            header.lowest_barrier = own_run(point).map_or(header.lowest_barrier, |run| run.lowest_barrier);
            self.with_kept_times(header, own_run(point))
        };
        Ok((points.iter().map(header).collect::<Result<_>>()?, longer))
    }
}
