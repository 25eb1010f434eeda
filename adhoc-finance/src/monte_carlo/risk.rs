//! Means over replicates, with their standard errors.

use std::fmt::{self, Display, Formatter};

use adhoc::ensemble::Means;

use crate::model::Inputs;

/// A simulated number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the replicates.
    pub value: f64,
    /// Its standard error. That leaves out the bias of time steps and of smoothing.
    pub error: f64,
}

/// The prices of a simulation, and their Greeks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The name of each input.
    pub inputs: Vec<String>,
    /// By output.
    pub prices: Vec<Estimate>,
    /// By output and input. Empty at order 0.
    pub gradients: Vec<Vec<Estimate>>,
    /// By output and two inputs. Empty below order 2.
    pub hessians: Vec<Vec<Vec<Estimate>>>,
    /// How many were run.
    pub paths: u64,
    /// The most that the tape of one thread held.
    pub tape_bytes: usize,
}

impl Risk {
    pub(super) fn new(inputs: Inputs, paths_each: u64, replicates: &[Means]) -> Self {
        let (first, count) = (&replicates[0], inputs.len());
        let estimate = |number: &dyn Fn(&Means) -> f64| {
            Estimate::new(&replicates.iter().map(number).collect::<Vec<f64>>())
        };
        let row = |number: &dyn Fn(&Means, usize) -> f64| {
            (0..count).map(|k| estimate(&|means| number(means, k))).collect()
        };
        Self {
            inputs: inputs.into_iter().map(|input| input.0).collect(),
            prices: (0..first.values.len())
                .map(|output| estimate(&|means| means.values[output]))
                .collect(),
            gradients: (0..first.gradients.len())
                .map(|output| row(&|means, k| means.gradients[output][k]))
                .collect(),
            hessians: (0..first.hessians.len())
                .map(|output| {
                    (0..count).map(|i| row(&|means, j| means.hessians[output][i][j])).collect()
                })
                .collect(),
            paths: paths_each * replicates.len() as u64,
            tape_bytes: replicates.iter().map(|means| means.tape_bytes).max().unwrap_or(0),
        }
    }

    /// The derivative of one output in the inputs of these names, or its price if there are none.
    /// `None` if it was not computed.
    pub fn get(&self, output: usize, names: &[&str]) -> Option<Estimate> {
        let position = |name: &str| self.inputs.iter().position(|input| input == name);
        match *names {
            [] => self.prices.get(output).copied(),
            [name] => Some(self.gradients.get(output)?[position(name)?]),
            [first, second] => {
                Some(self.hessians.get(output)?[position(first)?][position(second)?])
            }
            _ => None,
        }
    }
}

impl Estimate {
    fn new(samples: &[f64]) -> Self {
        let count = samples.len() as f64;
        let value = samples.iter().sum::<f64>() / count;
        let squares: f64 = samples.iter().map(|sample| (sample - value).powi(2)).sum();
        Self { value, error: (squares / (count * (count - 1.0))).sqrt() }
    }
}

/// As `value ± error`, with six decimals unless told otherwise.
impl Display for Estimate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (decimals, width) = (f.precision().unwrap_or(6), f.width().unwrap_or(0));
        write!(f, "{:>width$}", format!("{:.decimals$} ± {:.decimals$}", self.value, self.error))
    }
}
