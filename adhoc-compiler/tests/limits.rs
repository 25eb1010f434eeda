//! Up to each limit the compiler fits in rustc's stack, and beyond it the compiler refuses.

/// That of the thread on which rustc expands macros.
const STACK: usize = 8 << 20;

/// The message with which `fn f(x, y, z, k)` is refused, if it is.
fn refusal(arguments: &str, body: &str) -> Option<String> {
    let function = format!("fn f(x: f64, y: f64, z: f64, k: u32) -> f64 {{ {body} }}");
    let compile = || {
        let outcome =
            adhoc_compiler::preview(arguments.parse().unwrap(), &function.parse().unwrap());
        outcome.err().map(|error| error.to_string())
    };
    let thread = std::thread::Builder::new().stack_size(STACK);
    std::thread::scope(|scope| thread.spawn_scoped(scope, compile).unwrap().join().unwrap())
}

#[track_caller]
fn assert_limit(body: impl Fn(usize) -> String, within: usize, beyond: &[usize], message: &str) {
    assert_eq!(refusal("wrt = [x, y]", &body(within)), None);
    for &size in beyond {
        let refusal = refusal("wrt = [x, y]", &body(size)).unwrap();
        assert!(refusal.contains(message), "{refusal}");
    }
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn brackets() {
    for (open, close) in
        [("(y + ", ")"), ("{ y * ", "}"), ("norm_cdf(", ")"), ("if x > y { y } else {", "}")]
    {
        let body = |depth: usize| format!("{}x{}", open.repeat(depth), close.repeat(depth));
        assert_limit(body, 127, &[128, 20_000], "brackets nest more than 128 deep");
    }
}

#[test]
fn chains() {
    let links = [
        ("", " + x * y"),
        ("", " / y"),
        ("", ".sin()"),
        ("- ", ""),
        ("", " as f64"),
        ("if x < y { y } else ", ""),
    ];
    for (before, after) in links {
        let body =
            |length: usize| format!("({}{{ x }}{})", before.repeat(length), after.repeat(length));
        assert_limit(body, 790, &[801, 100_000], "chains more than 800 operations");
    }
}

#[test]
fn statements_and_lists_are_not_chains() {
    let branches = repeated(1000, |k| format!("if a > {k}.0 {{ a = a * y }} "));
    assert_eq!(refusal("wrt = [x]", &format!("let mut a = x; {branches} a")), None);
    let items = repeated(2000, |k| format!("-{k}.5, "));
    assert_eq!(refusal("wrt = [x]", &format!("let table = [{items}]; x * table[7]")), None);
}

#[test]
fn depth_that_closures_and_arms_add_up_to() {
    let nest =
        format!("let g = |a: f64| {}g(a){};", "if y > z { y } else {".repeat(40), "}".repeat(40));
    let closures = |count: usize| format!("let g = |a: f64| a; {} g(x)", nest.repeat(count));
    assert_limit(closures, 23, &[30, 60], "nests more than 2000 deep");
    let arms = |count: usize| {
        format!("match k {{ {} _ => y }}", repeated(count, |k| format!("{k} => x,")))
    };
    assert_limit(arms, 500, &[2500], "nests more than 2000 deep");
}

#[test]
fn exponential_expansion() {
    let doubling = |count: usize| {
        format!("let g = |a: f64| a.sin() * y; {} g(x)", "let g = |a: f64| g(g(a));".repeat(count))
    };
    assert_limit(doubling, 10, &[60], "exceeds 200000 expressions");
}

#[test]
fn a_kernel_that_is_too_large_is_refused_and_a_selection_from_it_is_not() {
    let body = repeated(12, |_| "let x = (x * y).sin() / (x + z).cosh();".to_owned()) + "x";
    for arguments in ["wrt = [x, y, z], order = 20", "wrt = [x], order = 21"] {
        assert!(refusal(arguments, &body).unwrap().contains("`select`"));
    }
    assert_eq!(refusal("select = [d(x).pow::<9>() * d(y)]", &body), None);
}
