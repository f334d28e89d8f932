//! Which pen each curve gets, and the legend that says so.
//!
//! The first column in which curves differ chooses the colour. The others, and the formula where
//! several share a panel, choose the dashes and markers.

use facil_table::internal::{Data, Formula, alike};
use facil_table::{Cell, Group};

use crate::colours::{self, INK};
use crate::svg::Pen;
use crate::{Error, Options, labels};

/// A longer run of colours lists only some.
const MAX_COLOURS: usize = 14;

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
}

impl Legend {
    pub fn new(
        data: &Data,
        groups: &[Group],
        shared: &[&Formula],
        markers: bool,
        by: &[String],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut varying = Vec::new();
        let mut common = Vec::new();
        for (place, (name, cell)) in groups[0].key.iter().enumerate() {
            if groups.iter().any(|group| group.key[place].1 != *cell) {
                varying.push(name.clone());
            } else if labels::is_worth_saying(name, cell) && !name.starts_with("phonon") {
                common.push(labels::setting_among(data.table, name, cell, []));
            }
        }
        let rank = |name: &String| {
            let mut firsts = by.iter().map(String::as_str).chain(["t", "beta_j"]);
            firsts.position(|first| data.table.column(first) == data.table.column(name))
        };
        varying.sort_by_key(|name| rank(name).unwrap_or(usize::MAX));
        let names: Vec<&str> = varying.iter().map(String::as_str).collect();
        let (first, rest) = names.split_at(names.len().min(1));
        let distinct = |names| data.table.split(groups.iter().map(|group| group.rows[0]), names);
        let cells = |group: &Group| group.key.iter().map(|(_, cell)| cell.clone()).collect::<Vec<_>>();
        let word = |(name, cell): &(String, Cell)| {
            labels::setting_among(data.table, name, cell, groups.iter().map(|group| data.cell(name, group.rows[0])))
        };
        let words = |group: &Group| group.key.iter().map(word).collect::<Vec<_>>();
        let by_colour = distinct(first);
        let by_style = distinct(rest);
        let gradient = colours::gradient(&options.palette)?;
        let own_colour = |group: &Group| colours::of_dynamics(&group.key[0].1.to_string());
        let own_colours: Option<Vec<String>> =
            if first == ["dynamics"] { by_colour.iter().map(own_colour).collect() } else { None };
        let in_turn =
            || (0..by_colour.len()).map(|place| colours::of_curve(place, by_colour.len(), gradient)).collect();
        let mut legend = Self {
            colours: by_colour.iter().map(cells).zip(own_colours.unwrap_or_else(in_turn)).collect(),
            styles: by_style.iter().map(cells).collect(),
            varying: varying.clone(),
            formulas: shared.len(),
            markers: markers.then_some(true),
            entries: Vec::new(),
            common: common.join(", "),
        };
        for (index, group) in by_colour.iter().enumerate().step_by(by_colour.len().div_ceil(MAX_COLOURS)) {
            let mut words = words(group);
            for name in &options.legend {
                let value = data.value(&data.formula(name)?, group.rows[0])?;
                words.extend(value.map(|value| labels::setting(name, &value.into())));
            }
            legend
                .entries
                .extend((!words.is_empty()).then(|| (legend.pen_of(&legend.colours[index].1, 0), words.join(", "))));
        }
        for (style, (group, formula)) in
            by_style.iter().flat_map(|group| shared.iter().map(move |f| (group, f))).enumerate().take(8)
        {
            let words: Vec<String> = (shared.len() > 1)
                .then(|| labels::symbol(formula, data.table))
                .into_iter()
                .chain(words(group))
                .collect();
            let pen = if varying.is_empty() { legend.pen(data, 0, style) } else { legend.pen_of(INK, style) };
            legend.entries.extend((!words.is_empty()).then(|| (pen, words.join(", "))));
        }
        Ok(legend)
    }

    /// The pen of a guide, with dashes that no curve has, as long as there are such.
    pub fn guide(&self, index: usize) -> Pen {
        Pen { style: 1 + (self.styles.len() * self.formulas - 1 + index) % 3, ..Pen::thin() }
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
