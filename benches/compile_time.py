"""Prints what the attribute adds to a release build of one function, in seconds and memory, by order.

Then what 200 annotated methods add, which no kernel uses.

Usage: python3 benches/compile_time.py [ORDER ...]
"""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "compile-time"
REPEATS = 5

MANIFEST = f"""[package]
name = "timed"
edition = "2024"
[dependencies]
adhoc = {{ path = "{ROOT.as_posix()}" }}
[workspace]
"""

PROGRAM = """#![allow(non_snake_case)]
use adhoc::prelude::*;
use std::hint::black_box;
{attribute}
fn call(S: f64, K: f64, v: f64, T: f64) -> f64 {{
    let w = v * T.sqrt();
    let d1 = (S / K).ln() / w + w / 2.0;
    S * norm_cdf(d1) - K * norm_cdf(d1 - w)
}}
fn main() {{
    let [S, K, v, T] = black_box([100.0, 105.0, 0.2, 0.5]);
    black_box(&({use}));
}}
"""

EVAL = "call::eval(S, K, v, T)"
USES = {
    "`eval`": EVAL,
    "`eval`, `batch` and `sum`": f"{EVAL}, call::batch(S, K, v, T), call::sum(1.0, S, K, v, T)",
}


TYPE = """{attribute}
pub struct Contract{number} {{ pub spot: f64, pub vol: f64, pub fixings: Vec<f64> }}
{attribute}
impl Contract{number} {{ {methods} }}
"""

METHOD = """pub fn price_{number}(&self, strike: f64) -> Option<f64> {{
    let (mut total, last) = (0.0, self.fixings.last()?);
    for time in &self.fixings {{
        let d1 = (self.spot / strike).ln() / (self.vol * time.sqrt()) + {number}.5;
        total += if d1 > 0.0 {{ self.spot * norm_cdf(d1) }} else {{ strike * (-d1).exp() }};
    }}
    Some(total / last)
}}
"""


def library(attribute: str) -> str:
    """Twenty types of ten methods."""
    methods = "".join(METHOD.format(number=number) for number in range(10))
    types = (TYPE.format(attribute=attribute, number=number, methods=methods) for number in range(20))
    return "#![allow(unused_imports)]\nuse adhoc::prelude::*;\n" + "".join(types)


def build(file: str, source: str) -> tuple[float, float]:
    """The seconds of one build, and the megabytes of its largest process."""
    shutil.rmtree(CRATE / "src", ignore_errors=True)
    (CRATE / "src").mkdir()
    (CRATE / "src" / file).write_text(source)
    start = time.perf_counter()
    cargo = subprocess.Popen(["cargo", "build", "--release", "--quiet", "--target-dir", "target"], cwd=CRATE)
    _, status, usage = os.wait4(cargo.pid, 0)
    if status != 0:
        sys.exit("the build failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * bytes_per_unit / 1e6


def best(attribute: str, use: str) -> tuple[float, float]:
    return min(build("main.rs", PROGRAM.format(attribute=attribute, use=use)) for _ in range(REPEATS))


def main() -> None:
    orders = [int(order) for order in sys.argv[1:]] or [2, 3, 4, 5, 7, 10]
    CRATE.mkdir(parents=True, exist_ok=True)
    (CRATE / "Cargo.toml").write_text(MANIFEST)
    shutil.copy(ROOT / "Cargo.lock", CRATE)
    plain, memory = best("", "call(S, K, v, T)")
    print(f"Without the attribute: {plain:.2f} s, {memory:.0f} MB\n")
    print("| Order |", *(f"{order} |" for order in orders))
    print("|---" * (1 + len(orders)) + "|")
    for name, use in USES.items():
        runs = [best(f"#[differentiate(wrt = [S, K, v, T], order = {order})]", use) for order in orders]
        print(f"| {name} |", *(f"{seconds - plain:.2f} s, {peak:.0f} MB |" for seconds, peak in runs), flush=True)
    for name, file, end in [("library", "lib.rs", ""), ("program", "main.rs", "fn main() {}")]:
        sources = [library(attribute) + end for attribute in ["", "#[differentiable]"]]
        bare, annotated = (min(build(file, source) for _ in range(REPEATS))[0] for source in sources)
        print(f"\nA {name} of 200 methods: {bare:.2f} s, and {annotated:.2f} s with the attributes")


if __name__ == "__main__":
    main()
