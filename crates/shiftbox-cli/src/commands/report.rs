use crate::Context;
use crate::failure::{Failure, Outcome, say};
use crate::inputs::{Rings, Rules};
use crate::progress::Progress;
use itertools::Itertools;
use shiftbox::Error;
use shiftbox_render::html::{self, MAX_RULES};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Write one HTML file that works offline, on a rule, a comparison or the results of a search
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftbox report chi D1 -n 5..12 -o report.html
  shiftbox search -k 4 --format json | shiftbox report - --pareto dpu,image")]
pub(crate) struct Report {
    #[command(flatten)]
    rules: Rules,
    /// Ring sizes. Rules are compared on the largest [default: a few small ones]
    #[arg(short, value_name = "RINGS")]
    n: Option<Rings>,
    /// The file to write; - is stdout
    #[arg(short, long, value_name = "FILE", default_value = "report.html")]
    output: PathBuf,
    /// The two metrics of the scatter plot
    #[arg(long, value_name = "M,M", default_value = "dpu,lpu")]
    pareto: String,
    /// Also save each plot as an SVG file in this folder
    #[arg(long, value_name = "DIR")]
    svg: Option<PathBuf>,
}

impl Report {
    pub(crate) fn run(self, context: &mut Context) -> Outcome {
        let axes = self.pareto.split(',').map(str::trim).collect_tuple();
        let axes = axes.ok_or_else(|| Failure::input("--pareto takes two metrics, such as dpu,image"))?;
        let (rules, faults): (Vec<_>, Vec<_>) = self
            .rules
            .read(context.q, self.n.as_ref().map_or(&[], |rings| &rings.0))?
            .take(MAX_RULES + 1)
            .partition_result();
        faults.iter().for_each(|fault| say(&format!("error: {fault}")));
        if !rules.is_empty() {
            let progress = Progress::of(&context.budget);
            let page = html::page(&rules, self.n.map(|rings| rings.0), axes, &context.budget)?;
            drop(progress);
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
}

fn unwritable(path: &Path, cause: &std::io::Error) -> Error {
    Error::Io { path: path.into(), message: cause.to_string() }
}

/// Replaces a plain file only once the new one is whole.
fn save(path: &Path, text: &str) -> Outcome {
    let write = || {
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return std::fs::write(path, text);
        }
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        file.write_all(text.as_bytes())?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    Ok(write().map_err(|cause| unwritable(path, &cause))?)
}
