//! Colours that readers with any common colour blindness can tell apart.

use colorous::{Color, Gradient};

use crate::Error;

/// Four of Okabe and Ito's set.
const DISTINCT: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
pub(crate) const INK: &str = "#222222";
/// The legend's entry for the sites of a map that have had no event.
pub(crate) const UNTOUCHED: (&str, Color) = ("not visited", Color { r: 0xf0, g: 0xf0, b: 0xf0 });

pub(crate) fn gradient(name: &str) -> Result<Gradient, Error> {
    match name {
        "" | "viridis" => Ok(colorous::VIRIDIS),
        "cividis" => Ok(colorous::CIVIDIS),
        "plasma" => Ok(colorous::PLASMA),
        "magma" => Ok(colorous::MAGMA),
        _ => Err(Error::Request(format!("{name:?} is not one of viridis, cividis, plasma, magma"))),
    }
}

/// Each dynamics has one colour in every figure.
pub(crate) fn of_dynamics(name: &str) -> Option<String> {
    ["published", "gillespie", "fixed"].iter().position(|known| *known == name).map(|place| DISTINCT[place].into())
}

/// The colour of the temperature with this `rank` among so many, counted from the hottest. Hot is orange or yellow, and cold is blue.
pub(crate) fn of_temperature(rank: usize, count: usize, gradient: Gradient) -> String {
    let [blue, orange, green, pink] = DISTINCT;
    let few: &[&str] = match count {
        2 => &[orange, blue],
        3 => &[orange, green, blue],
        4 => &[orange, pink, green, blue],
        _ => return of_curve(rank, count, gradient),
    };
    few[rank].into()
}

/// A few curves get distinct colours, and many get the steps of a gradient.
pub(crate) fn of_curve(index: usize, count: usize, gradient: Gradient) -> String {
    if count <= 4 {
        DISTINCT[index].into()
    } else {
        format!("#{:x}", gradient.eval_continuous(0.9 * (1.0 - index as f64 / (count - 1) as f64)))
    }
}
