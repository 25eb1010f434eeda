//! Random programs with loops, lists, branches and methods.
//!
//! Each is written twice: on `f64` with attributes, and on any `Scalar` with none.

mod templates;

use std::ops::Range;

use fastrand::Rng;

use crate::program::{TEXTS, list, words};
use templates::{ITEMS, NESTING, SIMPLE};

/// How many of the first forms are plain arithmetic, which vectors gain by.
const ARITHMETIC: usize = 11;
const PASSIVE: &str = "n: usize, few: usize, gap: usize, data: &[f64]";

/// A module for each seed, and `explanations`.
pub fn tests(seeds: Range<u64>) -> String {
    let (items, generic_items) = (annotated(ITEMS), generic(ITEMS));
    let modules = list(seeds.clone(), module, "\n");
    let explanations = list(seeds, |seed| format!("seed_{seed}::f::explain()"), ", ");
    format!(
        "mod items {{ use super::*; {items} }}
        mod generic_items {{ use super::*; {generic_items} }}
        {modules}
        fn explanations() -> Vec<String> {{ vec![{explanations}] }}"
    )
}

fn module(seed: u64) -> String {
    let (mut writer, order) = (Writer::new(seed), 1 + seed % 4);
    let body = format!(
        "let (mut m0, mut m1) = (x0, y0 * z0);
        let mut l0: Vec<N> = data.iter().map(|&d| x0 * lift(d) + y0 * 0.3).collect();
        let mut l1: Vec<N> = (0..n).map(|i| z0 * lift(0.9 - 0.07 * i as f64)).collect();
        {}
        let mut total = m0 + m1 * z0;
        for i in 0..n {{ total += l0[i] * lift(0.1 * data[i]) + l1[i] * 0.03; }}
        total",
        writer.statements(3, 2)
    );
    let function = format!("pub fn fParams(x0: N, y0: N, z0: N, {PASSIVE}) -> N {{\n{body}\n}}");
    let (own, reference) = (annotated(&function), generic(&function));
    format!(
        "mod seed_{seed} {{
            use super::*;
            use items::*;
            #[differentiate(wrt = [x0, y0], order = {order})]
            {own}
            #[differentiate(wrt = [inputs], order = {order})]
            fn sliced(inputs: &[f64], z: f64, {PASSIVE}) -> f64 {{
                f(inputs[0], inputs[1], z, n, few, gap, data)
            }}
            mod reference {{ use crate::generic_items::*; use adhoc::prelude::*; {reference} }}
            #[test]
            fn agrees() {{ on_every_path!({seed}, {order}, {own:?}); }}
        }}"
    )
}

fn annotated(text: &str) -> String {
    spelt(text, ["f64", "", "", "#[differentiable]", "", ""])
}

fn generic(text: &str) -> String {
    spelt(text, ["T", "T::from", "Scalar::to_f64", "", "<T: Scalar>", "<T>"])
}

fn spelt(text: &str, [number, lift, plain, attribute, parameters, arguments]: [&str; 6]) -> String {
    let each = words(text).map(|word| match word {
        "N" => number.to_owned(),
        "lift" => lift.to_owned(),
        "plain" => plain.to_owned(),
        "Annotated" => attribute.to_owned(),
        _ => word.replace("Params", parameters).replace("Args", arguments),
    });
    each.collect()
}

struct Writer {
    rng: Rng,
    /// The numbers that are in scope.
    numbers: Vec<String>,
    /// The next of the simple statements, which are taken in turn so that few seeds have them all.
    next: usize,
}

impl Writer {
    fn new(seed: u64) -> Self {
        let numbers = ["x0", "y0", "z0", "m0", "m1"].map(str::to_owned).into();
        Self { rng: Rng::with_seed(seed), numbers, next: 2 * seed as usize }
    }

    /// So many statements, which nest no deeper than `depth`.
    fn statements(&mut self, count: usize, depth: usize) -> String {
        let each: Vec<String> = (0..count).map(|k| self.statement(k, depth)).collect();
        each.join("\n")
    }

    fn statement(&mut self, position: usize, depth: usize) -> String {
        let template = match position {
            _ if depth > 0 && self.rng.usize(..3) == 0 => NESTING[self.rng.usize(..NESTING.len())],
            0 | 1 => {
                self.next += 1;
                SIMPLE[self.next % SIMPLE.len()]
            }
            _ => SIMPLE[self.rng.usize(..SIMPLE.len())],
        };
        let (variable, first) = (self.rng.usize(..2), self.rng.usize(..2));
        let [a, b, k] = [self.number(), self.number(), self.constant()];
        let u = format!("u{depth}");
        let each = words(template).map(|word| match word {
            "a" => a.clone(),
            "b" => b.clone(),
            "k" => k.clone(),
            "m" => format!("m{variable}"),
            "l" => format!("l{first}"),
            "j" => format!("l{}", 1 - first),
            "u" => u.clone(),
            "outer" => format!("outer{depth}"),
            "E" => self.formula(&u, &b),
            "F" => self.formula(&u, "w"),
            "B" => {
                self.numbers.push(u.clone());
                let inside = self.statements(1, depth - 1);
                self.numbers.pop();
                inside
            }
            _ => word.to_owned(),
        });
        format!("{{ {} }}", each.collect::<String>())
    }

    /// One of the forms, kept below 1.
    fn formula(&mut self, a: &str, b: &str) -> String {
        let count = if self.rng.bool() { ARITHMETIC } else { TEXTS.len() };
        let (form, c, k) = (TEXTS[self.rng.usize(..count)], self.number(), self.constant());
        let each = words(form).map(|word| match word {
            "a" => a,
            "b" => b,
            "c" => &c,
            "k" => &k,
            _ => word,
        });
        format!(
            "({{ let e: N = {}; (e + {b} * 0.3) / (e * e + {b} * {b} + 1.2) }})",
            each.collect::<String>()
        )
    }

    fn number(&mut self) -> String {
        self.numbers[self.rng.usize(..self.numbers.len())].clone()
    }

    fn constant(&mut self) -> String {
        format!("lift({:?}_f64)", 0.2 + self.rng.f64())
    }
}
