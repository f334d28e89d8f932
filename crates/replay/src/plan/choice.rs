//! Which state points and replicas are asked for.

use facil_model::Parameters;
use facil_table::internal::points_meeting;
use facil_trace::ReplicaProgress;

use crate::Error;

pub(crate) struct Choice {
    /// Conditions on the state point, such as `beta_j=3`.
    pub conditions: Vec<String>,
    /// The index of the only replica to use.
    pub replica: Option<u32>,
}

impl Choice {
    /// Whether each of these state points is wanted. They are all that the traces hold.
    pub fn among(&self, points: &[Parameters]) -> Result<Vec<bool>, Error> {
        self.meeting(points, true)
    }

    /// Whether each of these state points may turn out to be wanted, once the rest are known. `beta_j=0.333` matches 1/3,
    /// but only if no state point has that very value.
    pub fn so_far(&self, points: &[Parameters]) -> Result<Vec<bool>, Error> {
        self.meeting(points, false)
    }

    fn meeting(&self, points: &[Parameters], are_all: bool) -> Result<Vec<bool>, Error> {
        points_meeting(points, &self.conditions, are_all).map_err(|error| Error::Request(error.to_string()))
    }

    /// Whether a replica of a wanted state point is wanted.
    pub fn has(&self, replica: &ReplicaProgress) -> bool {
        self.replica.is_none_or(|index| index == replica.index)
    }

    pub fn is_everything(&self) -> bool {
        self.replica.is_none() && self.conditions.is_empty()
    }
}
