use crate::Context;
use crate::failure::{Failure, Outcome, say};
use crate::inputs::{Entry, Rings, Rules};
use crate::progress::Progress;
use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Analysis, Error, Request, Selection};
use shiftbox_render::Row;

/// Analyse rules, for every n and on the given rings
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox analyze 'x1+(x2+1)x3' -n 5
  shiftbox analyze 'a[i] ^ (~a[i+1] & a[i+2])' wolfram:30 D1 -n 8..12,257
  shiftbox analyze chi -n 7 --metrics walsh_spectrum,order --format json
  shiftbox analyze chi -n 257 --differential 0x4,0x5
  shiftbox analyze -q 251 'x0^2 + x1'")]
pub(crate) struct Analyze {
    #[command(flatten)]
    rules: Rules,
    /// Ring sizes up to 4096, such as 5,8..12,257 [default: a cipher's own, or a few small ones]
    #[arg(short, value_name = "RINGS")]
    n: Option<Rings>,
    /// The metrics of each ring: keys from `shiftbox metrics`, all, or none. Named ones may run for minutes
    #[arg(long, value_name = "KEYS")]
    metrics: Option<Selection>,
    /// The metrics for every n: keys, all, or none. Naming a few makes a long file much faster
    #[arg(long, value_name = "KEYS")]
    lifting: Option<Selection>,
    /// Print all that is known of each rule, with every digit, the witnesses and the methods
    #[arg(long, short)]
    verbose: bool,
    /// Also give the probability of the differential from input difference A to output difference B
    #[arg(long, value_name = "A,B", value_parser = pair)]
    differential: Option<(String, String)>,
    /// Also give the correlation of input mask A with output mask B
    #[arg(long, value_name = "A,B", value_parser = pair)]
    masks: Option<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), Error> {
    let words = text.split([',', ':']).map(String::from).collect_tuple();
    words.ok_or_else(|| Error::Input("write two words with a comma between them, such as 0x4,0x5".into()))
}

/// Rules are analysed this many at a time for each thread, so that a file of any length takes constant memory.
const BATCH: usize = 8;

impl Analyze {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let mut request = Request::default();
        (request.rings, request.differential, request.masks) =
            (self.n.map(|rings| rings.0), self.differential, self.masks);
        (request.metrics, request.lifting) =
            (self.metrics.unwrap_or_default(), self.lifting.unwrap_or_default());
        request.check(context.q)?;
        for (a, b) in request.differential.iter().chain(&request.masks) {
            [a, b].into_iter().for_each(|word| crate::inputs::doubt_state(word));
        }
        let (budget, progress, q) = (&context.budget.clone(), Progress::of(&context.budget), context.q);
        let report = |entry: Entry| {
            entry.map(|named| Analysis::new(named.rule, budget).examine(named.name.as_deref(), &request))
        };
        let (mut writer, mut status) = (context.writer(), 0);
        writer.is_verbose = self.verbose;
        let many_rings = request.rings.as_ref().is_some_and(|rings| rings.len() > 64);
        let batch = if many_rings { 1 } else { BATCH * rayon::current_num_threads() };
        for batch in &self.rules.read(q, request.rings.as_deref().unwrap_or_default())?.chunks(batch) {
            for outcome in batch.collect_vec().into_par_iter().map(report).collect::<Vec<_>>() {
                match outcome {
                    Ok(report) => {
                        report.map(|report| progress.pause(|| writer.row(Row::Rule(&report))))??
                    }
                    Err(fault) => {
                        progress.pause(|| say(&format!("error: {fault}")));
                        status = 2;
                    }
                }
            }
        }
        writer.finish()?;
        if status == 0 { Ok(()) } else { Err(Failure::Reported(status)) }
    }
}
