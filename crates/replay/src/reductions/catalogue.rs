//! All built-in observables, and the choice among those and a user's own.

use std::sync::LazyLock;

use facil_table::internal::common_columns;

use super::custom::CustomObservable;
use super::observable::Observable;
use super::{chi4, g4, mean, others, s4};
use crate::column::Column;
use crate::quantities::Quantity;
use crate::{Error, quantities};

/// These head the catalogue, and a user's observable cannot take their names. Any other built-in name may already be that of
/// a user's observable in an older program, so it stays free.
const RESERVED: [&str; 12] = [
    "cb",
    "fs",
    "msd",
    "persistence",
    "density",
    "chi4_persistence",
    "chi4_cb",
    "alpha2",
    "s4",
    "van_hove",
    "cluster_size",
    "largest_cluster",
];
/// The first so many are the default columns.
const DEFAULTS: usize = 5;

/// Each makes an observable of any quantity.
const REDUCTIONS: [fn(&Quantity) -> Observable; 6] =
    [mean::of, chi4::of, s4::of, g4::in_rings, g4::fourfold_part, g4::in_plane];

/// All but the mean, which comes first.
fn patterns_of(quantity: &Quantity) -> impl Iterator<Item = Observable> {
    REDUCTIONS[1..].iter().map(move |reduce| reduce(quantity))
}

static ALL: LazyLock<Vec<Observable>> = LazyLock::new(|| {
    let mut all = others::all();
    let quantities = quantities::all();
    for reduce in REDUCTIONS {
        all.extend(quantities.iter().map(reduce));
    }
    // The usual S₄ is that of persistence, so it also has a short name.
    if let Some(mut usual) = all.iter().find(|observable| observable.column.name == "s4_persistence").cloned() {
        usual.column.name = "s4".into();
        usual.column.symbol = "S_{4}".into();
        all.push(usual);
    }
    all.sort_by_key(|observable| {
        RESERVED.iter().position(|name| *name == observable.column.name).unwrap_or(RESERVED.len())
    });
    all
});

/// The name and the definition of every observable.
pub fn observables() -> impl Iterator<Item = (&'static str, &'static str)> {
    columns().map(|column| (column.name.as_str(), column.about.as_str()))
}

/// What each built-in observable declares.
pub fn columns() -> impl Iterator<Item = &'static Column> {
    ALL.iter().map(|observable| &observable.column)
}

/// What the built-in observable of this `name` declares.
pub fn column(name: &str) -> Option<&'static Column> {
    columns().find(|column| column.name == name)
}

/// What the column `name` declares, if it is a reduction such as the χ₄ of a quantity that is not built in.
pub fn users_reduction(name: &str) -> Option<Column> {
    let (_, stem) = name.split_once('_')?;
    if column(name).is_some() || name.ends_with("_err") || !stem.starts_with(|c: char| c.is_ascii_lowercase()) {
        return None;
    }
    // Only the declarations are wanted, so the quantity needs no values.
    let quantity = Quantity::new(Column::new(stem, stem, ""), |_| Vec::new());
    patterns_of(&quantity).map(|reduction| reduction.column).find(|column| column.name == name)
}

/// The observables of one table.
#[derive(Default)]
struct Chosen(Vec<Observable>);

impl Chosen {
    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|observable| observable.column.name == name)
    }

    fn add(&mut self, observable: Observable) -> Result<(), Error> {
        if let Some(other) = self.0.iter().find(|other| other.column.axis != observable.column.axis) {
            let (first, second) = (&other.column.name, &observable.column.name);
            return Err(Error::Request(format!("{first} and {second} need different rows; ask for them apart")));
        }
        self.0.push(observable);
        Ok(())
    }
}

fn name_is_taken(name: &str) -> Error {
    Error::Request(format!("{name} is the name of another column; choose a new one"))
}

/// Refuses a user's name that no table can take.
fn require_free(name: &str) -> Result<(), Error> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_');
    if !is_plain {
        return Err(Error::Request(format!(
            "the name {name:?} must start with a small letter, and go on with those, digits and underscores"
        )));
    }
    let taken = [&RESERVED[..], common_columns(), &["t", "replica", "replicas", "seed"]].concat();
    if name.ends_with("_err") || taken.contains(&name) { Err(name_is_taken(name)) } else { Ok(()) }
}

/// The observables with these `names`, and then the means of the `custom` ones. With neither, they are the default ones.
///
/// The `names` can include reductions of a custom quantity, and a user's name wins over a built-in one. If such a reduction
/// has an axis, the rows leave no place for the means of quantities.
pub(crate) fn choose(names: &[String], custom: &[CustomObservable]) -> Result<Vec<Observable>, Error> {
    if names.is_empty() && custom.is_empty() {
        return Ok(ALL[..DEFAULTS].to_vec());
    }
    let mut of_users = Vec::new();
    for (place, own) in custom.iter().enumerate() {
        require_free(own.name)?;
        if custom[..place].iter().any(|earlier| earlier.name == own.name) {
            return Err(name_is_taken(own.name));
        }
        of_users.push(own.mean.clone());
    }
    of_users.extend(custom.iter().filter_map(|own| own.quantity.as_ref()).flat_map(patterns_of));
    let known = || of_users.iter().chain(ALL.iter());
    let mut chosen = Chosen::default();
    for name in names {
        let Some(found) = known().find(|observable| observable.column.name == *name) else {
            let known: Vec<_> = known().map(|observable| observable.column.name.as_str()).collect();
            return Err(Error::Request(format!("{name:?} is not an observable; choose from {}", known.join(", "))));
        };
        if !chosen.has(name) {
            chosen.add(found.clone())?;
        }
    }
    let has_users_axis = of_users.iter().any(|own| own.column.axis.is_some() && chosen.has(&own.column.name));
    for own in custom {
        let is_left_out = has_users_axis && own.quantity.is_some();
        if !is_left_out && !chosen.has(own.name) {
            chosen.add(own.mean.clone())?;
        }
    }
    Ok(chosen.0)
}
