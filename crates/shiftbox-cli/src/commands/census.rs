use super::running::Running;
use crate::Context;
use crate::failure::Outcome;
use crate::inputs::Rings;
use shiftbox::{Query, Task};

/// Count potential liftings and liftings for each n, as in the paper's Appendix A
#[derive(clap::Args)]
#[command(after_help = "\
All counts are of elementary equivalence classes. ends_differ counts the potential liftings with
f(0,…,0) ≠ f(1,…,1), and deg1, deg2, … split the liftings by degree.

Examples:
  shiftbox census -k 4 -n 4..23
  shiftbox census -k 6 -n 6..20 --max-degree 2")]
pub(crate) struct Census {
    /// The diameter, up to 6
    #[arg(short)]
    k: usize,
    /// Ring sizes from K up [default: K..20]
    #[arg(short, value_name = "RINGS")]
    n: Option<Rings>,
    /// Count only rules of at most this degree
    #[arg(long, value_name = "D")]
    max_degree: Option<usize>,
    #[command(flatten)]
    running: Running,
}

impl Census {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let mut query = Query::new(self.k);
        (query.task, query.max_degree) = (Task::Census, self.max_degree);
        query.rings = self.n.map_or_else(|| (self.k.max(1)..=20).collect(), |rings| rings.0);
        super::found::print(self.running.start(query, context)?, None, context)
    }
}
