//! Step 2: follow a replica's events to a time.
//!
//! **In:** the replica's events, and the [`Schedule`](crate::plan::Schedule)s of its times.
//! **Out:** its [`State`] at each of those times, which are called *marks*.
//!
//! A [`Follower`] carries out the events of one replica, and shows each event and each mark to a [`Visitor`]. Every output of
//! this crate is such a visitor. The events come in one of two ways:
//!
//! - [`read_traces`] makes one pass over files or pipes, in which the pieces of all replicas come mixed.
//! - [`Follower::follow_track`] reads one replica of an indexed trace from its start.

mod follower;
mod pass;
mod state;

pub(crate) use follower::{Follower, Mark, Visitor};
pub(crate) use pass::{Arrival, Contents, Cost, read_traces, short_of_memory};
pub(crate) use state::{Barriers, State};

#[cfg(test)]
mod tests {
    use facil_model::Event;

    use super::*;
    use crate::example::example_archive;
    use crate::plan::{Schedule, Timing};
    use crate::{Options, Times};

    /// The times of the events, and at each mark its origin, its excitations and its visited sites.
    #[derive(Default)]
    struct Log {
        events: Vec<f64>,
        marks: Vec<[usize; 3]>,
    }

    impl Visitor for Log {
        fn before_event(&mut self, _: Event, time: f64, _: &mut State) {
            self.events.push(time);
        }

        fn at_mark(&mut self, mark: Mark, state: State) {
            let visited = state.visited.iter().filter(|&&visited| visited).count();
            self.marks.push([mark.origin, state.configuration.count(), visited]);
        }
    }

    #[test]
    fn an_event_at_a_mark_comes_first_and_each_origin_counts_its_own_visits() {
        let archive = example_archive().unwrap();
        let point = archive.ledger().state_points()[0];
        let options =
            Options { times: Times::new([1.0, 2.0]).ok(), origins: Times::new([0.0, 2.0]).ok(), ..Options::default() };
        let timing = Timing::of(&options).unwrap();
        let schedules = Schedule::of(archive.ledger(), &point, &timing).unwrap();
        let mut track = archive.into_tracks().remove(0);
        let mut follower = Follower::of_track(&track, &schedules).unwrap();
        let mut log = Log::default();
        follower.follow_track(&mut track, &schedules, &mut log).unwrap();
        follower.finish(1, 2, &schedules, &mut log);
        assert_eq!(log.events, [1.0, 2.0, 3.0]);
        assert_eq!(log.marks, [[0, 1, 1], [0, 2, 2], [1, 1, 1], [1, 1, 1]]);
    }
}
