//! An observable of your own: the mean of θ², with its error and a figure. Run `first_run` before this.

use facil::{CustomObservable, PlotOptions, Replay, Traces};

fn main() -> facil::Result<()> {
    let rotation = CustomObservable::new("rotation", |snapshot| {
        let theta = &snapshot.fields().theta;
        theta.iter().map(|angle| angle * angle).sum::<f64>() / theta.len() as f64
    });
    let mut replay = Replay::default();
    replay.custom.push(rotation);
    let curves = Traces::new(["run.trace"]).replay(&replay)?;
    facil::save_table(&curves.table, "rotation.csv")?;
    facil::save_figure(&curves.table, &PlotOptions::default(), "rotation.svg")?;
    Ok(())
}
