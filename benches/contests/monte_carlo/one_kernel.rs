//! An ensemble whose whole step is one kernel, compiled for its degree.

use adhoc::ensemble::{Ensemble, Paths, Run};
use adhoc::prelude::*;

use super::{Gradient, LocalVol, STEPS, Stored, named, point};

#[differentiable]
fn euler(x: f64, vol: f64, drift: f64, root_dt: f64, normal: f64) -> f64 {
    let deviation = vol * root_dt;
    x + drift + deviation * (normal - 0.5 * deviation)
}

struct Call<'a, const TERMS: usize>(&'a Stored);

macro_rules! steps {
    ($($step:ident $terms:literal),*) => {
        $(
            // `normal` is an input so that each lane can have its own.
            #[differentiate(wrt = [x, time, drift, root_dt, normal, p, q])]
            fn $step(x: f64, time: f64, drift: f64, root_dt: f64, normal: f64, p: &[f64; $terms], q: &[f64; $terms]) -> f64 {
                let (mut above, mut below) = (p[$terms - 1], q[$terms - 1]);
                for k in (0..$terms - 1).rev() {
                    (above, below) = (above * x + p[k], below * x + q[k]);
                }
                euler(x, time * above / below, drift, root_dt, normal)
            }

            impl Ensemble for Call<'_, $terms> {
                fn outputs(&self) -> usize {
                    1
                }

                fn set_up<T: Real>(&self, inputs: &[T]) -> Vec<T> {
                    set_up(inputs)
                }

                fn path<T: Real>(&self, shared: &[T], paths: Paths<'_>) -> Vec<T> {
                    let (&[mut x, drift, root_dt, strike, discount], rest) =
                        shared.split_first_chunk().expect("the set-up has these");
                    let ([p, q], _) = rest[STEPS..].as_chunks() else { panic!("another degree") };
                    let rows: Vec<&[f64]> = paths.numbers().iter().map(|&path| &self.0.0[path as usize][..]).collect();
                    for (step, &time) in rest[..STEPS].iter().enumerate() {
                        let normal = paths.constant(|lane| rows[lane][step]);
                        x = $step::apply(x, time, drift, root_dt, normal, p, q);
                    }
                    vec![(x.exp() - strike).max(0.0.into()) * discount]
                }
            }
        )*

        pub fn gradient(vol: &LocalVol, draws: &Stored, is_simd: bool) -> Gradient {
            let run = Run::new(draws.0.len() as u64).simd(is_simd).parallel(false);
            let mut means = match vol.0[0].len() {
                $($terms => run.means(&Call::<$terms>(draws), &point(vol)),)*
                terms => panic!("no kernel has {terms} terms"),
            };
            (means.values[0], means.gradients.remove(0))
        }
    };
}

steps!(degree_2 3, degree_28 29, degree_108 109);

fn set_up<T: Real>(inputs: &[T]) -> Vec<T> {
    let ([spot, rate, expiry, strike], [p, q]) = named(inputs);
    let dt = expiry / STEPS as f64;
    let times: Vec<T> = (0..STEPS).map(|step| dt * (step as f64 + 0.5)).collect();
    [&[spot.ln(), rate * dt, dt.sqrt(), strike, (-rate * expiry).exp()], &times[..], p, q].concat()
}
