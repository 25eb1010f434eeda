//! The small kernels that generated code applies, against the same formula in operators.

use adhoc::__private::{FirstOrder, Number};
use adhoc::prelude::*;
use adhoc::{Lanes, SimdLevel, Tangent, Tape, Var, derivatives, gradient, hessian, jacobian};

use crate::support::assert_close;

fn formula<T: Real>([x, y]: [T; 2], rate: f64) -> [T; 3] {
    [x * (y * rate).exp(), T::from(rate * rate), x.max(0.0.into())]
}

#[derive(Clone, Copy)]
struct Step;

impl FirstOrder<2, 1, 3, 6> for Step {
    const SLOPES: &[(usize, usize)] = &[(0, 0), (0, 1), (2, 0)];

    #[inline(always)]
    fn run<L: Number, const SLOPES: bool>(&[x, y]: &[L; 2], &[rate]: &[L; 1], out: &mut [L; 6]) {
        let (zero, growth) = (x.splat(0.0), (y * rate).exp());
        [out[0], out[1], out[2]] = [x * growth, rate * rate, x.max(zero)];
        if SLOPES {
            let kink = L::select(zero.at_most(x), x.splat(1.0), x.splat(-0.0));
            [out[3], out[4], out[5]] = [growth + zero, out[0] * rate + zero, kink];
        }
    }
}

/// Where `x` is negative, the infinite slope of the root meets the absent one of `max`.
fn looped<T: Real, const FUSED: bool>(inputs: &[T]) -> T {
    let (mut x, mut sum) = (inputs[0], T::from(0.0));
    for rate in [0.1, 0.3, -0.2] {
        let operands = [x, inputs[1]];
        let [next, weight, floored] =
            if FUSED { Step::apply(operands, [rate]) } else { formula(operands, rate) };
        (x, sum) = (next, sum + next * weight + floored.sqrt());
    }
    sum
}

#[test]
fn it_is_right_on_every_number() {
    for point in [[1.5, 0.7], [-1.5, 0.7]] {
        let expected = derivatives(|x| looped::<_, false>(x), &point, 3);
        let check =
            |inputs: &[usize], actual| assert_close(actual, expected.get(inputs).unwrap(), 1e-14);
        check(&[], looped::<f64, true>(&point));
        derivatives(|x| looped::<_, true>(x), &point, 3).iter().for_each(|(k, x)| check(k, x));

        let seeded = [(point[0], [1.0, 0.0]), (point[1], [0.0, 1.0])];
        let forward = Tangent::scope(seeded, |x| looped::<_, true>(x).derivatives());
        let reverse = gradient(looped::<_, true>, &point).1;
        let (_, _, second) = hessian(looped::<_, true>, &point);
        for i in 0..2 {
            check(&[i], forward[i]);
            check(&[i], reverse[i]);
            (0..2).for_each(|j| check(&[i, j], second[i][j]));
            for level in SimdLevel::available() {
                let lanes = point.map(|x| Lanes([-x, x, x, x, x]));
                let (value, slopes) = level.scope(|| gradient(looped::<_, true>, &lanes));
                check(&[], value.0[4]);
                check(&[i], slopes[i].0[1]);
                check(&[i], slopes[i].0[4]);
            }
        }
    }
}

#[test]
fn a_tape_has_one_node_for_each_result_that_moves() {
    let tape = Tape::new();
    let x = tape.input(2.0);
    Step::apply([x, Var::from(0.0)], [0.5]);
    Step::apply::<Var>([Var::from(-2.0), Var::from(1.0)], [0.5]);
    assert_eq!(tape.to_string(), "v0 = input\nv1 = gradient: d/dv0 = 1\nv2 = gradient: d/dv0 = 1");
    drop(tape);

    let rows = jacobian(|x| Step::apply([x[0], x[1]], [0.5]).to_vec(), &[-2.0, 0.0]).1;
    assert_eq!(rows, [[1.0, -1.0], [0.0, 0.0], [0.0, 0.0]]);
}
