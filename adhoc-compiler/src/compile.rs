//! Lowers a function and derives its kernel, writing its loops out as far as that is of use.

use proc_macro2::Span;
use syn::Error;
use syn::ext::IdentExt;

use crate::catalogue::FunctionId;
use crate::derive::{Compiled, Failure, Goal, Shaped, Wanted, derive};
use crate::form::{Lowered, Place, Refusal};
use crate::graph::{NodeId, Source};
use crate::lower::{FEW_ROUNDS, Library, lower};
use crate::request::{Request, Wrapper};
use crate::syntax::{Names, Spot, nearest};

/// The most rounds of a loop that are written out, for a function that is then a straight line.
const MOST_UNROLLED: usize = 5000;

pub enum Problem {
    /// In the body of this function or of a helper.
    Refused(Refusal),
    /// In the attribute's arguments.
    Asked(Error),
}

pub fn compile<'a>(
    request: &'a Request,
    function: FunctionId,
    library: &'a Library<'a>,
) -> Result<Compiled, Problem> {
    let too_large = || {
        let message = "this kernel would be too large to compile; lower `order`, or list the derivatives you need in `select`";
        Problem::Asked(Error::new(request.module.span(), message))
    };
    let may_roll = request.may_fall_back && request.keep.is_empty();
    for unrolled in [if request.has_slices() { FEW_ROUNDS } else { MOST_UNROLLED }, FEW_ROUNDS, 0] {
        let lowered = lower(request, function, library, unrolled).map_err(Problem::Refused)?;
        let (wanted, longest) =
            (wanted(request, &lowered).map_err(Problem::Asked)?, lowered.longest_unrolled);
        let shaped = Shaped::new(&lowered, &wanted).map_err(Problem::Refused)?;
        if !shaped.is_straight && !may_roll {
            return Err(forbidden(request, function, &lowered, &shaped));
        }
        // A function with one loop gains nothing from having another written out.
        if !shaped.is_straight && longest > FEW_ROUNDS && unrolled > FEW_ROUNDS {
            continue;
        }
        match derive(lowered, shaped, &wanted) {
            Ok(compiled) => return Ok(compiled),
            Err(Failure::Refused(refusal)) => return Err(Problem::Refused(refusal)),
            Err(Failure::TooLarge) if may_roll && longest > 1 => {}
            Err(Failure::TooLarge) => break,
        }
    }
    Err(too_large())
}

pub fn goal(request: &Request) -> Goal {
    Goal::new(
        (request.wrt.clone(), request.order),
        request.selected.clone(),
        request.entries().cloned().collect(),
    )
}

fn inputs(request: &Request) -> Vec<Source> {
    request.inputs.iter().enumerate().map(|(number, input)| input.source(number)).collect()
}

pub fn wanted(request: &Request, lowered: &Lowered) -> Result<Wanted, Error> {
    let own = lowered.form.names.iter().filter(|(.., is_own)| *is_own);
    let kept = request.keep.iter().map(|name| {
        own.clone().rfind(|(bound, ..)| name.unraw() == bound).map(|&(_, node, _)| node).ok_or_else(
            || {
                let near =
                    nearest(&name.to_string(), own.clone().map(|(bound, ..)| bound.as_str()));
                let advice =
                    near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                Error::new(name.span(), format!("the function binds no number to `{name}`{advice}"))
            },
        )
    });
    Ok(Wanted {
        goal: goal(request),
        inputs: (!request.has_slices()).then(|| inputs(request)),
        kept: kept.collect::<Result<Vec<NodeId>, Error>>()?,
        may_fail: request.wrapper != Wrapper::None,
    })
}

/// The error for a function with loops or lists, whose attribute allows only a straight line.
fn forbidden(
    request: &Request,
    function: FunctionId,
    lowered: &Lowered,
    shaped: &Shaped,
) -> Problem {
    let (place, cause) = match shaped.loops().first() {
        Some(first) => {
            (first.place, format!("`{}` stays a loop, since {}", first.text, first.cause))
        }
        None => (
            lowered.first_list.unwrap_or(Place { function, spot: Spot::FUNCTION }),
            "a list is indexed at run time".to_owned(),
        ),
    };
    match request.keep.first() {
        Some(name) => Problem::Asked(Error::new(
            name.span(),
            format!("only a straight line keeps intermediates, and here {cause}"),
        )),
        None => {
            let message = format!("{cause}; that would compile, but for `fallback = false`");
            Problem::Refused(Refusal { place, message, candidate: None })
        }
    }
}

/// A kernel whose outputs are all NaN, so that the code that uses it adds no errors of its own.
pub fn stand_in(request: &Request, names: &Names) -> Compiled {
    Compiled::stand_in(&goal(request), request.results.count(), names.variables(), &inputs(request))
}

impl Problem {
    /// As an error at the attribute.
    pub fn into_error(self) -> Error {
        match self {
            Self::Refused(refusal) => Error::new(Span::call_site(), refusal.message),
            Self::Asked(error) => error,
        }
    }
}
