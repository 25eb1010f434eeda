//! The generic program on each kind of number: forward, on a tape, and as one node of a caller's tape.

use core::marker::PhantomData;

use super::orders::{self, Program};
use super::{Inputs, Looped, Reader, Row, Stop};
use crate::heap::{Vec, vec};
use crate::host::Host;
use crate::kernel::refuse_stale_field;
use crate::real::external::Routine;
use crate::real::{Real, Tangent, in_lane};
use crate::typenum::Unsigned;

/// The generic program of `K` on one row.
pub(super) struct Generic<'a, K, R> {
    row: &'a R,
    starts: &'a [usize],
    lane: usize,
    refuses_state: bool,
    kernel: PhantomData<K>,
}

impl<K: Looped, R: Reader> Program for Generic<'_, K, R> {
    fn values<T: Real>(&self, numbers: &[T]) -> Result<Vec<T>, Stop> {
        let (&Self { starts, lane, refuses_state, .. }, order) = (self, T::order(numbers));
        assert!(
            order <= K::RULE_ORDER,
            "`{}` calls a function whose own rule goes up to order {}, and this needs order {order}",
            K::NAME,
            K::RULE_ORDER
        );
        let mut results = vec![T::from(0.0); K::Results::USIZE];
        K::on_reals(
            self.row,
            Inputs { numbers, starts, lane, order: order as i64, refuses_state },
            &mut results,
        )?;
        Ok(results)
    }
}

impl<K: Looped, R: Reader> Routine<1> for &Generic<'_, K, R> {
    type Error = Stop;

    fn results<T: Real>(self, inputs: &[&[T]]) -> Result<[Vec<T>; 1], Stop> {
        Ok([self.values(inputs[0])?])
    }

    #[cfg(feature = "tape")]
    fn with_adjoint<T: Real + 'static>(
        self,
        inputs: Vec<Vec<T>>,
        is_active: impl Fn(usize, core::ops::Range<usize>) -> bool,
    ) -> Result<([Vec<T>; 1], crate::real::external::Adjoint<T>), Stop> {
        use crate::real::slopes::{absent, product};

        let count = inputs[0].len();
        let rows = orders::swept(self, &inputs[0], |k| is_active(0, k..k + 1))?;
        let (values, bytes) =
            (rows.iter().step_by(1 + count).copied().collect(), size_of_val(&rows[..]));
        let reverse = move |adjoints: Vec<T>| {
            let terms = |k: usize| {
                rows.chunks_exact(1 + count)
                    .zip(&adjoints)
                    .map(move |(row, &adjoint)| product(row[1 + k], adjoint))
            };
            (0..count).map(|k| terms(k).fold(absent(), |sum: T, term| sum + term)).collect()
        };
        Ok((
            [values],
            crate::real::external::Adjoint {
                reverse: Box::new(reverse),
                omitted: Vec::new(),
                bytes,
            },
        ))
    }
}

/// Every output of a row, by the quickest way that there is for many inputs.
pub(super) fn outputs<K: Looped + Host<S, O, B, F>, S, O, B, F>(
    row: &Row<K, S, O, B, F>,
) -> Result<Vec<f64>, Stop> {
    let (point, starts) = row.point();
    let program = Generic::<K, _> {
        row,
        starts: &starts,
        lane: 0,
        refuses_state: false,
        kernel: PhantomData,
    };
    #[cfg(feature = "tape")]
    if const { !K::HAS_JETS } {
        let second = |moving: &[Tangent<'static, f64, { orders::DIRECTIONS }>]| {
            orders::swept(&program, moving, |_| true)
        };
        return orders::outputs::<K, _, _>(
            &program,
            (&point, &starts),
            |point| orders::swept(&program, point, |_| true),
            second,
        );
    }
    forward::<K, f64>(&program, &point, &starts)
}

/// The same with no tape, which would need numbers that outlive it.
fn forward<K: Looped, T: Real>(
    program: &impl Program,
    inputs: &[T],
    starts: &[usize],
) -> Result<Vec<T>, Stop> {
    let second = |moving: &[Tangent<'static, T, 1>]| orders::in_passes::<_, 1>(program, moving);
    orders::outputs::<K, _, _>(
        program,
        (inputs, starts),
        |inputs| orders::in_passes::<_, { orders::DIRECTIONS }>(program, inputs),
        second,
    )
}

/// The results on other numbers, given those for the inputs and the arguments in each lane.
pub fn apply<K: Looped + Host<S, O, B, F>, T: Real, S, O, B, F>(
    inputs: &[T],
    borrowed: &mut B,
    arguments: impl FnMut(usize) -> (S, O),
) -> Result<Vec<T>, F> {
    by_lane::<K, T, S, O, B, F, false>(inputs, borrowed, arguments, |program| {
        T::routine(program, &[inputs]).map(|[results]| results)
    })
}

/// Every output on them.
pub fn eval_on<K: Looped + Host<S, O, B, F>, T: Real, S, O, B, F>(
    inputs: &[T],
    borrowed: &mut B,
    arguments: impl FnMut(usize) -> (S, O),
) -> Result<Vec<T>, F> {
    by_lane::<K, T, S, O, B, F, true>(inputs, borrowed, arguments, |program| {
        forward::<K, T>(program, inputs, program.starts)
    })
}

/// Lanes may take different paths, so each is taken from a run of its own. `numbers` gives every output if
/// `ALL`, and otherwise the results.
fn by_lane<K: Looped + Host<S, O, B, F>, T: Real, S, O, B, F, const ALL: bool>(
    inputs: &[T],
    borrowed: &mut B,
    mut arguments: impl FnMut(usize) -> (S, O),
    numbers: impl Fn(&Generic<'_, K, Row<K, S, O, B, F>>) -> Result<Vec<T>, Stop>,
) -> Result<Vec<T>, F> {
    K::check_helpers();
    let mut all: Vec<T> = Vec::new();
    for lane in 0..T::LANES {
        let (shared, owned) = arguments(lane);
        let mut row = Row::<K, S, O, B, F>::new(shared, owned, borrowed);
        let (point, starts) = row.point();
        let is_stale = |&k: &usize| {
            inputs.get(k).is_none_or(|&x| !point[k].is_nan() && T::lane(x, lane) != point[k])
        };
        if let Some(position) = (0..point.len())
            .find(is_stale)
            .or((inputs.len() > point.len()).then(|| point.len().saturating_sub(1)))
        {
            refuse_stale_field::<K>(
                starts.partition_point(|&start| start <= position).clamp(1, K::INPUTS.len()) - 1,
            );
        }
        let refuses_state = T::order(inputs) > 0;
        let mut own = row.finish(borrowed, |row| {
            numbers(&Generic { row, starts: &starts, lane, refuses_state, kernel: PhantomData })
        })?;
        row.mend::<T, ALL>((inputs, lane), &mut own, outputs);
        let stride = own.len() / K::Results::USIZE;
        if !row.agrees(|result| T::lane(own[result * stride], lane), core::iter::empty()) {
            own.iter_mut().for_each(|number| *number *= f64::NAN);
        }
        if lane == 0 {
            all = own;
            continue;
        }
        let is_lane = in_lane::<T>(lane);
        all.iter_mut()
            .zip(own)
            .for_each(|(others, own)| *others = T::select(is_lane, own, *others));
    }
    Ok(all)
}
