//! Which rows make one curve.

use facil_advice::flags::BY;
use facil_table::{Error, Group, Table};

/// What a warning calls a group. That is nothing if it is the whole table.
pub(crate) fn place(group: &Group) -> String {
    if group.key.is_empty() { String::new() } else { group.to_string() }
}

/// The cause of an error, behind the group that it is about.
pub(crate) fn about(group: &Group, cause: &str) -> String {
    if group.key.is_empty() { cause.into() } else { format!("{group}: {cause}") }
}

/// A group's rows, replica by replica.
pub(crate) fn replicas(table: &Table, group: &Group) -> Vec<Group> {
    let by: &[&str] = if table.column("replica").is_some() { &["seed", "replica"] } else { &[] };
    table.split(group.rows.iter().copied(), by)
}

/// Refuses a group that is several curves of one of the `values` against `x`, and gives a warning if it may be.
pub(crate) fn check(
    table: &Table,
    group: &Group,
    by: &[String],
    x: &str,
    values: &[&str],
) -> Result<Option<String>, Error> {
    // A time may be measured twice at one temperature.
    let repeats = x != "t" && x != "q";
    let x = table.require(x)?;
    let replicas = replicas(table, group);
    let columns = values.iter().filter_map(|name| table.column(name));
    let pairs = columns.flat_map(|y| replicas.iter().map(move |replica| (y, replica)));
    let dividers = pairs.filter_map(|(y, replica)| table.divider(&replica.rows, x, y, repeats));
    let Some(divider) = dividers.min_by_key(|divider| !divider.certain) else { return Ok(None) };
    let name = divider.name.as_str();
    let flag = BY.says(by.iter().map(String::as_str).chain([name]).collect::<Vec<_>>().join(","));
    if let Some(doubt) = table.doubt_about_families(&group.rows).filter(|_| divider.certain && name == "file") {
        return Err(table.error(&about(group, &format!("the files cannot be pooled: {doubt}"))));
    } else if divider.certain {
        let sign = match name {
            "file" => "the files hold different curves".into(),
            "block" => format!("{} starts over, so there are several curves", table.columns()[x]),
            _ => format!("the column {name} tells several curves apart"),
        };
        return Err(table.error(&about(group, &format!("{sign}; fit each on its own with {flag}"))));
    }
    Ok(Some(format!("rows that differ in {name} are fitted as one curve; {flag} keeps them apart")))
}
