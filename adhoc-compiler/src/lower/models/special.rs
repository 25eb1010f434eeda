//! statrs's inverse error functions, and the methods of its `Normal`.

fn erf_inv(x: f64) -> f64 {
    norm_inv(0.5 + 0.5 * x) * f64::consts::FRAC_1_SQRT_2
}

fn erfc_inv(x: f64) -> f64 {
    -norm_inv(0.5 * x) * f64::consts::FRAC_1_SQRT_2
}

fn cdf(mean: f64, deviation: f64, x: f64) -> f64 {
    norm_cdf((x - mean) / deviation)
}

fn sf(mean: f64, deviation: f64, x: f64) -> f64 {
    norm_cdf(-(x - mean) / deviation)
}

fn pdf(mean: f64, deviation: f64, x: f64) -> f64 {
    norm_pdf((x - mean) / deviation) / deviation
}

fn ln_pdf(mean: f64, deviation: f64, x: f64) -> f64 {
    let z = (x - mean) / deviation;
    -0.5 * z * z - deviation.ln() - 0.5 * f64::consts::TAU.ln()
}

fn inverse_cdf(mean: f64, deviation: f64, p: f64) -> f64 {
    assert!(p >= 0.0 && p <= 1.0);
    mean + deviation * norm_inv(p)
}
