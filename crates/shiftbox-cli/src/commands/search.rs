use super::running::Running;
use crate::Context;
use crate::failure::{Outcome, warn};
use crate::inputs::Rings;
use indicatif::HumanDuration;
use shiftbox::{Class, Members, Query, Run, Task};
use shiftbox_render::{Format, Row};
use std::path::PathBuf;
use std::time::Duration;

/// Search a class of rules, one canonical rule for each equivalence class
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox search -k 5 --class proper
  shiftbox search -k 5 -n 64 --where 'dpu<=1/8' --sort lpu,and_gates --top 5
  shiftbox search -k 3..5 -n 64 --class bijective --max-ands 2 --sort dpu
  shiftbox search -k 6 -n 64 --class bijective --sort dpu --top 3 --explain
  shiftbox search -k 4 -n 7 --where 'order==2' --members any
  shiftbox search -k 4 -n 10 --pareto dpu,image
  shiftbox search -k 7 --class apn --max-degree 2 --permutive yes --count
  shiftbox search -k 9 --max-degree 2 -n 32 --sample 50 --seed 1 --sort dpu")]
pub(crate) struct Search {
    /// The exact diameter, or a range such as 3..9
    #[arg(short)]
    k: String,
    /// almost, proper, virtual, apn, or bijective (on each ring of -n)
    #[arg(long, default_value = "almost")]
    class: Class,
    /// The least degree
    #[arg(long, value_name = "D")]
    min_degree: Option<usize>,
    /// The largest degree
    #[arg(long, value_name = "D")]
    max_degree: Option<usize>,
    /// Only rules with at most this many AND gates a cell, generated from their circuits
    #[arg(long, value_name = "A")]
    max_ands: Option<usize>,
    /// Only permutive rules, or only the others
    #[arg(long, value_name = "yes|no", value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    permutive: Option<bool>,
    /// Only rules that flip a cell when its neighbours match one pattern
    #[arg(long)]
    landscape: bool,
    /// The rings on which metrics are taken, such as 8,12,64
    #[arg(short, value_name = "RINGS")]
    n: Option<Rings>,
    /// A condition that must hold on each ring, with and, or, not, and numbers like 1/8, 0.9 or 2^(n-3)
    #[arg(long = "where", value_name = "CONDITION")]
    condition: Option<String>,
    /// Sort by these metrics on the worst ring, best first; M:asc or M:desc sets the direction
    #[arg(long, value_name = "M,…", value_delimiter = ',')]
    sort: Vec<String>,
    /// Print only the first N rules
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Print only the rules that no other beats in all of these metrics
    #[arg(long, value_name = "M,M", value_delimiter = ',')]
    pareto: Vec<String>,
    /// The metrics to print beside those that the query uses [default: a few cheap ones]
    #[arg(long, value_name = "KEYS", value_delimiter = ',')]
    metrics: Option<Vec<String>>,
    /// canonical, or any: test every member of a class at each offset in its window, and show one that passes
    #[arg(long, value_name = "WHICH")]
    members: Option<Members>,
    /// Print the numbers of classes and of rules
    #[arg(long)]
    count: bool,
    /// Print those numbers for each degree, permutive and not
    #[arg(long)]
    by_degree: bool,
    /// Draw N rules at random: permutive ones, unless --permutive no or --landscape is given
    #[arg(long, value_name = "N")]
    sample: Option<u64>,
    /// The seed of the sample
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample")]
    seed: u64,
    /// Also write an HTML report on the results, which states the query
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "by_degree", "explain"])]
    report: Option<PathBuf>,
    /// Print the plan and its estimated time, and do not search
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    running: Running,
}

impl Search {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let mut query = Query::new(0);
        query.set_diameters(&self.k)?;
        query.task = match (self.by_degree, self.count) {
            (true, _) => Task::CountByDegree,
            (_, true) => Task::Count,
            _ => Task::List,
        };
        (query.class, query.min_degree, query.max_degree) = (self.class, self.min_degree, self.max_degree);
        (query.permutive, query.landscape, query.sample, query.seed) =
            (self.permutive, self.landscape, self.sample, self.seed);
        (query.rings, query.condition) = (self.n.map(|rings| rings.0).unwrap_or_default(), self.condition);
        (query.sort, query.top, query.pareto, query.metrics) =
            (self.sort, self.top, self.pareto, self.metrics);
        (query.members, query.max_ands) = (self.members.unwrap_or_default(), self.max_ands);
        if self.explain {
            return explain(&self.running.complete(query, context), context);
        }
        let run = self.running.start(query, context)?;
        run.members_warning().filter(|_| self.members.is_none()).inspect(|warning| warn(warning));
        super::found::print(run, self.report.as_deref(), context)
    }
}

fn explain(query: &Query, context: &mut Context) -> Outcome {
    let stages = Run::explain(query)?;
    if context.format != Format::Text {
        let mut writer = context.writer();
        stages.iter().try_for_each(|stage| writer.row(Row::Plain(&stage.to_value())))?;
        return Ok(writer.finish().map(drop)?);
    }
    for (number, stage) in stages.iter().enumerate() {
        writeln!(
            context.out,
            "{}",
            if number == 0 { "Plan" } else { "\nThen, unless that has filled the top" }
        )?;
        stage.steps.iter().try_for_each(|step| writeln!(context.out, "  {step}"))?;
        let time = HumanDuration(Duration::try_from_secs_f64(stage.seconds).unwrap_or(Duration::MAX / 4));
        let time = match stage.is_lower_bound {
            true => format!("at least {time}, since no part of the work ended while it was timed"),
            false if stage.seconds < 1.0 => "under a second".into(),
            false => format!("about {time}"),
        };
        let most = if query.top.is_some() && query.sort.is_empty() && query.pareto.is_empty() {
            " for all rows"
        } else {
            ""
        };
        writeln!(context.out, "Estimated time{most}: {time} (threads: {})", rayon::current_num_threads())?;
    }
    Ok(())
}
