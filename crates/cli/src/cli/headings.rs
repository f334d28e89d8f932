//! The headings under which `--help` lists the flags of the larger subcommands.

use clap::{Arg, Command};

/// Each subcommand with its headings, and each heading with its flags.
const HEADINGS: [(&str, &[(&str, &str)]); 4] = [
    (
        "simulate",
        &[
            ("The model", "size kappa beta-j dynamics boundary revert no-revert"),
            ("The model's constants", "spacing radius u-barrier poisson"),
            ("Other rates", "excitation-energy disorder pin barriers"),
            ("Faster runs", "max-rate range screening count-slowed no-count-slowed"),
            ("The start", "start start-time start-replica where chain"),
            ("The replicas", "replicas first-replica seed engine"),
            ("The end", "until events"),
            ("The trace", "keep forecast output resume force reuse"),
        ],
    ),
    (
        "replay",
        &[
            ("What to read", "traces-from allow-partial where replica"),
            ("When to measure", "times join origin average-origins"),
            ("The elastic fields", "amplitude own-site wavenumber"),
            ("What to measure", "observables per-replica groups"),
            ("Other tables", "fields stress probe probe-site probe-path waiting-times avalanches reach"),
        ],
    ),
    (
        "fit",
        &[
            ("What to read", "columns by where origin"),
            ("Fitting a decay", "threshold window plateau baseline decay"),
            ("Other fits", "spectrum diffusion dimensions peak law distribution least"),
            ("What to write", "curve"),
        ],
    ),
    (
        "plot",
        &[
            ("What to read", "columns by where join"),
            ("What to draw", "x y together panels guide points points-x zoom"),
            ("The axes", "x-scale y-scale x-range y-range x-label y-label"),
            ("Text", "title legend name points-label letters"),
            ("Size and colours", "figure-size font-size legend-at palette"),
        ],
    ),
];

/// A subcommand with its flags under their headings.
pub fn with_headings(command: Command) -> Command {
    let Some((_, headings)) = HEADINGS.iter().find(|(name, _)| *name == command.get_name()) else { return command };
    command.mut_args(|flag: Arg| {
        let lists = |(_, flags): &&(&str, &str)| flags.split(' ').any(|name| Some(name) == flag.get_long());
        match headings.iter().find(lists) {
            Some((heading, _)) => flag.help_heading(*heading),
            None => flag,
        }
    })
}
