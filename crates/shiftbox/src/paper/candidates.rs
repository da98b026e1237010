//! The selected candidates A1 to E1.

use super::claims::{Agreement, Claims};
use crate::{Query, Result, Value};
use num_traits::ToPrimitive;

/// Name, diameter, degree, DPU, LPU and image ratio at n = 10.
const TABLE: [(&str, usize, usize, &str, &str, &str); 11] = [
    ("A1", 3, 2, "1/4", "1/4", "0.97"),
    ("A2", 3, 2, "1/4", "1/4", "0.87"),
    ("B1", 4, 2, "1/8", "1/4", "0.84"),
    ("B2", 4, 2, "1/8", "1/4", "0.86"),
    ("B3", 4, 2, "1/8", "1/4", "0.83"),
    ("C1", 4, 3, "5/16", "9/16", "0.90"),
    ("C2", 4, 3, "5/16", "9/16", "0.71"),
    ("D1", 5, 3, "7/32", "1/4", "0.95"),
    ("D2", 5, 3, "7/32", "1/4", "0.95"),
    ("D3", 5, 3, "9/32", "9/16", "0.95"),
    ("E1", 5, 4, "1/4", "25/64", "1.00"),
];

fn float(value: &Value) -> f64 {
    value.number().and_then(|number| number.to_f64()).unwrap_or(f64::NAN)
}

pub(super) fn table(claims: &mut Claims) -> Result<()> {
    let conditions = Some("dpu = 1/8 and lpu = 1/4".into());
    let query = Query {
        condition: conditions,
        rings: (4..=10).collect(),
        min_degree: Some(2),
        max_degree: Some(2),
        ..Query::new(4)
    };
    claims.add("quadratic classes, k = 4, DPU 1/8, LPU 1/4", 8, &claims.count(query)?["classes"]);
    for (name, k, degree, dpu, lpu, image) in TABLE {
        let analysis = claims.analysis(name)?;
        let shape = format!("{}, {}", analysis.rule().diameter(), analysis.get("degree")?.value);
        claims.add(format!("{name}: k, degree"), format!("{k}, {degree}"), shape);
        let claim = claims.add(format!("{name}: DPU at n = 10"), dpu, claims.listed(name, "dpu", [10])?);
        match name {
            "C1" => claim.known("39/128", "5/16 holds at n = 6 and 7"),
            "E1" => claim.known("33/128", "1/4 holds at n = 5"),
            _ => {}
        }
        claims.add(format!("{name}: LPU at n = 10"), lpu, claims.listed(name, "lpu", [10])?);
        let ratio = format!("{:.2}", float(&claims.values(name, "image", [10])?[0]));
        let claim = claims.add(format!("{name}: image ratio at n = 10"), image, ratio);
        match name {
            "A2" => claim.known("0.90", "it is 923/1024"),
            "D1" | "D2" | "D3" => {
                claim.known("1.00", "bijective at n = 10; 29/32, 125/128, 509/512 at n = 6, 9, 12")
            }
            _ => {}
        }
        let printed = [if name == "C2" { "3" } else { "2" }; 12][k - 1..].join(", ");
        let computed = claims.listed(name, "differential_branch_number", k..=12)?;
        let claim = claims.add(format!("{name}: branch number, n = {k}..12"), printed, computed);
        if name == "C2" {
            claim.known("2, 3, 2, 3, 3, 3, 3, 3, 3", "it is 2 at n = 4 and 6");
        }
    }
    let kinds = [("virtual", "D1"), ("virtual", "D2"), ("virtual", "D3"), ("proper", "E1")];
    for (kind, name) in kinds {
        claims.add(format!("{name} is a {kind} lifting"), true, claims.analysis(name)?.get(kind)?.value);
    }
    Ok(())
}

pub(super) fn remarks(claims: &mut Claims) -> Result<()> {
    for (name, expected) in
        [("B2", "period 12 from n = 18"), ("B3", "period 12 from n = 6"), ("C2", "period 1 from n = 14")]
    {
        let sequence = claims.analysis(name)?.get("max_preimages")?.value;
        let from = float(&sequence["first_n"]) as usize + sequence["prefix"].items().len();
        let computed = format!("period {} from n = {from}", sequence["cycle"].items().len());
        claims
            .add(format!("{name}: ℓ_n"), "nonperiodic", computed)
            .known(expected, "ℓ_n is eventually periodic for every almost lifting");
    }
    let even = [4, 6, 8, 10, 12];
    claims.add(
        "A1: balancedness, n = 4, 6, …, 12",
        "8, 16, 32, 64, 128",
        claims.listed("A1", "balancedness", even)?,
    );
    claims.add(
        "A1: collision difference, n = 4, 6, …, 12",
        "4, 8, 16, 32, 64",
        claims.listed("A1", "collision_difference", even)?,
    );
    for name in ["D1", "D2", "D3"] {
        let claim = claims.add(
            format!("{name}: balancedness, n = 6, 9, 12"),
            "12, 24, 48",
            claims.listed(name, "balancedness", [6, 9, 12])?,
        );
        if name == "D1" {
            claim.known("12, 16, 48", "it is 16 at n = 9");
        }
    }
    // The paper gives these as rough powers of two. One agrees if it is within a factor of two at n = 12.
    let quadratic = ["A2", "B1", "B2", "B3"];
    let estimates = (quadratic.map(|name| (name, "balancedness", "2^(n/2+1)", 7.0, None)).into_iter())
        .chain([
            ("C1", "balancedness", "2^(0.8n)", 9.6, Some("176")),
            ("C2", "balancedness", "2^(0.6n)", 7.2, Some("944")),
        ])
        .chain(quadratic.map(|name| (name, "collision_difference", "2^(n/3)", 4.0, None)))
        .chain(["A1", "B1", "B2", "B3"].map(|name| (name, "strict_avalanche", "2^(n-3)", 9.0, Some("4096"))));
    for (name, key, formula, exponent, known) in estimates {
        let value = claims.values(name, key, [12])?.remove(0);
        let printed = format!("about {formula} = {:.0}", f64::exp2(exponent));
        let claim = claims.add(format!("{name}: {} at n = 12", key.replace('_', " ")), printed, &value);
        match known {
            Some(expected) if key == "balancedness" => {
                claim.known(expected, "the estimates for C1 and C2 look swapped")
            }
            Some(expected) => claim.known(expected, "as defined it is 2^n once n > k"),
            None if (float(&value).log2() - exponent).abs() <= 1.0 => claim.agreement = Agreement::Agrees,
            None => {}
        }
    }
    Ok(())
}
