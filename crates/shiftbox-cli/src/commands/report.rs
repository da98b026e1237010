use crate::Context;
use crate::failure::{Failure, Outcome, say};
use crate::inputs::{Rings, RoundCounts, Rules};
use crate::pages::{save, unwritable};
use crate::progress::Progress;
use itertools::Itertools;
use shiftbox::{Round, TrailCheck};
use shiftbox_render::html::{self, MAX_RULES, Page, Scored};
use std::path::{Path, PathBuf};

/// Write one HTML file that works offline, on rules, rounds, trails, or the results of a search or a design
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox report chi D1 -n 5..12 -o report.html
  shiftbox search -k 4 --format json | shiftbox report - --pareto dpu,image
  shiftbox report subterranean-round -r 1..3
  shiftbox design chi -n 17 -r 2 --top 5 --format json | shiftbox report -
  shiftbox trail simon32-round -r 9 --format json | shiftbox report -")]
pub(crate) struct Report {
    #[command(flatten)]
    rules: Rules,
    /// Ring sizes. Rules are compared on the largest [default: those of a search, or a few small ones]
    #[arg(short, value_name = "RINGS")]
    n: Option<Rings>,
    /// For rounds, the numbers of rounds of their trails [default: 1..3, and 1..8 for a Feistel round]
    #[arg(short = 'r', long = "rounds", id = "counts", value_name = "R")]
    counts: Option<RoundCounts>,
    /// The file to write; - is stdout
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// The two metrics of the scatter plot of rules
    #[arg(long, value_name = "M,M", default_value = "dpu,lpu")]
    pareto: String,
    /// Also save each plot as an SVG file in this folder
    #[arg(long, value_name = "DIR")]
    svg: Option<PathBuf>,
}

impl Report {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let (texts, _progress) = (self.rules.texts()?, Progress::of(&context.budget));
        let (page, faults) = match self.rules.as_rounds(&texts, self.n.clone()) {
            Some(_) if self.counts.is_none() && texts.iter().any(|text| text.contains("\"side\":")) => {
                let checks = TrailCheck::of_all(&texts.concat(), None, false, &context.budget)?;
                (Some(html::page_of_trails(&checks)?), Vec::new())
            }
            Some(_)
                if self.counts.is_none() && texts.iter().any(|text| text.contains("\"differential\":")) =>
            {
                let lines = texts.iter().flat_map(|text| text.lines()).filter(|line| !line.trim().is_empty());
                let scored: Vec<Scored> = lines.map(Scored::of_json).try_collect()?;
                (Some(html::page_of_designs(&scored, "", &context.budget)?), Vec::new())
            }
            Some(rounds) => {
                let (rounds, faults): (Vec<_>, Vec<_>) =
                    rounds.read(context.q)?.into_iter().partition_result();
                let most = if rounds.iter().all(Round::is_feistel) { 8 } else { 3 };
                let counts = self.counts.clone().map_or((1..=most).collect(), |counts| counts.0);
                let page =
                    (!rounds.is_empty()).then(|| html::page_of_rounds(&rounds, &counts, &context.budget));
                (page.transpose()?, faults)
            }
            None if self.counts.is_some() => {
                return Err(Failure::input("-r is for rounds, such as 'chi then x[3*i]'"));
            }
            None => self.on_rules(&texts, context)?,
        };
        faults.iter().for_each(|fault| say(&format!("error: {fault}")));
        if let Some(page) = page {
            match self.output == Path::new("-") {
                true => context.out.write_all(page.html.as_bytes())?,
                false => save(&self.output, &page.html)?,
            }
            for (folder, (name, svg)) in self.svg.iter().cartesian_product(&page.plots) {
                std::fs::create_dir_all(folder).map_err(|cause| unwritable(folder, &cause))?;
                save(&folder.join(format!("{name}.svg")), svg)?;
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(Failure::Reported(2)) }
    }

    /// The page on the rules that can be read, and what is wrong with the others.
    fn on_rules(&self, texts: &[String], context: &Context) -> Outcome<(Option<Page>, Vec<String>)> {
        let axes = self.pareto.split(',').map(str::trim).collect_array();
        let axes = axes.ok_or_else(|| Failure::input("--pareto takes two metrics, such as dpu,image"))?;
        let rings = self.n.clone().map(|rings| rings.0);
        let read = self.rules.read(context.q, rings.as_deref().unwrap_or_default())?;
        let rings = rings.or_else(|| stated_rings(texts));
        let (rules, faults): (Vec<_>, Vec<_>) = read.take(MAX_RULES + 1).partition_result();
        let page = (!rules.is_empty()).then(|| html::page(&rules, rings, Some(axes), None, &context.budget));
        Ok((page.transpose()?, faults))
    }
}

/// The rings of the search or the analysis whose JSON lines these are.
fn stated_rings(texts: &[String]) -> Option<Vec<usize>> {
    let first: serde_json::Value = serde_json::from_str(texts.first()?.lines().next()?).ok()?;
    let rings: Vec<usize> =
        first["rings"].as_array()?.iter().filter_map(|ring| Some(ring["n"].as_u64()? as usize)).collect();
    (1..=64).contains(&rings.len()).then_some(rings)
}
