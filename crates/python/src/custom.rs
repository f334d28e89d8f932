//! Observables that are Python functions.
//!
//! A thread of the job sends a snapshot's arrays to the thread that called `replay`, and waits for its number. So the
//! function runs where its exceptions and Ctrl-C belong, and is never called twice at once.

use std::sync::mpsc::{self, Sender};

use facil::stages::model::internal::label;
use facil::{CustomObservable, Orientation, Snapshot};

use crate::Message;

/// A snapshot that waits for one of the functions.
pub struct Question {
    /// The function's place in the list.
    pub function: usize,
    pub replica: u32,
    pub time: f64,
    pub arrays: Vec<(&'static str, Vec<f64>)>,
    pub reply: Sender<f64>,
}

fn arrays(snapshot: &Snapshot) -> Vec<(&'static str, Vec<f64>)> {
    let each = |value: &dyn Fn(usize) -> f64| (0..snapshot.visited().len()).map(value).collect();
    let point = snapshot.parameters();
    let lattice = point.lattice();
    let position = |place| lattice.position(snapshot.site(place)) * point.spacing;
    let excitation = |place| snapshot.configuration().get(place);
    vec![
        ("site", each(&|place| snapshot.site(place) as f64)),
        ("x", each(&|place| position(place).re)),
        ("y", each(&|place| position(place).im)),
        ("occupied", each(&|place| excitation(place).is_some().into())),
        ("visited", each(&|place| snapshot.visited()[place].into())),
        ("psi", each(&|place| excitation(place).map_or(f64::NAN, Orientation::psi))),
        ("ux", snapshot.fields().ux.clone()),
        ("uy", snapshot.fields().uy.clone()),
        ("theta", snapshot.fields().theta.clone()),
        ("barrier", each(&|place| snapshot.barrier(place))),
        ("hx", each(&|place| snapshot.stress()[place].re)),
        ("hy", each(&|place| snapshot.stress()[place].im)),
        ("activation", each(&|place| snapshot.activation(place))),
    ]
}

/// The observable that asks the `caller` for the `function` at this place. Once the caller has gone, it is NaN.
pub fn observable(function: usize, name: &str, caller: Sender<Message>) -> CustomObservable {
    CustomObservable::new(label(name).as_str(), move |snapshot| {
        let (reply, answer) = mpsc::channel();
        let question =
            Question { function, replica: snapshot.replica(), time: snapshot.time(), arrays: arrays(snapshot), reply };
        drop(caller.send(Message::Question(question)));
        answer.recv().unwrap_or(f64::NAN)
    })
}
