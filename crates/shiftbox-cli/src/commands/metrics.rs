use crate::Context;
use crate::failure::Outcome;
use shiftbox::{Metric, RoundMetric, Value};
use shiftbox_render::Format;

/// List the metrics that --metrics, --lifting, --where, --sort and --pareto take
#[derive(clap::Args)]
pub(crate) struct Metrics {
    /// List those of a round instead
    #[arg(long)]
    rounds: bool,
}

impl Metrics {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let q = context.q;
        if self.rounds {
            crate::inputs::require_bits(q)?;
        }
        let row = |key: &str, scope: &str, is_standard: bool, higher_is_better: Option<bool>, about: &str| {
            let best = higher_is_better.map(|higher| if higher { "high" } else { "low" });
            Value::map([
                ("key", key.into()),
                ("scope", scope.into()),
                ("standard", is_standard.into()),
                ("best", best.into()),
                ("about", about.into()),
            ])
        };
        let of_round =
            |metric: &RoundMetric| row(metric.key, "round", true, metric.higher_is_better(), metric.about);
        let of_rule = |metric: &Metric| {
            row(
                metric.key,
                metric.scope.name(),
                metric.is_standard(q),
                metric.higher_is_better(),
                metric.about,
            )
        };
        // Programs take every row for a metric of a rule, so only text has both lists.
        let has_rounds = self.rounds || context.format == Format::Text;
        let rules = shiftbox::metrics().iter().filter(|_| !self.rounds).map(of_rule);
        context.print_rows(rules.chain(shiftbox::round_metrics().iter().filter(|_| has_rounds).map(of_round)))
    }
}
