//! Pricers of your own, for Python: `pip install .`, then `import my_pricer`.

use adhoc::prelude::*;
use pyo3::prelude::*;

/// The right to give one asset for another. `vol` is that of their ratio.
#[differentiate(wrt = [get, give, vol], order = 2)]
fn margrabe(get: f64, give: f64, vol: f64, expiry: f64) -> f64 {
    let deviation = vol * expiry.sqrt();
    let d1 = (get / give).ln() / deviation + 0.5 * deviation;
    get * norm_cdf(d1) - give * norm_cdf(d1 - deviation)
}

/// Any type that `serde` reads can be a parameter. This one is a `dict` in Python.
#[derive(serde::Deserialize)]
struct Terms {
    coupon: f64,
    redemption: f64,
}

/// A bond that pays its coupon at each of `times`, and is redeemed at the last.
#[differentiate(wrt = [rate], order = 2)]
fn bond(rate: f64, terms: &Terms, times: &[f64]) -> f64 {
    let annuity: f64 = times.iter().map(|time| (-rate * time).exp()).sum();
    terms.coupon * annuity + terms.redemption * (-rate * times[times.len() - 1]).exp()
}

#[differentiable]
#[derive(serde::Deserialize)]
struct Swap {
    fixed: f64,
    spread: Option<f64>,
    discounts: Vec<f64>,
}

#[differentiable]
struct Legs {
    fixed: f64,
    floating: f64,
}

#[differentiable]
impl Swap {
    /// A method has the name of its module, `swap_legs`. A row that fails is NaN.
    #[differentiate(wrt = [self.spread, self.discounts])]
    fn legs(&self) -> Option<Legs> {
        let (annuity, last) = (self.discounts.iter().sum::<f64>(), self.discounts.last()?);
        let floating = 1.0 - last + self.spread.unwrap_or(0.0) * annuity;
        Some(Legs { fixed: self.fixed * annuity, floating })
    }
}

#[pymodule]
fn my_pricer(module: &Bound<'_, PyModule>) -> PyResult<()> {
    adhoc_python::add::<margrabe::Kernel>(module)?;
    adhoc_python::add::<swap_legs::Kernel>(module)?;
    adhoc_python::add::<bond::Kernel>(module)
}
