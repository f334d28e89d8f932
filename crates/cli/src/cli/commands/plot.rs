use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use facil_plot::LegendPlace;
use facil_table::Reader;

use crate::cli::arguments::{Selection, Tables, inputs, names, positive, range, read_tables};
use crate::cli::output::Output;
use crate::cli::{Caller, Product};
use crate::{PlotOptions, Result, figure};

fn is_logarithmic() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["linear", "log"]).map(|word| word == "log")
}

const LEGEND_PLACES: [(&str, LegendPlace); 7] = [
    ("right", LegendPlace::Right),
    ("below", LegendPlace::Below),
    ("top-left", LegendPlace::TopLeft),
    ("top-right", LegendPlace::TopRight),
    ("bottom-left", LegendPlace::BottomLeft),
    ("bottom-right", LegendPlace::BottomRight),
    ("none", LegendPlace::Hidden),
];

fn figure_size(text: &str) -> Result<(f64, Option<f64>), &'static str> {
    match text.split_once(':') {
        Some((width, height)) => Ok((positive(width)?, Some(positive(height)?))),
        None => Ok((positive(text)?, None)),
    }
}

/// Draw a table as curves, maps or an animation
///
/// plot chooses a figure that suits the table's columns, and the flags adjust it. The name after -o chooses the format, and
/// ends in .svg, .pdf, .png or .gif. Standard output gets SVG.
///
/// A formula can use the table's columns, the values tau_arr, d_p, density_eq and pi, the signs + - * / ^, and the functions
/// abs, exp, ln, log10 and sqrt.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  facil replay run.trace | facil plot -o curves.svg\n  facil plot curves.csv --x t/tau_arr --y '-ln(cb)' --y-scale log -o stretch.png\n  facil replay run.trace --fields --replica 0 | facil plot -o movie.gif"
)]
pub struct Plot {
    #[command(flatten)]
    tables: Tables,
    /// The column or the formula on the horizontal axis
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    x: Option<String>,
    /// The columns or formulas to draw, each in its own panel. Besides its columns, a map of a lattice takes the words persistence, excitations,
    /// clusters, displacement, rotation and stress
    #[arg(long, value_name = "FORMULAS", allow_hyphen_values = true)]
    y: Vec<String>,
    /// Draw all formulas of --y in one panel
    #[arg(long)]
    together: bool,
    /// Give each value of this column its own panel
    #[arg(long, value_name = "COLUMN")]
    panels: Option<String>,
    /// Whether the horizontal axis is linear or logarithmic
    #[arg(long, value_parser = is_logarithmic())]
    x_scale: Option<bool>,
    /// Whether the vertical axis, or a map's colour scale, is linear or logarithmic
    #[arg(long, value_parser = is_logarithmic())]
    y_scale: Option<bool>,
    /// The ends of the horizontal axis
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    x_range: Option<(f64, f64)>,
    /// The ends of the vertical axis, or of a map's colour scale
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    y_range: Option<(f64, f64)>,
    /// The label of the horizontal axis. In any label, _{b} is a subscript and ^{2} a superscript
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    x_label: Option<String>,
    /// The label of the vertical axis, or of a map's colour scale
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    y_label: Option<String>,
    /// The title above the figure. An empty one removes it [default: the settings that all curves share]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    #[command(flatten)]
    selection: Selection,
    /// Add this formula as a dashed line. A label for the legend may follow a colon. You can repeat the flag
    #[arg(long, value_name = "FORMULA[:LABEL]", allow_hyphen_values = true)]
    guide: Vec<String>,
    /// Let formulas use the columns of this table too, such as fit's tau_b. It has one row for each state point
    #[arg(long, value_name = "TABLE")]
    join: Option<PathBuf>,
    /// Add the values of these columns to each curve's entry in the legend
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    legend: Vec<String>,
    /// Give your own text to the legend's entry for the curves that meet a condition, as in beta_j=3:cold. You can repeat the flag
    #[arg(long, value_name = "CONDITION:TEXT", allow_hyphen_values = true)]
    name: Vec<String>,
    /// Draw the rows of this table over the curves, as open symbols
    #[arg(long, value_name = "TABLE")]
    points: Option<PathBuf>,
    /// The formula for the horizontal position of the --points [default: that of --x]
    #[arg(long, value_name = "FORMULA", requires = "points", allow_hyphen_values = true)]
    points_x: Option<String>,
    /// The legend's entry for the --points
    #[arg(long, value_name = "TEXT", default_value = "reference", allow_hyphen_values = true)]
    points_label: String,
    /// The colours of maps, and of five or more curves
    #[arg(long, default_value = "viridis", value_parser = ["viridis", "cividis", "plasma", "magma"])]
    palette: String,
    /// Show only a square of a map, with this side in σ. It is centred where most sites have been visited at the last time
    #[arg(long, value_name = "SIDE", value_parser = positive)]
    zoom: Option<f64>,
    /// The width of the whole figure in millimetres, and if you like its height. One column of a journal is about 86 wide
    #[arg(long, value_name = "WIDTH[:HEIGHT]", value_parser = figure_size)]
    figure_size: Option<(f64, Option<f64>)>,
    /// The size of the text, in points [default: 8 with --figure-size, and otherwise 9.75]
    #[arg(long, value_name = "POINTS", value_parser = positive)]
    font_size: Option<f64>,
    /// Where the legend goes. The corners are those of the first panel [default: below with --figure-size, and otherwise right]
    #[arg(long, value_name = "PLACE", value_parser = LEGEND_PLACES.map(|(name, _)| name))]
    legend_at: Option<String>,
    /// Mark the panels with the letters (a), (b) and so on
    #[arg(long)]
    letters: bool,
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
        options.panels = self.panels;
        options.names = self.name;
        options.legend_at =
            LEGEND_PLACES.iter().find(|(name, _)| Some(*name) == self.legend_at.as_deref()).map(|place| place.1);
        options.letters = self.letters;
        options.width = self.figure_size.map(|(width, _)| width);
        options.height = self.figure_size.and_then(|(_, height)| height);
        options.font_size = self.font_size;
        let picture = facil_plot::draw(&table, &options, format)?;
        caller.warn(picture.warnings);
        self.output.bytes(caller, &figure::ENDINGS, picture.bytes)
    }
}
