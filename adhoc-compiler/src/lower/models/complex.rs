//! num-complex. An operator with a real on its right ends in `_real`, and on its left in `_from_real`.

fn new(re: f64, im: f64) -> Complex<f64> {
    Complex { re, im }
}

fn from(re: f64) -> Complex<f64> {
    new(re, 0.0)
}

fn i() -> Complex<f64> {
    new(0.0, 1.0)
}

fn zero() -> Complex<f64> {
    from(0.0)
}

fn one() -> Complex<f64> {
    from(1.0)
}

fn cis(angle: f64) -> Complex<f64> {
    new(angle.cos(), angle.sin())
}

fn from_polar(size: f64, angle: f64) -> Complex<f64> {
    new(size * angle.cos(), size * angle.sin())
}

fn re(z: Complex<f64>) -> f64 {
    z.re
}

fn im(z: Complex<f64>) -> f64 {
    z.im
}

fn norm(z: Complex<f64>) -> f64 {
    z.re.hypot(z.im)
}

fn abs(z: Complex<f64>) -> f64 {
    norm(z)
}

fn norm_sqr(z: Complex<f64>) -> f64 {
    z.re * z.re + z.im * z.im
}

fn l1_norm(z: Complex<f64>) -> f64 {
    z.re.abs() + z.im.abs()
}

fn arg(z: Complex<f64>) -> f64 {
    z.im.atan2(z.re)
}

fn to_polar(z: Complex<f64>) -> (f64, f64) {
    (norm(z), arg(z))
}

fn is_nan(z: Complex<f64>) -> bool {
    z.re.is_nan() || z.im.is_nan()
}

fn is_finite(z: Complex<f64>) -> bool {
    z.re.is_finite() && z.im.is_finite()
}

fn neg(z: Complex<f64>) -> Complex<f64> {
    new(-z.re, -z.im)
}

fn conj(z: Complex<f64>) -> Complex<f64> {
    new(z.re, -z.im)
}

fn inv(z: Complex<f64>) -> Complex<f64> {
    unscale(conj(z), norm_sqr(z))
}

fn finv(z: Complex<f64>) -> Complex<f64> {
    unscale(unscale(conj(z), norm(z)), norm(z))
}

fn scale(z: Complex<f64>, x: f64) -> Complex<f64> {
    new(z.re * x, z.im * x)
}

fn unscale(z: Complex<f64>, x: f64) -> Complex<f64> {
    new(z.re / x, z.im / x)
}

fn add(z: Complex<f64>, w: Complex<f64>) -> Complex<f64> {
    new(z.re + w.re, z.im + w.im)
}

fn sub(z: Complex<f64>, w: Complex<f64>) -> Complex<f64> {
    new(z.re - w.re, z.im - w.im)
}

fn mul(z: Complex<f64>, w: Complex<f64>) -> Complex<f64> {
    new(z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re)
}

fn div(z: Complex<f64>, w: Complex<f64>) -> Complex<f64> {
    unscale(new(z.re * w.re + z.im * w.im, z.im * w.re - z.re * w.im), norm_sqr(w))
}

fn add_real(z: Complex<f64>, x: f64) -> Complex<f64> {
    new(z.re + x, z.im)
}

fn sub_real(z: Complex<f64>, x: f64) -> Complex<f64> {
    new(z.re - x, z.im)
}

fn mul_real(z: Complex<f64>, x: f64) -> Complex<f64> {
    scale(z, x)
}

fn div_real(z: Complex<f64>, x: f64) -> Complex<f64> {
    unscale(z, x)
}

fn add_from_real(x: f64, z: Complex<f64>) -> Complex<f64> {
    add_real(z, x)
}

fn sub_from_real(x: f64, z: Complex<f64>) -> Complex<f64> {
    new(x - z.re, 0.0 - z.im)
}

fn mul_from_real(x: f64, z: Complex<f64>) -> Complex<f64> {
    scale(z, x)
}

fn div_from_real(x: f64, z: Complex<f64>) -> Complex<f64> {
    unscale(new(x * z.re, 0.0 - x * z.im), norm_sqr(z))
}

fn exp(z: Complex<f64>) -> Complex<f64> {
    from_polar(z.re.exp(), z.im)
}

fn ln(z: Complex<f64>) -> Complex<f64> {
    new(norm(z).ln(), arg(z))
}

/// The larger part comes from a sum and the other from it, so that neither cancels on an axis.
fn sqrt(z: Complex<f64>) -> Complex<f64> {
    let larger = (0.5 * (norm(z) + z.re.abs())).sqrt();
    let sign = 1.0_f64.copysign(z.im);
    if larger == 0.0 {
        new(z.re.sqrt(), z.im)
    } else if z.re >= 0.0 {
        new(larger, 0.5 * z.im / larger)
    } else {
        new(0.5 * sign * z.im / larger, sign * larger)
    }
}

fn powf(z: Complex<f64>, exponent: f64) -> Complex<f64> {
    from_polar(norm(z).powf(exponent), arg(z) * exponent)
}

fn powc(z: Complex<f64>, exponent: Complex<f64>) -> Complex<f64> {
    exp(mul(exponent, ln(z)))
}

fn expf(z: Complex<f64>, base: f64) -> Complex<f64> {
    from_polar(base.powf(z.re), z.im * base.ln())
}

fn powu(z: Complex<f64>, exponent: u32) -> Complex<f64> {
    if exponent == 0 {
        return one();
    }
    let mut power = z;
    for _ in 1..exponent {
        power = mul(power, z);
    }
    power
}

fn powi(z: Complex<f64>, exponent: i32) -> Complex<f64> {
    powu(if exponent < 0 { inv(z) } else { z }, exponent.abs() as u32)
}

fn sin(z: Complex<f64>) -> Complex<f64> {
    new(z.re.sin() * z.im.cosh(), z.re.cos() * z.im.sinh())
}

fn cos(z: Complex<f64>) -> Complex<f64> {
    new(z.re.cos() * z.im.cosh(), -z.re.sin() * z.im.sinh())
}

fn tan(z: Complex<f64>) -> Complex<f64> {
    div(sin(z), cos(z))
}

fn sinh(z: Complex<f64>) -> Complex<f64> {
    new(z.re.sinh() * z.im.cos(), z.re.cosh() * z.im.sin())
}

fn cosh(z: Complex<f64>) -> Complex<f64> {
    new(z.re.cosh() * z.im.cos(), z.re.sinh() * z.im.sin())
}

fn tanh(z: Complex<f64>) -> Complex<f64> {
    let twice = scale(z, 2.0);
    unscale(new(twice.re.sinh(), twice.im.sin()), twice.re.cosh() + twice.im.cos())
}
