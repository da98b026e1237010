use crate::Context;
use crate::failure::{Failure, Outcome, say};
use itertools::Itertools;
use shiftbox::{Agreement, Claim};
use shiftbox_render::Format;
use shiftbox_render::latex::escape;

pub(crate) fn run(context: &mut Context) -> Outcome {
    let claims = shiftbox::reproduce(&context.budget)?;
    let count = |agreement| claims.iter().filter(|claim| claim.agreement == agreement).count();
    let [agree, known, other] = [Agreement::Agrees, Agreement::Known, Agreement::Differs].map(count);
    let summary = format!("{agree} figures agree, {known} differ in known ways, {other} differ otherwise.");
    match context.format {
        Format::Text => writeln!(context.out, "{}{summary}", text(&claims))?,
        Format::Latex => write!(context.out, "{}", latex(&claims, &summary))?,
        _ => context.print_rows(claims.iter().map(Claim::to_value))?,
    }
    if other > 0 {
        say(&format!("error: {other} figures differ from the paper in ways that are not known"));
        return Err(Failure::Reported(1));
    }
    Ok(())
}

fn text(claims: &[Claim]) -> String {
    let mut text = String::new();
    for claims in claims.chunk_by(|a, b| a.section == b.section) {
        text += &format!("{}\n", claims[0].section);
        for claim @ Claim { item, printed, computed, note, .. } in claims {
            let line = format!("  {:8}{item}: printed {printed}, computed {computed}", claim.status());
            text += &match line.chars().count() <= shiftbox_render::width() {
                true => line + "\n",
                false => format!(
                    "  {:8}{item}\n            printed  {printed}\n            computed {computed}\n",
                    claim.status()
                ),
            };
            text.extend((!note.is_empty()).then(|| format!("            ({note})\n")));
        }
        text.push('\n');
    }
    text
}

/// A whole document, since the tables run over several pages.
fn latex(claims: &[Claim], summary: &str) -> String {
    let row = |claim: &Claim| {
        let status = if claim.note.is_empty() {
            claim.status().into()
        } else {
            format!("{}: {}", claim.status(), claim.note)
        };
        [&claim.item, &claim.printed, &claim.computed, &status].map(|cell| escape(cell)).join(" & ")
            + " \\\\\n"
    };
    let section = |claims: &[Claim]| {
        format!(
            "\\section*{{{}}}\n\\begin{{longtable}}{{P{{4.6cm}}P{{4.3cm}}P{{4.3cm}}P{{3.2cm}}}}\n\
             Item & Printed & Computed & Status \\\\ \\hline\n\\endhead\n{}\\end{{longtable}}\n",
            claims[0].section,
            claims.iter().map(row).format("")
        )
    };
    format!(
        "\\documentclass[a4paper]{{article}}\n\\usepackage[margin=1.4cm]{{geometry}}\n\\usepackage{{array,longtable}}\n\
         \\newcolumntype{{P}}[1]{{>{{\\raggedright\\arraybackslash}}p{{#1}}}}\n\\begin{{document}}\n\\small\n\
         The figures of Haugland and Omland, \\emph{{Shift-invariant transformations and almost liftings}}, recomputed.\n\
         {summary}\n{}\\end{{document}}\n",
        claims.chunk_by(|a, b| a.section == b.section).map(section).format("")
    )
}
