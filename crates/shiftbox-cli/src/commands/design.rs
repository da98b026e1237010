use super::running::Running;
use crate::failure::{Failure, Outcome, say};
use crate::inputs::{self, Rules};
use crate::progress::Progress;
use crate::{Context, interrupt, pages, partial};
use itertools::Itertools;
use shiftbox::{DesignQuery, DesignRun, DesignTotals, Error};
use shiftbox_render::html::{Scored, page_of_designs};
use shiftbox_render::{Format, FrontEnd, Row, design_words};
use std::path::{Path, PathBuf};

/// Search the linear layers of rules, or the rotations of Simon-like rounds, for the heaviest trails
#[derive(clap::Args)]
#[command(mut_arg("rules", |rules| rules.required_unless_present("feistel")), after_help = "\
It tries RULE then CIRCULANT then x[g*i], once for each class of equivalent invertible layers, unless the
query tells them apart. Rounds are compared by differential and linear, the proved weights; by lesser and
greater of the two; by gates, which is AND plus XOR; and by the numbers of `shiftbox round`. Ctrl-C or
SIGTERM prints the best so far.

Examples:
  shiftbox design chi -n 257 -r 3 --top 1
  shiftbox design chi B1 D1 -n 32 -r 2 --pareto gates,lesser
  shiftbox design D3 -n 64 -r 2 --multiplier 1 --sort linear --top 3
  shiftbox design --feistel -n 16 -r 6 --where 'lesser>=12' --count")]
pub(crate) struct Design {
    #[command(flatten)]
    rules: Rules,
    /// Search feistel((x <<< a & x <<< b) ^ x <<< c) instead
    #[arg(long, conflicts_with_all = ["rules", "file", "terms", "multiplier"])]
    feistel: bool,
    /// The ring size
    #[arg(short, value_parser = inputs::ring)]
    n: usize,
    /// The number of rounds of the trails
    #[arg(short, long, value_name = "R")]
    rounds: usize,
    /// The terms of the circulant: 1, 3 or 5
    #[arg(long, value_name = "T", default_value_t = 3)]
    terms: usize,
    /// Only this multiplier; 1 suits software that only rotates words
    #[arg(long, value_name = "G")]
    multiplier: Option<usize>,
    /// A condition, such as 'differential>=26 and bijective'
    #[arg(long = "where", value_name = "CONDITION")]
    condition: Option<String>,
    /// Sort by these, best first [default: lesser,greater]
    #[arg(long, value_name = "M,…", value_delimiter = ',')]
    sort: Vec<String>,
    /// Print only the first N rounds [default: 10, unless --where or --pareto is given]
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Print one round for each point that no other beats in all of these
    #[arg(long, value_name = "M,M", value_delimiter = ',')]
    pareto: Vec<String>,
    /// More metrics of `shiftbox round` to print
    #[arg(long, value_name = "KEYS", value_delimiter = ',')]
    metrics: Vec<String>,
    /// Print only how many classes of equivalent rounds meet the condition, or how many rounds if it tells them apart
    #[arg(long)]
    count: bool,
    /// Try at most N layers for each rule
    #[arg(long, value_name = "N", default_value_t = DesignQuery::DEFAULT_SAMPLE)]
    sample: u64,
    /// Try every invertible layer
    #[arg(long, conflicts_with = "sample")]
    all: bool,
    /// The seed of the order in which layers are tried
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Also write an HTML report on the results, which states the query
    #[arg(long, value_name = "FILE", conflicts_with = "count")]
    report: Option<PathBuf>,
    #[command(flatten)]
    running: Running,
}

const DEFAULT_TOP: usize = 10;
const STALLED: &str = "note: no unit has ended yet, so the time left is unknown. Where weights are hard to prove, \
    most rounds take their whole budget, which is seconds each; a smaller --sample or --budget is quicker, and \
    Ctrl-C prints the best so far";

impl Design {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        self.running.admit(1)?;
        inputs::require_bits(context.q)?;
        let mut query = DesignQuery::feistel(self.n, self.rounds);
        if !self.feistel {
            // A long search should not start without one of its rules.
            let (rules, faults): (Vec<_>, Vec<_>) =
                self.rules.read(2, &[self.n])?.take(1 << 16).partition_result();
            faults.iter().for_each(|fault| say(&format!("error: {fault}")));
            if !faults.is_empty() {
                return Err(Failure::Reported(2));
            }
            query = DesignQuery::new(&rules, self.n, self.rounds)?;
        }
        let is_bounded = self.condition.is_some() || !self.pareto.is_empty() || self.count;
        (query.terms, query.multiplier, query.condition) = (self.terms, self.multiplier, self.condition);
        (query.sort, query.pareto, query.metrics, query.count) =
            (self.sort, self.pareto, self.metrics, self.count);
        query.top = self.top.or((!is_bounded).then_some(DEFAULT_TOP));
        (query.sample, query.seed) = ((!self.all).then_some(self.sample), self.seed);
        query.budget = context.budget.steps();
        let run = DesignRun::start(&query, self.running.options(context)?)?;
        self.running.note_shard();
        print(run, self.report.as_deref(), context)
    }
}

pub(super) fn print(mut run: DesignRun, page: Option<&Path>, context: &mut Context) -> Outcome {
    inputs::require_bits(context.q)?;
    let note = |warning: &String| say(&format!("note: {}", FrontEnd::Command.word(warning)));
    let warnings = run.warnings();
    warnings.iter().for_each(note);
    let cancels = interrupt::cancels(run.handle());
    let (handle, is_text, mut writer) = (run.handle(), context.format == Format::Text, context.writer());
    let progress = Progress::of_search(Some(STALLED), handle);
    let mut show = |row: Row| progress.pause(|| writer.row(row));
    let mut scored = Vec::new();
    let end = run.by_ref().try_for_each(|design| {
        let design = design?;
        scored.extend(page.map(|_| Scored::of_design(&design)));
        Outcome::Ok(show(Row::Design(&design))?)
    });
    let is_interrupted = matches!(end, Err(Failure::Library(Error::Interrupted)));
    if is_interrupted {
        run.so_far()?.iter().try_for_each(|design| show(Row::Design(design)))?;
    } else {
        end?;
    }
    let totals = run.totals();
    if run.query().count {
        show(Row::Plain(&totals.to_value()))?;
    }
    drop(progress);
    let (shown, tried) = (writer.finish()?, totals.tried);
    if totals.is_partial && !run.query().count {
        partial::mark_table(shown, context)?;
    }
    context.out.flush()?;
    drop(cancels);
    run.warnings().iter().skip(warnings.len()).for_each(note);
    if (is_text || shown == 0) && !run.query().count {
        say(&format!(
            "note: {shown} of {tried} rounds are shown. Their weights are a design figure, and no proof of security"
        ));
    }
    if run.query().count {
        say(match totals.counts_classes {
            true => "note: this counts classes of equivalent rounds, each of which is tried once",
            false => "note: this counts rounds, one for each rule, circulant and multiplier",
        });
    }
    if totals.unproved > 0 {
        say(&format!(
            "note: a weight that is not proved is ranked by its lower bound (by its upper in an ascending sort), and a \
             figure over the budget last. So {} of the rounds might rank higher; a larger --budget settles more",
            totals.unproved
        ));
    }
    let has = format!(
        "{} the {tried} rounds that were decided",
        if run.query().count { "only" } else { "the best of" }
    );
    if is_interrupted {
        say(&format!("interrupted: the result is partial, and has {has}"));
        return Err(Failure::Reported(interrupt::status()));
    }
    if totals.is_partial {
        name_undecided(totals).ok();
        return partial::refuse_gaps(&run.handle(), &has);
    }
    if let Some(path) = page.filter(|_| !scored.is_empty()) {
        let about = design_words(run.query(), totals);
        pages::save(path, &page_of_designs(&scored, &about, &context.budget)?.html)?;
    }
    name_undecided(totals)
}

fn name_undecided(totals: &DesignTotals) -> Outcome {
    if totals.undecided > 0 {
        say(&format!(
            "error: {} rounds are undecided, and not in the result: the budget ran out (raise --budget)",
            totals.undecided
        ));
        totals.named.iter().for_each(|round| say(&format!("  {round}")));
        return Err(Failure::Reported(1));
    }
    Ok(())
}
