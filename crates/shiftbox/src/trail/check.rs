//! Checks a trail that a user brings.

use super::problem::{Probabilities, Problem};
use super::report::{Trail, TrailStep};
use super::step::Method;
use crate::error::refuse;
use crate::gf2::{Bits, Linear};
use crate::limits::MAX_TRAIL_ROUNDS;
use crate::ring::Side;
use crate::{Budget, Error, Result, Round, State, Value};
use num_bigint::BigUint;
use num_traits::Zero;
use serde_json::Value as Json;

/// The verdict on a trail.
///
/// ```
/// use shiftbox::{Budget, TrailCheck};
/// let json = r#"{"round": "chi", "n": 5, "trail": [{"input": "0x4", "output": "0x4"}]}"#;
/// let check = TrailCheck::new(json, None, false, &Budget::default())?;
/// assert_eq!((check.faults.len(), check.trail.weight()), (0, 2.0));
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrailCheck {
    /// The round that it was checked against.
    pub round: Round,
    /// Whether its words are masks.
    pub linear: bool,
    /// Its words, with the probabilities that they really have.
    pub trail: Trail,
    /// What is wrong with it. It is valid if there is nothing.
    pub faults: Vec<String>,
}

fn unreadable(cause: serde_json::Error) -> Error {
    Error::Input(format!("the trail is not in JSON: {cause}"))
}

fn word(json: &Json, key: &str, n: usize) -> Result<State> {
    match &json[key] {
        Json::String(text) => State::parse(text, n, 2),
        Json::Number(number) if number.is_u64() => State::parse(&number.to_string(), n, 2),
        _ => refuse!("the trail needs `{key}` as a word, such as \"0x1\""),
    }
}

impl TrailCheck {
    /// Reads one JSON object as a [`TrailReport`](crate::TrailReport) prints it. Only `trail` is needed, with each
    /// `input` and `output`; a `probability`, `weight`, `lower` or `collision` is compared. `round` takes the place of the object's own, and
    /// `linear` counts if it names no `side`. That the trail is the lightest is not checked.
    pub fn new(json: &str, round: Option<&Round>, linear: bool, budget: &Budget) -> Result<TrailCheck> {
        TrailCheck::of_object(serde_json::from_str(json).map_err(unreadable)?, round, linear, budget)
    }

    /// The same for several objects, or a list of them. The `trails` of a listing are checked too.
    pub fn of_all(
        json: &str,
        round: Option<&Round>,
        linear: bool,
        budget: &Budget,
    ) -> Result<Vec<TrailCheck>> {
        let mut checks = Vec::new();
        for value in
            serde_json::Deserializer::from_str(json.trim_start_matches('\u{feff}')).into_iter::<Json>()
        {
            let value = value.map_err(unreadable)?;
            for object in value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice) {
                checks.push(TrailCheck::of_object(object.clone(), round, linear, budget)?);
                for mut listed in
                    object["trails"].as_array().into_iter().flatten().filter(|item| item.is_object()).cloned()
                {
                    ["round", "n", "side"].into_iter().for_each(|key| listed[key] = object[key].clone());
                    checks.push(TrailCheck::of_object(listed, round, linear, budget)?);
                }
            }
        }
        if checks.is_empty() {
            refuse!("there is no trail to check");
        }
        Ok(checks)
    }

    fn of_object(json: Json, round: Option<&Round>, linear: bool, budget: &Budget) -> Result<TrailCheck> {
        let round = match (round, json["round"].as_str()) {
            (Some(round), _) => round.clone(),
            (None, Some(text)) => Round::parse(text, json["n"].as_u64().map(|n| n as usize))?,
            (None, None) => refuse!("the trail names no `round`, and none was given"),
        };
        let linear = match (&json["side"], json["side"].as_str()) {
            (Json::Null, _) => linear,
            (_, Some("linear")) => true,
            (_, Some("differential")) if !linear => false,
            (_, Some("differential")) => {
                refuse!("the trail is a differential one, so it cannot go with ‹linear›")
            }
            (side, _) => refuse!("the `side` of a trail is \"differential\" or \"linear\", not {side}"),
        };
        let Some(listed) =
            json["trail"].as_array().filter(|steps| (1..=MAX_TRAIL_ROUNDS).contains(&steps.len()))
        else {
            refuse!(
                "`trail` must be a list of 1 to {MAX_TRAIL_ROUNDS} rounds, each with its `input` and `output`"
            );
        };
        let problem =
            Problem::new(&round, if linear { Side::Linear } else { Side::Differential }, Method::Best)?;
        let (mut steps, mut known) = (Vec::new(), Probabilities::default());
        for step in listed {
            let (input, output) =
                (word(step, "input", round.n())?.to_number(), word(step, "output", round.n())?.to_number());
            steps.push(problem.step(
                if linear { (output, input) } else { (input, output) },
                &mut known,
                budget,
            )?);
        }
        let end = |key| {
            (round.is_feistel() && !json[key].is_null()).then(|| word(&json, key, round.width())).transpose()
        };
        let (from, to) = (end("from")?, end("to")?);
        let mut check = TrailCheck {
            round,
            linear,
            trail: Trail { steps, ends: from.clone().zip(to.clone()) },
            faults: Vec::new(),
        };
        check.compare_claims(&json, listed);
        match check.round.is_feistel() {
            true => check.follow_feistel(&problem, from, to)?,
            false => check.follow(),
        }
        Ok(check)
    }

    fn compare_claims(&mut self, json: &Json, listed: &[Json]) {
        let is_wrong = |claim: &Json, real: &num_rational::BigRational| {
            let text = claim.as_str().map_or(claim.to_string(), str::to_string);
            let as_float = claim.as_f64().and_then(num_rational::BigRational::from_float);
            !claim.is_null() && as_float.or(text.parse().ok()).as_ref() != Some(real)
        };
        for (number, (step, claim)) in (1..).zip(self.trail.steps.iter().zip(listed)) {
            if step.probability.is_zero() {
                self.faults.push(format!("in round {number} the rule cannot take this input to this output"));
            } else if is_wrong(&claim["probability"], &step.probability) {
                self.faults.push(format!(
                    "round {number} has probability {}, not {}",
                    step.probability, claim["probability"]
                ));
            }
        }
        let (probability, weight) = (self.trail.probability(), self.trail.weight());
        if weight.is_finite() && is_wrong(&json["probability"], &probability) {
            self.faults.push(format!("the trail has probability {probability}, not {}", json["probability"]));
        }
        let is_near = json["weight"].as_f64().is_some_and(|claim| (claim - weight).abs() < 0.005);
        if weight.is_finite() && !json["weight"].is_null() && !is_near {
            self.faults.push(format!("the trail has weight {weight}, not {}", json["weight"]));
        }
        if let Some(lower) = json["lower"].as_f64().filter(|lower| *lower > weight + 0.005) {
            self.faults.push(format!("the trail has weight {weight}, so {lower} is no lower bound"));
        }
        let (steps, is_feistel) = (&self.trail.steps, self.round.is_feistel());
        let silent_end = if self.linear { &steps[0].input } else { &steps[steps.len() - 1].output };
        if json["collision"] == true && (is_feistel || silent_end.cells().contains(&1)) {
            let claim = if self.linear { "start from the mask 0" } else { "end in the difference 0" };
            self.faults.push(format!("it is called a collision trail, but does not {claim}"));
        }
        if !json["rounds"].is_null() && json["rounds"] != listed.len() {
            self.faults.push(format!("the trail has {} rounds, not {}", listed.len(), json["rounds"]));
        }
    }

    /// The source and the target of a round.
    fn pair(&self, step: &TrailStep) -> (Bits, Bits) {
        let bits = |state: &State| Bits::from_cells(state.cells());
        if self.linear {
            (bits(&step.output), bits(&step.input))
        } else {
            (bits(&step.input), bits(&step.output))
        }
    }

    /// The layers that a word passes before it is a source, and after it is a target.
    fn layers(&self) -> (Linear, Linear) {
        let layers = self.round.layers();
        if self.linear {
            (layers.after.transposed(), layers.before.transposed())
        } else {
            (layers.before, layers.after)
        }
    }

    fn follow(&mut self) {
        let ((entry, exit), pairs) =
            (self.layers(), self.trail.steps.iter().map(|step| self.pair(step)).collect::<Vec<_>>());
        for (number, _) in (1..).zip(&pairs).filter(|(_, (source, _))| source.is_zero()) {
            self.faults.push(format!("the state is not active in round {number}"));
        }
        for (number, both) in (1..).zip(pairs.windows(2)) {
            let (target, source) =
                if self.linear { (&both[1].1, &both[0].0) } else { (&both[0].1, &both[1].0) };
            if entry.apply(&exit.apply(target)) != *source {
                self.faults.push(format!(
                    "the linear layer does not lead from round {number} to round {}",
                    number + 1
                ));
            }
        }
    }

    fn follow_feistel(&mut self, problem: &Problem, from: Option<State>, to: Option<State>) -> Result<()> {
        let ((entry, exit), n) = (self.layers(), self.round.n());
        let pairs: Vec<_> = self.trail.steps.iter().map(|step| self.pair(step)).collect();
        let halves = |state: &State| problem.halves(state).map(|half: BigUint| Bits::from_number(n, &half));
        for (number, three) in (2..).zip(pairs.windows(3)) {
            let mut next = entry.apply(&exit.apply(&three[1].1));
            next ^= &three[0].0;
            if next != three[2].0 {
                self.faults.push(format!("round {number} does not lead to the word of round {}", number + 1));
            }
        }
        if from.is_none()
            && to.is_none()
            && pairs.len() > 1
            && pairs.iter().all(|(source, _)| source.is_zero())
        {
            self.faults.push("the state is not active".into());
        }
        // A Feistel trail read backwards is a trail too, so each end is followed to the other in the same way.
        for (key, start, goal) in [("from", &from, &to), ("to", &to, &None)] {
            let Some([mut earlier, mut word]) = start.as_ref().map(halves) else { continue };
            let mut pairs: Vec<_> = pairs.iter().collect();
            if key == "to" {
                pairs.reverse();
                std::mem::swap(&mut earlier, &mut word);
            }
            let mut fits = !(earlier.is_zero() && word.is_zero());
            for (source, target) in pairs {
                fits &= entry.apply(&word) == *source;
                earlier ^= &exit.apply(target);
                std::mem::swap(&mut earlier, &mut word);
            }
            if !fits || goal.as_ref().is_some_and(|goal| halves(goal) != [earlier, word]) {
                self.faults.push(format!("the rounds do not follow from the state `{key}`"));
            }
        }
        Ok(())
    }

    /// The verdict as it is printed in JSON.
    pub fn to_value(&self) -> Value {
        let side = if self.linear { "linear" } else { "differential" };
        let mut fields = vec![("rounds", self.trail.steps.len().into()), ("side", side.into())];
        fields
            .extend([("valid", self.faults.is_empty().into()), ("faults", Value::list(self.faults.clone()))]);
        let fields = fields.into_iter().chain(Trail::fields(Some(&self.trail)));
        Value::map(self.round.fields().into_iter().chain(fields.map(|(key, value)| (key.into(), value))))
    }
}
