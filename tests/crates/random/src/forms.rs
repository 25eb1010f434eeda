//! The statements that programs are made of.

/// Invokes a macro with every form. `a`, `b` and `c` are earlier numbers, and `k` is a constant
/// between 0.2 and 1.2. Each is defined for all reals, though a branch not taken may be NaN, and
/// none grows fast. A comparison has an offset, so that rounding does not decide it.
macro_rules! forms {
    ($callback:ident) => {
        $callback! {
            |a, b, c, k|
            a + b; a - b; a * b; a * b - c; a * k + b; -a; a * a; a.mul_add(b, c);
            a / (b * b + k); (a * a + k).recip(); (a * a + k).sqrt(); (a * a + k).cbrt();
            a.sin().powi(3); (a * a + 1.0).powi(-2); (a * a + k).powf(k); (a * a + k).powf(b.sin());
            (-a * a).exp(); a.cos().exp2(); a.sin().exp_m1(); (a * a + k).ln(); (a * a).ln_1p();
            (a * a + k).log2(); (a * a + k).log(b * b + 2.0);
            a.sin(); a.cos() * b; a.sin().tan(); a.tanh(); a.sin().sinh(); a.cos().cosh();
            (a.sin() * 0.7).asin(); (a.cos() * 0.7).acos(); a.atan(); a.asinh();
            (a * a + 1.5).acosh(); (a.sin() * 0.7).atanh();
            a.hypot(b * b + k); a.atan2(b * b + k);
            norm_cdf(a); norm_pdf(a) * b; erf(a); erfc(a); norm_inv(a.sin() * 0.3 + 0.5);
            a * norm_cdf(a) + norm_pdf(a); ((a * a + k) / (b * b + k)).ln() * c;
            { let (s, w) = (a * a + k, b.sin() + 2.0); let d = s.ln() / w + w * 0.5; s * norm_cdf(d) - norm_cdf(d - w) };
            erfcx(a * a - 1.0); bivariate_norm_cdf(a, b, c.sin() * 0.7); bivariate_norm_cdf(a, k, -k * 0.7);
            ln_gamma(a * a + k); gamma(a.sin() + 2.0);
            (a - k).abs(); a.max(b + k); a.min(b - k); a.clamp(-k, k); (a + k).fract(); (a + k) % (b * b + 1.0);
            (a - k).max(k - k).powf(k + 1.0) * b;
            if a > b + k { a * c } else { b.sin() };
            if a > k { (a - k + 0.1).ln() } else { b };
            if a < k { k } else if b < k { a * b } else { (b - k + 0.1).sqrt() * c };
            if a > -k && b < c + k { a - c } else { k - k };
        }
    };
}
pub(crate) use forms;
