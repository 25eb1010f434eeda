//! The statements that programs with loops, lists and methods are made of.
//!
//! In these, `a` and `b` are any numbers, `k` is a constant, `m` a variable, and `l` and `j` are two
//! lists of `n` numbers. `E` is a bounded formula in `u`, and `F` one in `u` and `w`. `B` is more
//! statements, which can read `u`. `few` and `gap` are small whole numbers, and `data` is a passive list.
//! `lift` and `plain` convert from and to `f64`.

/// Those with more statements inside.
pub const NESTING: &[&str] = &[
    "for i in 0..few { let u = a * lift(0.3 * i as f64); B }",
    "for i in (1..=few).rev() { let u = l[i]; B }",
    "for i in (0..n).step_by(8) { let u = j[i] * lift(data[i]); B l[i] = E; }",
    "for i in 0..2 { let u = a + l[i]; B }",
    "for &x in &data[..few] { let u = a * lift(x); if u > k { continue; } B }",
    "for i in 0..few { let u = m + b; B if u.abs() > k { break; } }",
    "let mut i = 0; while i < few && m < k + k { let u = l[i]; B i += 1; }",
    "'outer: for i in 0..few { for t in 0..=i { let u = l[t] + j[i]; if u > k + k { continue 'outer; } B } }",
    "let u = a; if u > b * k + k - lift(1.0) { B } else { B }",
    "let u = a; if few % 2 == gap { B }",
    "match leg(a, b) { Leg::Fixed(u) => { B } Leg::Spread { low, high: u } => { m = low; B } Leg::Nothing => {} }",
    "if let Ok(u) = twice_checked(a, b) { B }",
];

pub const SIMPLE: &[&str] = &[
    "let u = a; m = m * 0.5 + E;",
    // Sums of independent rounds.
    "let (w, mut sum) = (a, lift(0.0_f64)); for i in 0..n { let u = b * lift(data[i]); sum += (F + u * 0.2).exp(); } m = sum * 0.03;",
    "let mut sum = a; for i in 1..n { let u = (b * lift(0.05 * i as f64)).exp(); if u < k + k { sum -= E * 0.1; } } m = sum * 0.4;",
    "let w = a; m = l.iter().map(|&u| F).sum::<N>() * 0.05;",
    // Rounds that carry something, with functions that need not wait for it.
    "let (mut path, w) = (lift(1.0_f64), a.sin()); for x in data { path *= (w * lift(0.1 * x)).exp(); m = m * 0.9 + path * 0.05; }",
    "let w = a; for i in 0..n { let u = m + norm_cdf(w * lift(data[i])); if u > k + k + k { break; } m = E * 0.5; }",
    // Item by item: apart, in place in either direction, and so near that rounds depend on one another.
    "for i in 0..n { let (u, w) = (j[i], a); l[i] = F; }",
    "for i in 0..n - 1 { let (u, w) = (l[i], l[i + 1]); l[i] = F; }",
    "for i in (1..n).rev() { let (u, w) = (l[i], l[i - 1] * lift(0.05 * i as f64)); l[i] = F; }",
    "for i in 1..n { let (u, w) = (l[i - 1], j[i]); l[i] = F * 0.7; }",
    "for i in 0..n - gap { let (u, w) = (l[i], a); l[i + gap] = F * 0.7; }",
    "for i in (0..n - few).rev() { let (u, w) = (l[i + few], j[i]); l[i] = F * 0.7; }",
    "for i in 0..n { let (u, w) = (l[i], j[i]); if u > w * k + k * 0.1 { l[i] = F; } else if i > few { j[i] = u * k * 0.5; } }",
    "for t in (n - few..n).rev() { for i in 0..t { l[i] = (l[i] * 0.4 + l[i + 1] * 0.5).max(j[i] * k - lift(0.01 * t as f64)); } }",
    "for _ in 0..few { for i in 1..n - 1 { j[i] = l[i] * 0.5 + (l[i - 1] + l[i + 1]) * a.sin() * 0.2; } std::mem::swap(&mut l, &mut j); }",
    "for (x, &u) in l.iter_mut().zip(&j) { let w = *x; *x = F; }",
    // Lists that change their lengths, and positions that depend on numbers.
    "let mut next = Vec::new(); for pair in l.windows(2) { let (u, w) = (pair[0], pair[1]); next.push(F); } next.push(a); l = next;",
    "let (mut path, mut at) = (vec![a], n); for i in 1..n { at -= 1; path[0] = path[0] * 0.9; let (u, w) = (path[i - 1], j[at]); path.push(F * 0.7); } m = path[at]; l = path;",
    "let mut next = j[..gap].to_vec(); if a > k - lift(0.7) { for i in 0..few { next.push(l[i] * b); } } m = next[next.len() - 1] * lift(next.len() as f64);",
    "let last = l.pop().unwrap(); l.insert(gap, last * a.sin());",
    "let w = a; j = l.iter().rev().scan(b, |state, &u| { *state = *state * 0.5 + F * 0.4; Some(*state) }).collect();",
    "let w = a; m = l.iter().filter(|&&x| x > k * 0.3).fold(b, |sum, &u| sum * 0.5 + F);",
    "let place = plain(a.sin() * 9.0 + 10.3) as usize; m = l[place] * j[place + 1].cos(); l[place + 1] = b;",
    "let mut sorted = l.clone(); sorted.sort_by(|x, y| x.partial_cmp(y).unwrap()); m = sorted[few] * sorted[n - 2].cos();",
    "let (evens, odds): (Vec<N>, Vec<N>) = l.chunks_exact(2).map(|x| (x[0] * a, x[1])).unzip(); m = (evens[few] + odds[gap]).sin();",
    "let mut rows = vec![vec![a; few]; few]; for i in 1..few { let (u, w) = (rows[i - 1][gap], l[i]); rows[i][gap] = F; } m = rows[few - 1][gap];",
    "m = std::iter::successors(Some(a), |&u| Some(E * 0.7)).take(few).sum::<N>() * 0.2;",
    // Methods, enums, traits and closures.
    "let mut state = State::new(a); for &u in &l[..few] { state.step(E); } m = state.value();",
    "m = (State::new(a).scaled(b) + State { total: m, ..State::new(k) }).value();",
    "let mut states: Vec<StateArgs> = l.iter().map(|&x| State::new(x)).collect(); for state in &mut states { state.step(a); } m = states[few].value();",
    "m = l[..few].iter().map(|&x| leg(x, a).worth(b)).sum::<N>().sin();",
    "m = checked(a).ok().map(|u| E).unwrap_or(b);",
    "let (call, square) = (Call(a), Square); let payoff: &dyn PayoffArgs = if gap == 1 { &call } else { &square }; m = payoff.twice(b).sin();",
    "let w = a; let bend = |u: N| F; m = (0..few).fold(b, |x, _| bend(x) * 0.7);",
    "if a > k + k + k { return m * l[gap]; }",
    // Passive code that only the host has.
    "for i in 0..few { let u = m * lift(unseen(data[i])); m = E * 0.7; }",
    "let mut sum = a; for i in 0..n { sum += (b * lift(unseen(data[i]))).exp() * 0.03; } m = sum * 0.5;",
    "let step = stepper(a, data[gap]); for i in 0..few { l[i] = step(l[i + 1], i); }",
    "let u = a * lift(unseen(data[gap])); l[unseen(few as f64) as usize] = E;",
];

/// What every program can call. `N` is its number type.
pub const ITEMS: &str = "
    Annotated #[derive(Clone, Copy)]
    pub struct StateParams { pub level: N, pub total: N }
    Annotated implParams StateArgs {
        pub fn new(level: N) -> Self { Self { level, total: level * level } }
        pub fn step(&mut self, x: N) { self.level = self.level * 0.5 + x; self.total += self.level * 0.2; }
        pub fn scaled(self, x: N) -> Self { Self { level: self.level * x, ..self } }
        pub fn value(&self) -> N { (self.level + self.total.cos()).sin() }
    }
    Annotated implParams std::ops::Add for StateArgs {
        type Output = Self;
        fn add(self, other: Self) -> Self { Self { level: self.level + other.level, total: self.total * other.total } }
    }
    Annotated pub enum LegParams { Fixed(N), Spread { low: N, high: N }, Nothing }
    Annotated implParams LegArgs {
        pub fn worth(&self, x: N) -> N {
            match self { Self::Fixed(rate) => *rate * x, Self::Spread { low, high } => *high - *low * x, Self::Nothing => x }
        }
    }
    Annotated pub fn legParams(x: N, y: N) -> LegArgs {
        if x > 0.31 { Leg::Fixed(x * y.cos()) } else if x < y + 0.17 { Leg::Spread { low: x, high: y } } else { Leg::Nothing }
    }
    Annotated pub fn checkedParams(x: N) -> Result<N, String> {
        if x < -0.23 { return Err(\"too low\".to_owned()); }
        Ok((x + 0.5).sqrt())
    }
    Annotated pub fn twice_checkedParams(x: N, y: N) -> Result<N, String> { Ok(checked(x)? * checked(y)?.cos()) }
    Annotated pub trait PayoffParams {
        fn pay(&self, x: N) -> N;
        fn twice(&self, x: N) -> N { self.pay(self.pay(x)) }
    }
    Annotated pub struct CallParams(pub N);
    Annotated implParams PayoffArgs for CallArgs { fn pay(&self, x: N) -> N { (x - self.0 + 0.13).abs() * x.cos() } }
    Annotated pub struct Square;
    Annotated implParams PayoffArgs for Square { fn pay(&self, x: N) -> N { x * x * 0.5 } }
    Annotated pub fn stepperParams(x: N, by: f64) -> impl Fn(N, usize) -> N {
        move |y, i| if unseen(by) > 0.1 { (x * y).sin() } else { y * lift(unseen(0.3 * i as f64)) }
    }
    pub fn unseen(x: f64) -> f64 { x * 0.9 }
";
