use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::support::{PRICERS, assert_close, cases};
use crate::{Folder, GOOD, HEADER, greeks};

#[test]
fn calls_match_the_reference_rows_in_both_units() {
    let fields = "value S S_S sigma T r S_sigma sigma_sigma S_T sigma_T S_S_S S_S_sigma S_S_T sigma_sigma_sigma";
    let names = "id,price,delta,gamma,vega,theta,rho,vanna,volga";
    for case in cases(PRICERS, "black_scholes") {
        let cells = ["q", "T", "K", "sigma", "r", "S"].map(|name| case.point[name].to_string());
        let book = format!(
            "dividend,expiry,strike,vol,rate,spot,type,id,quantity\n{},call,\"a, b\",-7\n",
            cells.join(",")
        );
        assert!(greeks(&book, "").stdout.starts_with(&format!("{names}\n\"a, b\",")));
        for (units, point, day) in [("unit", 1.0, 1.0), ("desk", 0.01, 1.0 / 365.0)] {
            let run = greeks(&book, &format!("--order 3 --units {units}"));
            assert!(
                run.stdout.starts_with(&format!("{names},charm,veta,speed,zomma,color,ultima\n"))
            );
            assert_eq!(run.rows()[0].len(), 14);
            for (&number, field) in run.rows()[0].iter().zip(fields.split(' ')) {
                let expected = case
                    .expected
                    .iter()
                    .find(|row| row.0.trim_start_matches("d_") == field)
                    .unwrap();
                let unit = |input| match input {
                    "sigma" | "r" => point,
                    "T" => -day,
                    _ => 1.0,
                };
                assert_close(
                    number,
                    expected.2 * field.split('_').map(unit).product::<f64>(),
                    crate::support::pricer_tolerance(expected.1),
                );
            }
        }
    }
}

#[test]
fn totals_are_by_underlying_and_weighted() {
    let book = format!(
        "{HEADER},quantity,underlying\n{GOOD},2,B\nput,50,55,0.3,1,-3,A\nput,100,90,0.2,2,5,B\nput,9,9,0,0,0,B\n"
    );
    let (each, totals) = (greeks(&book, "").rows(), greeks(&book, "--totals"));
    assert!(
        totals.stdout.starts_with("underlying,price,")
            && totals.stdout.contains("\nA,")
            && totals.rows().len() == 2
    );
    for (k, (&a, &b)) in totals.rows()[0].iter().zip(&totals.rows()[1]).enumerate() {
        assert_close(a, -3.0 * each[1][k], 1e-15);
        assert_close(b, 2.0 * each[0][k] + 5.0 * each[2][k], 1e-15);
    }
}

#[test]
fn a_long_book_keeps_its_order_and_numbers_its_rows() {
    let rows: String = (1..=10_000).map(|strike| format!("put,0.5,{strike},0.2,0\n")).collect();
    let run = greeks(format!("{HEADER}\n{rows}"), "");
    assert_eq!(run.stdout.lines().count(), 10_001);
    for (strike, line) in (1..).zip(run.stdout.lines().skip(1)) {
        assert!(line.starts_with(&format!("{strike},{}.5,-1.0,0.0,", strike - 1)), "{line}");
    }
}

#[test]
fn ignored_columns_and_undefined_greeks_are_reported() {
    let run = greeks(format!("{HEADER},ratez\n{GOOD},0.05\ncall,100,100,0.2,0,0.05\n"), "");
    assert!(run.succeeded);
    run.says("ignoring `ratez`").says("1 of the rows, the first on line 3");
    greeks(format!("{HEADER},underlying\n{GOOD},SPX\n{GOOD},spx."), "")
        .says("line 3: the underlying `spx.` is not taken for `SPX`");
    assert_eq!(greeks(HEADER, "").stdout.lines().count(), 1);
}

#[test]
fn an_id_that_starts_like_a_formula_stays_text() {
    let book: String = ["=1+1", "+A1", "-A1", "@SUM(A1)", "-5%", "a=b"]
        .map(|id| format!("{GOOD},{id}\n"))
        .concat();
    let stdout = greeks(format!("{HEADER},id\n{book}"), "").stdout;
    let ids: Vec<&str> =
        stdout.lines().skip(1).map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(ids, ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "-5%", "a=b"]);
}

#[test]
fn an_output_file_is_replaced_only_on_success() {
    let folder = Folder::with("book.csv", format!("{HEADER}\n{GOOD}\n"));
    let expected = folder.run("greeks book.csv").stdout;
    assert!(folder.run("greeks book.csv -o out.csv").stdout.is_empty());
    assert_eq!(folder.read("out.csv"), expected);

    folder.write("book.csv", format!("{HEADER}\n{}call,x,1,1,1\n", "put,1,2,0.3,4\n".repeat(5000)));
    for command in ["greeks", "taylor"] {
        folder.run(&format!("{command} book.csv -o out.csv")).fails("line 5002");
        assert_eq!(folder.read("out.csv"), expected);
        assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2, "no draft is left behind");
    }
}

#[test]
fn the_book_is_never_overwritten() {
    let folder = Folder::with("book.csv", HEADER);
    folder.run("greeks book.csv -o ./book.csv").fails("it is an input of this run");
    assert_eq!(folder.read("book.csv"), HEADER);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder =
        Folder::with("book.csv", format!("{HEADER}\n{}", "put,1,2,0.3,0\n".repeat(20_000)));
    for command in ["greeks book.csv", "taylor book.csv"] {
        let mut child =
            folder.command(command).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
