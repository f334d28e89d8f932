//! From tables to figures: curves and maps, as SVG, PDF, PNG or GIF. No system font is needed.

mod chain;
mod chart;
mod colours;
mod curves;
mod declared;
mod defaults;
mod distribution;
mod grouping;
mod key;
mod labels;
mod legend;
mod maps;
mod page;
mod pdf;
mod raster;
mod scale;
mod svg;

use facil_advice::Causes;
use facil_advice::flags::{GUIDE, JOIN, LEGEND_AT, NAME, PANELS, POINTS, TOGETHER, WHERE, ZOOM};
use facil_table::internal::{Data, QueryError, tokens};
use facil_table::{Group, Table};

/// Why a figure cannot be drawn.
///
/// ```
/// # use facil_plot::*;
/// # let mut table = facil_table::Table::new(["t", "cb"]);
/// # table.push([1.0.into(), 0.9.into()]);
/// # table.push([10.0.into(), 0.2.into()]);
/// let mut options = Options::default();
/// options.conditions = vec!["t>100".into()];
/// // The table ends at t = 10.
/// assert!(matches!(draw(&table, &options, Format::Svg), Err(Error::Table(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The table does not hold what the figure needs.
    #[error(transparent)]
    Table(#[from] facil_table::Error),
    /// The options are at fault.
    #[error("{0}")]
    Request(String),
    /// The picture could not be encoded.
    #[error("the picture cannot be rendered: {0}")]
    Render(String),
}

impl From<QueryError> for Error {
    fn from(error: QueryError) -> Self {
        match error {
            QueryError::Table(error) => Self::Table(error),
            QueryError::Request(cause) => Self::Request(cause),
        }
    }
}

/// The kind of file.
///
/// ```
/// # use facil_plot::*;
/// # let mut table = facil_table::Table::new(["t", "cb"]);
/// # table.push([1.0.into(), 0.9.into()]);
/// # table.push([10.0.into(), 0.2.into()]);
/// assert!(draw(&table, &Options::default(), Format::Pdf)?.bytes.starts_with(b"%PDF"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Vector graphics.
    Svg,
    /// Pixels.
    Png,
    /// An animation in `t`.
    Gif,
    /// Vector graphics for print, with the font embedded.
    Pdf,
}

/// What is asked of one axis. What is left out follows from the data.
///
/// ```
/// # use facil_plot::*;
/// # let mut table = facil_table::Table::new(["t", "cb"]);
/// # table.push([1.0.into(), 0.9.into()]);
/// # table.push([10.0.into(), 0.2.into()]);
/// let mut options = Options::default();
/// options.x_axis.label = Some("lag".into());
/// assert!(String::from_utf8(draw(&table, &options, Format::Svg)?.bytes)?.contains("lag"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Axis {
    /// Whether it is logarithmic.
    pub log: Option<bool>,
    /// Its ends.
    pub range: Option<(f64, f64)>,
    /// Its label, in which `_{…}` and `^{…}` lower and raise text.
    pub label: Option<String>,
}

/// What to draw. What is left out follows from the table's columns.
///
/// ```
/// # use facil_plot::*;
/// # let mut table = facil_table::Table::new(["t", "cb"]);
/// # table.push([1.0.into(), 0.9.into()]);
/// # table.push([10.0.into(), 0.2.into()]);
/// let mut options = Options::default();
/// options.title = Some("Quench".into());
/// assert!(String::from_utf8(draw(&table, &options, Format::Svg)?.bytes)?.contains("Quench"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The formula of the horizontal axis.
    pub x: Option<String>,
    /// The formulas to draw.
    pub y: Vec<String>,
    /// Whether they share one panel.
    pub together: bool,
    /// The horizontal axis.
    pub x_axis: Axis,
    /// The vertical axis, or a map's colour scale.
    pub y_axis: Axis,
    /// A title.
    pub title: Option<String>,
    /// Columns that tell curves apart, beside the state point.
    pub by: Vec<String>,
    /// Conditions that rows must meet, such as `beta_j<3`.
    pub conditions: Vec<String>,
    /// Formulas to draw dashed, each with an optional `:label`.
    pub guides: Vec<String>,
    /// Further columns, in one row for each state point.
    pub join: Option<Table>,
    /// Columns whose values the legend adds to each curve.
    pub legend: Vec<String>,
    /// Points to lay over the curves.
    pub points: Option<Table>,
    /// Their horizontal position, if its formula is not `x`.
    pub points_x: Option<String>,
    /// Their entry in the legend.
    pub points_label: String,
    /// `viridis`, which is the default, `cividis`, `plasma` or `magma`.
    pub palette: String,
    /// The side of the square that a map is cut down to.
    pub zoom: Option<f64>,
    /// A column whose values each get their own panels.
    pub panels: Option<String>,
    /// Names for the legend, each written `CONDITION:TEXT`. An entry whose rows all meet the condition takes the text.
    pub names: Vec<String>,
    /// Where the legend goes. By default that is right of the panels, or below them if the figure has a width.
    pub legend_at: Option<LegendPlace>,
    /// Whether the panels get the letters (a), (b) and so on.
    pub letters: bool,
    /// The width of the whole figure, in millimetres.
    pub width: Option<f64>,
    /// Its height, in millimetres. That of a figure of maps follows from its width.
    pub height: Option<f64>,
    /// The size of its text, in points. With a width, the default is 8.
    pub font_size: Option<f64>,
}

/// Where the legend of a figure of curves goes. The four corners are those of the first panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LegendPlace {
    /// Right of the panels.
    Right,
    /// Below the panels, in columns.
    Below,
    /// In the top left corner.
    TopLeft,
    /// In the top right corner.
    TopRight,
    /// In the bottom left corner.
    BottomLeft,
    /// In the bottom right corner.
    BottomRight,
    /// Nowhere.
    Hidden,
}

/// A finished file, and warnings about what it leaves out.
///
/// ```
/// # use facil_plot::*;
/// # let mut table = facil_table::Table::new(["t", "cb"]);
/// # table.push([1.0.into(), 0.9.into()]);
/// # table.push([10.0.into(), 0.2.into()]);
/// let mut options = Options::default();
/// options.zoom = Some(5.0);
/// let picture: Picture = draw(&table, &options, Format::Svg)?;
/// assert!(picture.warnings[0].contains("has no effect on curves"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// The file's contents.
    pub bytes: Vec<u8>,
    /// One line for each warning.
    pub warnings: Vec<String>,
}

/// The rows of a table that meet conditions such as `kappa=1/2` or `t<tau_arr`.
pub fn select(table: &Table, conditions: &[String]) -> Result<Table, Error> {
    Ok(table.select(&chosen_rows(table, None, conditions)?.rows))
}

fn chosen_rows<'a>(table: &'a Table, join: Option<&'a Table>, conditions: &[String]) -> Result<Data<'a>, Error> {
    let data = Data::new(table, join)?.narrowed(conditions)?;
    if data.rows.is_empty() {
        // A condition on a joined column fails where the join does.
        require_match(&Data::new(table, join)?, &[])?;
        return Err(table.error(&format!("no row meets the conditions of {WHERE}")).into());
    }
    Ok(data)
}

/// The curves whose rows no row of the joined table matches. The columns `by` tell curves apart.
fn unmatched_curves(data: &Data, by: &[String]) -> Vec<Group> {
    let names: Vec<&str> = data.table.state_columns().iter().copied().chain(by.iter().map(String::as_str)).collect();
    data.table.split(data.unmatched_rows(), &names)
}

/// Refuses a joined table that matches none of the rows in use.
fn require_match(data: &Data, by: &[String]) -> Result<(), Error> {
    match unmatched_curves(data, by).first() {
        Some(first) if data.unmatched_rows().len() == data.rows.len() => Err(Error::Request(format!(
            "no row of {JOIN} matches a row to draw, such as those of {first}; the two tables must agree in the state \
             point, and in any other label that they share"
        ))),
        _ => Ok(()),
    }
}

/// A warning if some curves cannot be drawn, since an axis needs a joined column that they lack.
fn doubt_about_join(data: &Data, options: &Options) -> Option<String> {
    let joined = options.join.as_ref()?;
    let mut names = options.x.iter().chain(&options.y).flat_map(|formula| tokens(formula));
    let name = names.find(|name| joined.column(name).is_some() && data.table.column(name).is_none())?;
    let cause = format!("no row of {JOIN} matches some rows, so they have no {name} and are left out");
    let mut warnings = Vec::new();
    let mut causes = Causes::default();
    for curve in unmatched_curves(data, &options.by) {
        causes.warn(&mut warnings, curve, "", &cause);
    }
    warnings.pop()
}

fn figure_of_curves(data: &Data, options: &Options, warnings: &mut Vec<String>) -> Result<curves::Figure, Error> {
    // The figure that the columns call for is chosen before `file` or `block` joins them.
    let usual = defaults::choose(data.table);
    let ends = chain::ends_of_steps(data, options, &usual);
    let (table, usual) = ends.as_ref().map_or((data.table, &usual), |(ends, usual)| (ends, usual));
    let data = chosen_rows(table, options.join.as_ref(), &options.conditions)?;
    let by = grouping::with_dividers(&data, options, usual, warnings)?;
    let table = &*table.labelled(&by);
    let mut data = chosen_rows(table, options.join.as_ref(), &options.conditions)?;
    let x = data.formula(options.x.as_ref().unwrap_or(&usual.x))?;
    let axis = grouping::swept_setting(&data, &x).filter(|_| !by.iter().any(|name| name == "start"));
    let joined = axis.map(|axis| table.with_branches_joined(&data.rows, axis));
    data.table = joined.as_deref().unwrap_or(table);
    curves::Figure::new(&data, options, usual, &by, warnings)
}

/// Draws a table of sites or separations as maps, one of avalanches as distributions, and any other as curves.
pub fn draw(table: &Table, options: &Options, format: Format) -> Result<Picture, Error> {
    let table = &*table.labelled(&options.by);
    let data = chosen_rows(table, options.join.as_ref(), &options.conditions)?;
    let animated = format == Format::Gif;
    require_match(&data, &options.by)?;
    let mut warnings = Vec::from_iter(doubt_about_join(&data, options));
    if distribution::has_avalanches(table) {
        let bins = distribution::in_bins(&data, options, &mut warnings)?;
        let y = if options.x.is_some() { options.y.clone() } else { Vec::new() };
        let picture = draw(&bins, &Options { y, conditions: Vec::new(), ..options.clone() }, format)?;
        return Ok(Picture { warnings: [warnings, picture.warnings].concat(), ..picture });
    }
    let plane = maps::Plane::of(table).filter(|_| options.x.is_none());
    let is_map = plane.is_some();
    let of_curves = [
        (GUIDE, !options.guides.is_empty()),
        (POINTS, options.points.is_some()),
        (TOGETHER, options.together),
        (PANELS, options.panels.is_some()),
        (NAME, !options.names.is_empty()),
        (LEGEND_AT, options.legend_at.is_some()),
    ];
    let unused = if is_map { &of_curves[..] } else { &[(ZOOM, options.zoom.is_some())] };
    let kind = if is_map { "maps" } else { "curves" };
    warnings.extend(
        unused.iter().filter(|flag| flag.1).map(|flag| format!("{} has no effect on {kind}; leave it out", flag.0)),
    );
    let frames = if let Some(plane) = plane {
        maps::draw(&data, plane, options, animated, &mut warnings)?
    } else {
        chart::draw(&figure_of_curves(&data, options, &mut warnings)?, options, animated)?
    };
    if format != Format::Svg {
        warnings.extend(raster::missing_letters(&frames[0]));
    }
    let bytes = match format {
        Format::Svg => frames.concat().into_bytes(),
        Format::Pdf => pdf::pdf(&frames[0])?,
        Format::Png => raster::png(&frames[0], options.width.is_some())?,
        Format::Gif => raster::gif(&frames)?,
    };
    Ok(Picture { bytes, warnings })
}
