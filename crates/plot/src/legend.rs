//! Which pen each curve gets, and the legend that says so.
//!
//! The first column in which curves differ chooses the colour. The others, and the formula where
//! several share a panel, choose the dashes and markers. So no two curves of a panel have the same pen.

use std::collections::BTreeSet;

use facil_advice::flags::{NAME, WHERE};
use facil_table::internal::{Data, Formula, alike, rows_meeting};
use facil_table::{Cell, Group};

use crate::colours::{self, INK};
use crate::svg::Pen;
use crate::{Error, Options, labels};

/// A legend lists at most this many colours, and as many kinds of dashes.
const MAX_ENTRIES: usize = 14;

pub(crate) struct Legend {
    /// The columns that differ between curves; the one for colour comes first.
    varying: Vec<String>,
    colours: Vec<(Vec<Cell>, String)>,
    styles: Vec<Vec<Cell>>,
    /// How many formulas share a panel.
    formulas: usize,
    markers: Option<bool>,
    pub entries: Vec<(Pen, String)>,
    /// What all curves have in common.
    pub common: String,
    pub warnings: Vec<String>,
}

/// The colour of each of some `values` of the column `name`, which are in rising order.
fn colours_of(name: Option<&str>, values: &[Group], options: &Options) -> Result<Vec<String>, Error> {
    let gradient = colours::gradient(&options.palette)?;
    let count = values.len();
    let of_dynamics = |value: &Group| colours::of_dynamics(&value.key[0].1.to_string());
    Ok(match name {
        Some("dynamics") if let Some(own) = values.iter().map(of_dynamics).collect() => own,
        Some("beta_j") => (0..count).map(|rank| colours::of_temperature(rank, count, gradient)).collect(),
        Some("temperature" | "kt") => {
            (0..count).rev().map(|rank| colours::of_temperature(rank, count, gradient)).collect()
        }
        _ => (0..count).map(|place| colours::of_curve(place, count, gradient)).collect(),
    })
}

/// A name that the user gives to some curves.
struct OwnName<'a> {
    condition: &'a str,
    text: &'a str,
    /// The rows that meet the condition, in order.
    rows: Vec<usize>,
    is_used: bool,
}

/// Finds the words of the legend's entries.
struct Wording<'a> {
    data: &'a Data<'a>,
    curves: &'a [Group],
    names: Vec<OwnName<'a>>,
}

impl<'a> Wording<'a> {
    fn new(data: &'a Data<'a>, curves: &'a [Group], options: &'a Options) -> Result<Self, Error> {
        let mut names = Vec::new();
        for name in &options.names {
            let Some((condition, text)) = name.split_once(':') else {
                return Err(Error::Request(format!(
                    "{} is not of the form CONDITION:TEXT, such as beta_j=3:cold",
                    NAME.says(name)
                )));
            };
            let mut rows = rows_meeting(data, condition)?;
            rows.sort_unstable();
            names.push(OwnName { condition, text, rows, is_used: false });
        }
        Ok(Self { data, curves, names })
    }

    /// The words for the curves whose first rows these are, by their cells in some `columns`. A cell that their table lacks is left
    /// out. If that leaves nothing, the name of their file stands in.
    fn words(&mut self, rows: &[usize], columns: &[&str]) -> Vec<String> {
        if columns.is_empty() && self.curves.len() > 1 {
            return Vec::new();
        }
        let is_for_them = |name: &&mut OwnName| rows.iter().all(|row| name.rows.binary_search(row).is_ok());
        if let Some(name) = self.names.iter_mut().find(is_for_them) {
            name.is_used = true;
            return vec![name.text.into()];
        }
        let data = self.data;
        let is_facils = data.cell("beta_j", rows[0]) != &Cell::Empty;
        let mut words = Vec::new();
        for &name in columns {
            let cell = data.cell(name, rows[0]);
            let is_lacking = *cell == Cell::Empty && !(is_facils && facil_table::default_cell(name) != Cell::Empty);
            if !is_lacking {
                let others = self.curves.iter().map(|curve| data.cell(name, curve.rows[0]));
                words.push(labels::setting_among(data.table, name, cell, others));
            }
        }
        if words.is_empty() && !columns.is_empty() {
            let table = data.table.select(&rows[..1]);
            let table = table.labelled(&["file".into()]);
            words.extend(table.column("file").map(|file| table.cell(0, file).to_string()));
        }
        words
    }

    fn warnings(&self) -> Vec<String> {
        let unused = self.names.iter().filter(|name| !name.is_used);
        unused
            .map(|name| {
                format!("{NAME} names no curve, as no entry of the legend stands only for rows with {}", name.condition)
            })
            .collect()
    }
}

impl Legend {
    pub fn new(
        data: &Data,
        curves: &[Group],
        shared: &[&Formula],
        markers: bool,
        by: &[String],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut varying = Vec::new();
        let mut common = Vec::new();
        for (place, (name, cell)) in curves[0].key.iter().enumerate() {
            if curves.iter().any(|curve| curve.key[place].1 != *cell) {
                varying.push(name.clone());
            } else if labels::is_worth_saying(name, cell) && !name.starts_with("phonon") {
                common.push(labels::setting_among(data.table, name, cell, []));
            }
        }
        // A panel's title gives its value, so the pens are free to tell apart the curves within it.
        let panel_column = options.panels.as_ref().and_then(|name| data.table.column(name));
        if varying.len() > 1 && panel_column.is_some() {
            varying.retain(|name| data.table.column(name) != panel_column);
        }
        let rank = |name: &String| {
            let mut firsts = by.iter().map(String::as_str).chain(["t", "beta_j"]);
            firsts.position(|first| data.table.column(first) == data.table.column(name))
        };
        varying.sort_by_key(|name| rank(name).unwrap_or(usize::MAX));
        let names: Vec<&str> = varying.iter().map(String::as_str).collect();
        let (first, rest) = names.split_at(names.len().min(1));
        let [by_colour, by_style] =
            [first, rest].map(|names| data.table.split(curves.iter().map(|curve| curve.rows[0]), names));
        let cells = |group: &Group| group.key.iter().map(|(_, cell)| cell.clone()).collect::<Vec<_>>();
        let colours = colours_of(first.first().copied(), &by_colour, options)?;
        let mut legend = Self {
            colours: by_colour.iter().map(cells).zip(colours).collect(),
            styles: by_style.iter().map(cells).collect(),
            varying: varying.clone(),
            formulas: shared.len(),
            markers: markers.then_some(true),
            entries: Vec::new(),
            common: common.join(", "),
            warnings: Vec::new(),
        };
        let mut unsaid = BTreeSet::new();
        let mut wording = Wording::new(data, curves, options)?;
        // Where each colour belongs to one curve, one entry can say all about that curve.
        let has_entry_for_each_curve = by_colour.len() == curves.len() && by_style.len() > 1 && shared.len() == 1;
        for (index, group) in by_colour.iter().enumerate().step_by(by_colour.len().div_ceil(MAX_ENTRIES)) {
            let (pen, mut words) = if has_entry_for_each_curve {
                (legend.pen(data, group.rows[0], 0), wording.words(&group.rows, &names))
            } else {
                (legend.pen_of(&legend.colours[index].1, 0), wording.words(&group.rows, first))
            };
            for name in &options.legend {
                let formula = data.formula(name)?;
                let values = group.rows.iter().map(|&row| data.value(&formula, row)).collect::<Result<Vec<_>, _>>()?;
                if values.iter().all(|value| *value == values[0]) {
                    words.extend(values[0].map(|value| labels::setting(name, &value.into())));
                } else if unsaid.insert(name) {
                    legend.warnings.push(format!(
                        "the legend leaves out {name}, as curves of one colour differ in it; draw fewer with {WHERE}"
                    ));
                }
            }
            legend.add(pen, &words);
        }
        if !has_entry_for_each_curve {
            let kinds = by_style.iter().flat_map(|group| shared.iter().map(move |formula| (group, formula)));
            for (style, (group, formula)) in kinds.enumerate().take(MAX_ENTRIES) {
                let mut words = Vec::from_iter((shared.len() > 1).then(|| labels::symbol(formula, data.table)));
                if !rest.is_empty() {
                    words.extend(wording.words(&group.rows, rest));
                }
                legend.add(
                    if varying.is_empty() { legend.pen(data, 0, style) } else { legend.pen_of(INK, style) },
                    &words,
                );
            }
        }
        legend.warnings.extend(wording.warnings());
        Ok(legend)
    }

    fn add(&mut self, pen: Pen, words: &[String]) {
        if !words.is_empty() {
            self.entries.push((pen, words.join(", ")));
        }
    }

    /// The pen of a guide, with dashes that no curve and no other guide has.
    pub fn guide(&self, index: usize) -> Pen {
        Pen { style: self.styles.len() * self.formulas + index, ..Pen::thin() }
    }

    fn pen_of(&self, colour: &str, style: usize) -> Pen {
        Pen { colour: colour.into(), style, width: 1.6, line: true, markers: self.markers }
    }

    /// The pen for a row of `data` and the `formula`th of its panel. A row that matches no curve is drawn in ink.
    pub fn pen(&self, data: &Data, row: usize, formula: usize) -> Pen {
        if self.varying.is_empty() {
            return self.pen_of(&colours::of_curve(formula % 4, 4, colorous::VIRIDIS), formula);
        }
        let matches = |names: &[String], cells: &[Cell], same: fn(&Cell, &Cell) -> bool| {
            names.iter().zip(cells).all(|(name, cell)| same(cell, data.cell(name, row)))
        };
        let tests = [PartialEq::eq, alike];
        let colour = tests
            .iter()
            .find_map(|&same| self.colours.iter().find(|(cells, _)| matches(&self.varying[..1], cells, same)));
        let style = tests
            .iter()
            .find_map(|&same| self.styles.iter().position(|cells| matches(&self.varying[1..], cells, same)));
        self.pen_of(colour.map_or(INK, |found| &found.1), style.unwrap_or(0) * self.formulas + formula)
    }
}
