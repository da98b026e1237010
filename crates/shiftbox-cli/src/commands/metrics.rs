use crate::Context;
use crate::failure::Outcome;
use shiftbox::{Metric, Value};

pub(crate) fn run(context: &mut Context) -> Outcome {
    let q = context.q;
    let row = |metric: &Metric| {
        let best = metric.higher_is_better().map(|higher| if higher { "high" } else { "low" });
        Value::map([
            ("key", metric.key.into()),
            ("scope", metric.scope.name().into()),
            ("standard", metric.is_standard(q).into()),
            ("best", best.into()),
            ("about", metric.about.into()),
        ])
    };
    context.print_rows(shiftbox::metrics().iter().map(row))
}
