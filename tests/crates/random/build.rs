//! Writes the functions that the tests put through the attribute and rustc.

#[path = "src/forms.rs"]
mod forms;
#[path = "src/program.rs"]
#[allow(dead_code)]
mod program;
#[path = "src/structured/mod.rs"]
mod structured;

use std::path::Path;

use program::{Program, list};

const PROGRAMS: u64 = 120;
const STATEMENTS: usize = 5000;
/// The seeds of the programs with loops, lists and methods. `STRUCTURED_SEEDS=100..200` searches further.
const STRUCTURED: &str = "0..32";

fn main() {
    let folder = std::env::var("OUT_DIR").unwrap();
    let write =
        |name: &str, text: String| std::fs::write(Path::new(&folder).join(name), text).unwrap();
    write("programs.rs", (0..PROGRAMS).map(module).collect());
    write("long.rs", long());
    let seeds = std::env::var("STRUCTURED_SEEDS").unwrap_or(STRUCTURED.to_owned());
    let (first, end) = seeds.split_once("..").expect("the seeds are a range");
    write("structured.rs", structured::tests(first.parse().unwrap()..end.parse().unwrap()));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=STRUCTURED_SEEDS");
}

/// Batches and loops are slow to compile, so only some programs get them.
fn module(seed: u64) -> String {
    let program = Program::new(seed, true);
    let (arguments, function, inputs) =
        (program.arguments(), program.function("f"), program.inputs());
    let all = |text: &dyn Fn(usize) -> String| list(0..program.parameters, text, ", ");
    let (point, names) = (all(&|k| format!("point[{k}]")), all(&|k| format!("v{k}")));
    let mixed =
        all(&|k| if inputs.contains(&k) { format!("x[{k}]") } else { format!("point[{k}]") });
    let mut items = format!("#[differentiate({arguments} )]\n{function}");
    let mut checks = format!("eval!(reference, f({point})); tape!(reference, x, f({mixed}));");
    if seed.is_multiple_of(6) {
        checks += &format!("batch!(reference, f({point}));");
    }
    if seed % 6 == 1 {
        let declared = all(&|k| format!("v{k}: f64"));
        items += &format!(
            "#[differentiate({arguments})]
            fn looped(n: u32, {declared}) -> f64 {{ (0..n).map(|_| 0.5 * f({names})).sum() }}"
        );
        checks += &format!("eval!(reference, looped(2, {point}));");
        checks += r#"assert!(looped::explain().contains("loops"));"#;
    }
    format!(
        "mod seed_{seed} {{
            use super::*;
            {items}
            #[test]
            fn agrees() {{
                let program = Program::new({seed}, true);
                for point in &program.points {{
                    let reference = Reference::new(&program, point);
                    {checks}
                }}
            }}
        }}\n"
    )
}

/// Each step is `a = FORMS[k % 4]`, as `tests/long.rs` has it in a loop.
fn long() -> String {
    let forms = ["(A * y).sin()", "A * 0.5 + x", "A * y - 0.25", "A / (1.0 + y * y)"];
    let statement =
        |k: usize| format!("let a{} = {};", k + 1, forms[k % 4].replace('A', &format!("a{k}")));
    format!(
        "#[adhoc::differentiate(wrt = [x, y], fallback = false)]
        fn long(x: f64, y: f64) -> f64 {{ let a0 = x;\n{}\na{STATEMENTS} }}",
        list(0..STATEMENTS, statement, "\n")
    )
}
