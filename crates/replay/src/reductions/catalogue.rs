//! All built-in observables, and the choice among those and a user's own.

use std::sync::LazyLock;

use facil_table::internal::common_columns;

use super::custom::{CustomObservable, Function};
use super::observable::Observable;
use super::{chi4, mean, others, s4};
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
const REDUCTIONS: [fn(&Quantity) -> Observable; 3] = [mean::of, chi4::of, s4::of];

fn reductions_of(quantity: &Quantity) -> [Observable; REDUCTIONS.len()] {
    REDUCTIONS.map(|reduce| reduce(quantity))
}

static ALL: LazyLock<Vec<Observable>> = LazyLock::new(|| {
    let mut all = others::all();
    for reduce in REDUCTIONS {
        all.extend(quantities::all().iter().map(reduce));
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

/// What the column `name` declares, if it is the χ₄ or the S₄ of a quantity that is not built in.
pub fn users_reduction(name: &str) -> Option<Column> {
    let (_, stem) = name.split_once('_').filter(|_| column(name).is_none() && !name.ends_with("_err"))?;
    // Only the declarations are wanted, so the quantity needs no values.
    let quantity = Quantity::new(Column::new(stem, stem, ""), |_| Vec::new());
    let is_name = stem.starts_with(|c: char| c.is_ascii_lowercase());
    reductions_of(&quantity).into_iter().map(|reduction| reduction.column).find(|column| is_name && column.name == name)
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

/// The observables with these `names`, and then the `custom` ones. With neither, they are the default ones. The `names` can
/// include reductions of a custom quantity, which then take the place of its mean.
pub(crate) fn choose(names: &[String], custom: &[CustomObservable]) -> Result<Vec<Observable>, Error> {
    if names.is_empty() && custom.is_empty() {
        return Ok(ALL[..DEFAULTS].to_vec());
    }
    let mut of_users = Vec::new();
    let mut unnamed = Vec::new();
    for (place, own) in custom.iter().enumerate() {
        require_free(own.name)?;
        if custom[..place].iter().any(|earlier| earlier.name == own.name) {
            return Err(name_is_taken(own.name));
        }
        match &own.function {
            Function::Number(observable) => unnamed.push(observable.clone()),
            Function::Quantity(quantity) => {
                let reductions = reductions_of(quantity);
                if !reductions.iter().any(|reduction| names.contains(&reduction.column.name)) {
                    unnamed.push(mean::of(quantity));
                }
                of_users.extend(reductions);
            }
        }
    }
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
    for observable in unnamed {
        if chosen.has(&observable.column.name) {
            return Err(name_is_taken(&observable.column.name));
        }
        chosen.add(observable)?;
    }
    Ok(chosen.0)
}
