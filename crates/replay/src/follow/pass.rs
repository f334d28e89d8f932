//! One pass over the traces, within the memory that there is.

use facil_memory::{Budget, Shortage};
use facil_model::Parameters;
use facil_model::internal::Initial;
use facil_trace::internal::Piece;
use facil_trace::{Header, Ledger, Reader, ReplicaProgress};

use crate::Error;
use crate::plan::Choice;
use crate::quantities::elastic_part;

/// The bytes of memory that a question takes at one state point.
pub(crate) struct Cost {
    /// While the state point is being worked on. Other state points reuse these bytes afterwards.
    pub at_work: usize,
    /// What is added once another state point has another elastic medium.
    pub beside_others: usize,
    pub each_replica: usize,
}

impl Cost {
    /// That of a question which takes so many `bytes` for each replica of the `choice`, and no others.
    pub fn of_replicas(choice: &Choice, bytes: usize) -> Self {
        match choice.replica {
            Some(_) => Self { at_work: bytes, beside_others: 0, each_replica: 0 },
            None => Self { at_work: 0, beside_others: 0, each_replica: bytes },
        }
    }
}

pub(crate) fn short_of_memory(shortage: &Shortage) -> Error {
    Error::Request(format!("this replay {shortage}; ask for fewer replicas, times or observables"))
}

/// A piece of one replica that has just been read: its start, a block of its events, or in a thinned trace its changes up to
/// the next kept time.
pub(crate) struct Arrival<'a> {
    pub piece: Piece<'a>,
    /// All that has been read so far, with this piece.
    pub ledger: &'a Ledger,
    trace: &'a str,
}

impl<'a> Arrival<'a> {
    /// The replica's place in the ledger.
    pub fn place(&self) -> usize {
        self.piece.replica()
    }

    pub fn replica(&self) -> &'a ReplicaProgress {
        &self.ledger.replicas()[self.place()]
    }

    pub fn run(&self) -> &'a Header {
        &self.ledger.runs()[self.replica().run]
    }

    pub fn parameters(&self) -> &'a Parameters {
        &self.run().parameters
    }

    /// What the replica starts from, if this is its first piece. A trace stores no start that is the paper's.
    pub fn start(&self) -> Initial {
        let lattice = self.parameters().lattice();
        match &self.piece {
            Piece::Start(_, start) => start.initial(lattice),
            _ => Initial::usual(lattice),
        }
    }

    /// The same without the barriers, which are slow to unpack.
    pub fn start_without_barriers(&self) -> Initial {
        match &self.piece {
            Piece::Start(_, start) => {
                Initial { excitations: start.excitations(self.parameters().lattice()), barriers: None }
            }
            _ => self.start(),
        }
    }

    /// Refuses a thinned trace.
    pub fn require_events(&self) -> Result<(), Error> {
        Ok(self.run().require_events().map_err(|problem| problem.of(self.trace))?)
    }
}

/// What the traces hold, and for each of their state points whether it was asked for.
pub(crate) struct Contents {
    pub ledger: Ledger,
    pub chosen: Vec<bool>,
}

/// Counts the memory of state points and replicas as they are announced, so that too many are refused before any work.
#[derive(Default)]
struct MemoryAccount {
    budget: Budget,
    /// By state point, the bytes of each replica.
    each_replica: Vec<usize>,
    /// The replicas that have been counted.
    replicas: usize,
    /// The most bytes that any state point takes while it is worked on.
    at_work: usize,
    first_medium: Option<Parameters>,
    has_several_media: bool,
}

impl MemoryAccount {
    /// Returns the bytes that a new state point adds. One that is not chosen has no `cost`.
    fn add_state_point(&mut self, point: &Parameters, cost: Option<Cost>) -> usize {
        self.each_replica.push(cost.as_ref().map_or(0, |cost| cost.each_replica));
        let Some(cost) = cost else { return 0 };
        let medium = elastic_part(point);
        self.has_several_media |= *self.first_medium.get_or_insert(medium) != medium;
        let needed = cost.at_work + if self.has_several_media { cost.beside_others } else { 0 };
        let added = needed.saturating_sub(self.at_work);
        self.at_work += added;
        added
    }

    /// Takes the memory of the `ledger`'s new replicas, and the `bytes` of its new state points.
    fn take(&mut self, ledger: &Ledger, bytes: usize) -> Result<(), Error> {
        let new = &ledger.replicas()[self.replicas..];
        self.replicas += new.len();
        let of_replicas: usize = new.iter().map(|replica| self.each_replica[replica.state_point]).sum();
        self.budget.take(bytes + of_replicas).map_err(|shortage| short_of_memory(&shortage))
    }
}

/// Hands each piece of a replica of the `choice` to `follow`. `cost` gives the memory that a state point takes.
pub(crate) fn read_traces(
    traces: impl IntoIterator<Item = Result<Reader, facil_trace::Error>>,
    choice: &Choice,
    cost: impl Fn(&Parameters) -> Cost,
    mut follow: impl FnMut(&Arrival) -> Result<(), Error>,
) -> Result<Contents, Error> {
    let mut ledger = Ledger::default();
    let mut chosen = Vec::new();
    let mut memory = MemoryAccount::default();
    for reader in traces {
        let mut reader = reader?;
        let trace = reader.name().to_owned();
        while let Some(piece) = reader.next_piece(&mut ledger)? {
            let new_points = &ledger.state_points()[chosen.len()..];
            let mut bytes = 0;
            for (point, is_chosen) in new_points.iter().zip(choice.so_far(new_points)?) {
                bytes += memory.add_state_point(point, is_chosen.then(|| cost(point)));
                chosen.push(is_chosen);
            }
            memory.take(&ledger, bytes)?;
            let arrival = Arrival { piece, ledger: &ledger, trace: &trace };
            if chosen[arrival.replica().state_point] && choice.has(arrival.replica()) {
                follow(&arrival)?;
            }
        }
    }
    Ok(Contents { chosen: choice.among(ledger.state_points())?, ledger })
}
