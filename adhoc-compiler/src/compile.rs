//! Chooses between one fused kernel and the tape.

use syn::{Error, Result};

use crate::body::Body;
use crate::graph::NodeId;
use crate::lower::{self, Lowered, Plan};
use crate::optimize::{Program, optimize};
use crate::request::Request;
use crate::script::{Schedule, schedule};
use crate::taylor::{Goal, differentiate};

/// The most expressions that a loop is written out to, if it could go on the tape instead.
const MAX_UNROLLED_STEPS: usize = 20_000;

pub enum Compiled {
    Fused(Plan, Program),
    Taped(Schedule),
}

pub fn compile(request: &Request, bodies: &[Body]) -> Result<Compiled> {
    if request.has_slices() {
        return taped(request, bodies).and_then(|schedule| allowed(request, schedule));
    }
    let lowered = match lower::lower(request, bodies) {
        Ok(lowered) => lowered,
        Err(refusal) => {
            let mut schedule = taped(request, bodies)?;
            if !request.may_fall_back {
                let message = format!("{refusal}; the tape could, but for `fallback = false`");
                return Err(with_message(&refusal, &message));
            }
            if schedule.script.reasons.is_empty() {
                schedule.script.reasons.push(refusal.to_string());
            }
            return allowed(request, schedule);
        }
    };
    // The tape helps with a kernel that is too large only if it leaves a loop rolled up.
    let rolled_up = || {
        let schedule = (request.may_fall_back && request.keep.is_empty())
            .then(|| taped(request, bodies).ok())??;
        schedule
            .stretches
            .iter()
            .any(|stretch| stretch.nest != 0)
            .then_some(Compiled::Taped(schedule))
    };
    if lowered.unrolled_steps > MAX_UNROLLED_STEPS {
        return rolled_up().map_or_else(|| fused(request, lowered, true), Ok);
    }
    fused(request, lowered, true).or_else(|error| rolled_up().ok_or(error))
}

/// A kernel whose outputs are all NaN.
pub fn stand_in(request: &Request, body: &Body) -> Compiled {
    fused(request, Lowered::stand_in(request, body), false).expect("a constant compiles")
}

fn fused(request: &Request, lowered: Lowered, keeps: bool) -> Result<Compiled> {
    let kept = request.keep.iter().filter(|_| keeps).map(|name| lowered.named(name));
    let kept = kept.collect::<Result<Vec<NodeId>>>()?;
    let program = optimize(&lowered, differentiate(&lowered, &Goal::of(request))?, &kept)?;
    Ok(Compiled::Fused(lowered.plan, program))
}

fn taped(request: &Request, bodies: &[Body]) -> Result<Schedule> {
    schedule(lower::lower_to_script(request, bodies)?, request.module.span())
}

fn allowed(request: &Request, schedule: Schedule) -> Result<Compiled> {
    let Some(name) = request.keep.first() else { return Ok(Compiled::Taped(schedule)) };
    let message = format!(
        "a function that falls back to the tape keeps no intermediates; it does so at {}",
        schedule.script.reasons[0]
    );
    Err(Error::new(name.span(), message))
}

/// Another message on the same tokens.
fn with_message(error: &Error, message: &str) -> Error {
    Error::new_spanned(error.to_compile_error(), message)
}
