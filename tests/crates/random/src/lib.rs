//! Random programs, and their derivatives by an interpreter that the attribute has no part in.

mod forms;
mod program;

use adhoc::prelude::*;
use adhoc::{Derivatives, Tape};

use forms::forms;
pub use program::Program;

macro_rules! interpreter {
    (|$a:ident, $b:ident, $c:ident, $k:ident| $($form:expr;)*) => {
        #[allow(unused_variables, clippy::eq_op)]
        fn statement<T: Scalar>(form: usize, [a, b, c]: [T; 3], k: T) -> T {
            let forms: &[fn(T, T, T, T) -> T] = &[$(|$a, $b, $c, $k| $form),*];
            forms[form](a, b, c, k)
        }
    };
}
forms!(interpreter);

/// A program's derivatives at one point, by Taylor numbers.
pub struct Reference<'a> {
    program: &'a Program,
    point: &'a [f64],
    inputs: Vec<usize>,
    derivatives: Derivatives,
}

impl<'a> Reference<'a> {
    pub fn new(program: &'a Program, point: &'a [f64]) -> Self {
        let inputs = program.inputs();
        let start: Vec<f64> = inputs.iter().map(|&k| point[k]).collect();
        let derivatives = adhoc::derivatives(|x| run(program, point, x), &start, program.order());
        Self { program, point, inputs, derivatives }
    }

    /// The values of the inputs.
    pub fn start(&self) -> Vec<f64> {
        self.inputs.iter().map(|&k| self.point[k]).collect()
    }

    /// Every parameter, given the inputs.
    pub fn parameters<T: Real>(&self, inputs: &[T]) -> Vec<T> {
        parameters(self.program, self.point, inputs)
    }

    /// Panics unless `actual` is the derivative in these inputs, counted among the inputs alone.
    ///
    /// Random programs cancel, as in `x - x`, so the error is relative to the largest derivative up
    /// to that order, or to 1.
    #[track_caller]
    pub fn check(&self, engine: &str, inputs: &[usize], actual: f64) {
        let lower = self.derivatives.iter().filter(|(other, _)| other.len() <= inputs.len());
        let size = lower.fold(1.0, |size: f64, (_, derivative)| size.max(derivative.abs()));
        let expected = self.derivatives.get(inputs).expect("it is within the order");
        let tolerance = if inputs.len() <= 2 { 1e-12 } else { 1e-10 };
        assert!(
            expected.is_finite() && (actual - expected).abs() <= tolerance * size,
            "by {engine}, the derivative in inputs {inputs:?} at {:?} is {actual:e}, not {expected:e}\n{}\n{}",
            self.point,
            self.program.arguments(),
            self.program.function("f"),
        );
    }

    /// Checks the fields of an `Output`, which must be all that were asked for.
    #[track_caller]
    pub fn check_fields<'n>(&self, engine: &str, fields: impl Iterator<Item = (&'n str, f64)>) {
        let mut found: Vec<Vec<usize>> = Vec::new();
        for (name, actual) in fields {
            let parameters: Vec<usize> =
                name.split("_v").skip(1).map(|k| k.parse().unwrap()).collect();
            let inputs = parameters.iter().map(|k| self.inputs.binary_search(k).unwrap());
            self.check(engine, &inputs.collect::<Vec<usize>>(), actual);
            found.push(parameters);
        }
        let (wrt, order) = &self.program.wrt;
        let tensor = wrt.iter().map(|&k| vec![k; *order]);
        assert!(
            tensor.chain(self.program.select.iter().cloned()).all(|asked| found.contains(&asked))
        );
    }

    /// The tape gives one order, so for those above it records Taylor numbers.
    pub fn check_tape(&self) {
        let (program, point) = (self.program, self.point);
        let (value, gradient) = adhoc::gradient(|x| run(program, point, x), &self.start());
        self.check("the tape", &[], value);
        gradient.into_iter().enumerate().for_each(|(k, slope)| self.check("the tape", &[k], slope));

        let tape = Tape::new();
        let x = tape.inputs(&self.start());
        let lower = adhoc::derivatives(|x| run(program, point, x), &x, program.order() - 1);
        for (inputs, number) in lower.iter() {
            tape.clear_adjoints();
            tape.seed(number, 1.0);
            tape.sweep();
            for (k, &x) in x.iter().enumerate() {
                self.check(
                    "the tape over Taylor numbers",
                    &[inputs, &[k]].concat(),
                    tape.adjoint(x),
                );
            }
        }
    }
}

fn parameters<T: Real>(program: &Program, point: &[f64], inputs: &[T]) -> Vec<T> {
    let mut numbers: Vec<T> = point.iter().map(|&x| T::from(x)).collect();
    program.inputs().into_iter().zip(inputs).for_each(|(k, &x)| numbers[k] = x);
    numbers
}

fn run<T: Scalar>(program: &Program, point: &[f64], inputs: &[T]) -> T {
    let mut numbers = parameters(program, point, inputs);
    for step in &program.statements {
        numbers.push(statement(step.form, step.operands.map(|k| numbers[k]), step.constant.into()));
    }
    numbers[numbers.len() - 1]
}
