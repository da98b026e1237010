//! Judges a rule on a ring: `cargo run --example judge_a_rule -- 'x1+x2(x3+x4)' 257`.

use shiftbox::{Analysis, Budget};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let rule = arguments.next().unwrap_or("chi".into()).parse()?;
    let n = arguments.next().map_or(Ok(257), |n| n.parse())?;
    let analysis = Analysis::new(rule, &Budget::default());
    let ring = analysis.ring(n)?;
    println!("{} is an almost lifting: {}", analysis.rule(), analysis.almost()?);
    println!("at n = {n}: bijective {}, DPU {}, LPU {}", ring.bijective()?, ring.dpu()?, ring.lpu()?);
    Ok(())
}
