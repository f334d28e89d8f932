use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use facil_table::Reader;

use crate::cli::arguments::{Selection, Tables, inputs, names, positive, range, read_tables};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{PlotOptions, Result, figure};

fn is_logarithmic() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["linear", "log"]).map(|word| word == "log")
}

/// Draw a table as curves, maps or an animation
///
/// The columns choose the figure, and the flags adjust it. -o ends in .svg, .pdf, .png or .gif; standard
/// output gets SVG. A formula takes columns, tau_arr, d_p, density_eq, pi, + - * / ^, and abs, exp, ln, log10, sqrt.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil replay run.trace | facil plot -o curves.svg\n  facil plot curves.csv --x t/tau_arr --y '-ln(cb)' --y-scale log -o stretch.png\n  facil replay run.trace --fields --replica 0 | facil plot -o movie.gif"
)]
pub struct Plot {
    #[command(flatten)]
    tables: Tables,
    /// The horizontal axis
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    x: Option<String>,
    /// What to draw, one panel each; maps also take persistence, excitations, clusters, displacement, rotation, barrier,
    /// stress and activation
    #[arg(long, value_name = "FORMULAS", allow_hyphen_values = true)]
    y: Vec<String>,
    /// Draw every --y in one panel
    #[arg(long)]
    together: bool,
    /// The spacing of the horizontal axis
    #[arg(long, value_parser = is_logarithmic())]
    x_scale: Option<bool>,
    /// The spacing of the vertical axis
    #[arg(long, value_parser = is_logarithmic())]
    y_scale: Option<bool>,
    /// The ends of the horizontal axis
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    x_range: Option<(f64, f64)>,
    /// The ends of the vertical axis, or of a map's colour scale
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    y_range: Option<(f64, f64)>,
    /// The label of the horizontal axis; _{…} and ^{…} lower and raise text
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    x_label: Option<String>,
    /// The label of the vertical axis
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    y_label: Option<String>,
    /// A title above the figure
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    #[command(flatten)]
    selection: Selection,
    /// Add a dashed line, with an optional label after a colon; may be repeated
    #[arg(long, value_name = "FORMULA[:LABEL]", allow_hyphen_values = true)]
    guide: Vec<String>,
    /// Take further columns from this table, which has one row for each state point
    #[arg(long, value_name = "TABLE")]
    join: Option<PathBuf>,
    /// Columns whose values the legend adds to each curve
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    legend: Vec<String>,
    /// Lay this table over the curves as open symbols
    #[arg(long, value_name = "TABLE")]
    points: Option<PathBuf>,
    /// The horizontal position of those points [default: as --x]
    #[arg(long, value_name = "FORMULA", requires = "points", allow_hyphen_values = true)]
    points_x: Option<String>,
    /// Their entry in the legend
    #[arg(long, value_name = "TEXT", default_value = "reference", allow_hyphen_values = true)]
    points_label: String,
    /// The colours of ordered curves and of maps
    #[arg(long, default_value = "viridis", value_parser = ["viridis", "cividis", "plasma", "magma"])]
    palette: String,
    /// Show only the square of this side, in σ, where a map's last frame is most active
    #[arg(long, value_name = "SIDE", value_parser = positive)]
    zoom: Option<f64>,
    #[command(flatten)]
    output: Output,
}

impl Plot {
    pub fn run(self, caller: Caller) -> Result<Product> {
        self.output.protect(
            inputs(&self.tables.files).into_iter().chain(self.join.as_deref()).chain(self.points.as_deref()),
        )?;
        let format = figure::format_of(self.output.target())?;
        let table = self.tables.read(caller, &self.selection.by())?;
        // The other tables have to read the labels of the curves in the same way.
        let labels: Vec<String> =
            self.selection.by().into_iter().filter(|name| !["file", "block"].contains(&name.as_str())).collect();
        let read = |path: &Path| {
            let mut reader = Reader::beside_input(["t", "cb"]);
            reader.by(&labels);
            read_tables(caller, reader, &[path])
        };
        let mut options = PlotOptions::default();
        options.x = self.x;
        options.y = names(&self.y);
        options.together = self.together;
        options.x_axis.log = self.x_scale;
        options.x_axis.range = self.x_range;
        options.x_axis.label = self.x_label;
        options.y_axis.log = self.y_scale;
        options.y_axis.range = self.y_range;
        options.y_axis.label = self.y_label;
        options.title = self.title;
        options.by = self.selection.by();
        options.conditions = self.selection.conditions;
        options.guides = self.guide;
        options.join = self.join.as_deref().map(read).transpose()?;
        options.legend = self.legend;
        options.points = self.points.as_deref().map(read).transpose()?;
        options.points_x = self.points_x;
        options.points_label = self.points_label;
        options.palette = self.palette;
        options.zoom = self.zoom;
        let picture = facil_plot::draw(&table, &options, format)?;
        caller.warn(picture.warnings);
        self.output.bytes(caller, &figure::ENDINGS, picture.bytes)
    }
}
