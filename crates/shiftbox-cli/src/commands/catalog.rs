use crate::Context;
use crate::failure::Outcome;
use crate::render::Format;
use shiftbox::{Analysis, CatalogEntry, Value};

pub(crate) fn run(context: &mut Context) -> Outcome {
    let format = context.format;
    let row = |entry: &CatalogEntry| {
        let rings = Value::List(entry.rings.iter().map(|&n| n.into()).collect());
        let (name, about, formula) =
            (("name", entry.name.into()), ("about", entry.about.into()), ("formula", entry.formula.into()));
        if format == Format::Json {
            return Ok(Value::map([
                name,
                formula,
                ("n", rings),
                about,
                ("rule", Analysis::describe(&entry.rule().into())?),
            ]));
        }
        let at = if entry.rings.is_empty() {
            String::new()
        } else {
            format!(", n = {}", crate::render::compact(&rings).replace(' ', ""))
        };
        Ok(Value::map([name, ("about", format!("{}{at}", entry.about).into()), formula]))
    };
    let rows = shiftbox::catalog().iter().map(row).collect::<Outcome<Vec<_>>>()?;
    context.print_rows(rows)
}
