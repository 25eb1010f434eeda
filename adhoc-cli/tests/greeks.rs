//! `adhoc greeks`, run as a user runs it.

#[path = "../../tests/support/mod.rs"]
mod support;

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use support::{PRICERS, assert_close, cases};

const HEADER: &str = "type,spot,strike,vol,expiry";
const GOOD: &str = "call,100,95,0.2,0.5";

struct Run {
    succeeded: bool,
    stdout: String,
    stderr: String,
}

fn folder_with(book: impl AsRef<[u8]>) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("book.csv"), book).unwrap();
    folder
}

fn run_in(folder: &TempDir, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_adhoc"));
    let output = command.current_dir(folder).arg("greeks").args(arguments).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { succeeded: output.status.success(), stdout, stderr }
}

fn run(book: impl AsRef<[u8]>) -> Run {
    run_in(&folder_with(book), &["book.csv"])
}

#[test]
fn calls_match_the_reference_rows() {
    for case in cases(PRICERS, "black_scholes") {
        let cells = ["q", "T", "K", "sigma", "r", "S"].map(|name| case.point[name].to_string());
        let header = "dividend,expiry,strike,vol,rate,spot,type,id,quantity";
        let run = run(format!("{header}\n{},call,\"a, b\",-7\n", cells.join(",")));
        let (header, row) = run.stdout.split_once("\n\"a, b\",").unwrap();
        assert_eq!(header, "id,price,delta,gamma,vega,theta,rho,vanna,volga");
        let numbers: Vec<f64> = row.trim().split(',').map(|cell| cell.parse().unwrap()).collect();
        let fields =
            ["value", "d_S", "d_S_S", "d_sigma", "d_T", "d_r", "d_S_sigma", "d_sigma_sigma"];
        assert_eq!(numbers.len(), fields.len());
        for (number, field) in numbers.into_iter().zip(fields) {
            let expected = case.expected.iter().find(|row| row.0 == field).unwrap().2;
            assert_close(number, if field == "d_T" { -expected } else { expected }, 1e-12);
        }
    }
}

#[test]
fn a_long_book_keeps_its_order_and_numbers_its_rows() {
    let rows: String = (1..=10_000).map(|strike| format!("put,0.5,{strike},0.2,0\n")).collect();
    let run = run(format!("{HEADER}\n{rows}"));
    assert_eq!(run.stdout.lines().count(), 10_001);
    for (strike, line) in (1..).zip(run.stdout.lines().skip(1)) {
        assert!(line.starts_with(&format!("{strike},{}.5,-1.0,0.0,", strike - 1)), "{line}");
    }
}

#[test]
fn harmless_differences_of_form_change_nothing() {
    let expected = run(format!("{HEADER}\n{GOOD}\n")).stdout;
    let book = "\u{feff}Type, Spot ,STRIKE,vol,expiry\r\n\r\n,,,,\r\n Call ,\"100\",95.0,2e-1,.5";
    assert_eq!(run(book).stdout, expected);
    assert_eq!(run(HEADER).stdout.lines().count(), 1);
}

#[test]
fn an_error_names_its_line_and_column() {
    for (row, message) in [
        ("swap,100,95,0.2,0.5", "column `type`: `swap` is neither call nor put"),
        ("put,0,95,0.2,0.5", "column `spot`: `0` is not positive"),
        ("put,100,,0.2,0.5", "column `strike`: an empty cell is not a number"),
        ("put,100,95,-0.2,0.5", "column `vol`: `-0.2` is negative"),
        ("put,100,95,NaN,0.5", "column `vol`: `NaN` is not a number"),
        ("put,100,95,0.2,2027-01-15", "column `expiry`: `2027-01-15` is not a number of years"),
        ("put,100,95", "column `vol`: the row ends"),
        ("put,1,000,95,0.2,0.5", "column 6: the row has 6 cells"),
    ] {
        for (end, last) in [("\n", "\n"), ("\r\n", "\r\n"), ("\r", ""), ("\n", "")] {
            let run = run([HEADER, GOOD, "", row].join(end) + last);
            assert!(!run.succeeded);
            assert!(run.stderr.contains(&format!("book.csv: line 4, {message}")), "{}", run.stderr);
        }
    }
}

#[test]
fn a_bad_header_or_file_is_named() {
    for (book, message) in [
        (&b""[..], "the file is empty"),
        (b"type,spot,strike,expiry\n", "line 1: no column `vol`"),
        (b"type,spot,strike,vol,expiry,Vol\n", "`vol` appears more than once"),
        (b"\xff\xfet\0y\0", "not UTF-8"),
    ] {
        let run = run(book);
        assert!(!run.succeeded && run.stdout.is_empty());
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
    assert!(run_in(&folder_with(""), &["absent.csv"]).stderr.starts_with("error: absent.csv: "));
}

#[test]
fn ignored_columns_and_undefined_greeks_are_reported() {
    let run = run(format!("{HEADER},rates\n{GOOD},0.05\ncall,100,100,0.2,0,0.05\n"));
    assert!(run.succeeded);
    assert!(run.stderr.contains("ignoring `rates`"), "{}", run.stderr);
    assert!(run.stderr.contains("1 of the rows, the first on line 3"), "{}", run.stderr);
}

#[test]
fn an_output_file_is_replaced_only_on_success() {
    let folder = folder_with(format!("{HEADER}\n{GOOD}\n"));
    let written = || fs::read_to_string(folder.path().join("out.csv")).unwrap();
    let expected = run_in(&folder, &["book.csv"]).stdout;
    assert!(run_in(&folder, &["book.csv", "-o", "out.csv"]).stdout.is_empty());
    assert_eq!(written(), expected);

    let late_error = format!("{HEADER}\n{}call,x,1,1,1\n", "put,1,2,0.3,4\n".repeat(5000));
    fs::write(folder.path().join("book.csv"), late_error).unwrap();
    assert!(run_in(&folder, &["book.csv", "-o", "out.csv"]).stderr.contains("line 5002"));
    assert_eq!(written(), expected);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "no draft is left behind");
}

#[test]
fn the_book_is_never_overwritten() {
    let book = format!("{HEADER}\n{GOOD}\n");
    let folder = folder_with(&book);
    assert!(run_in(&folder, &["book.csv", "-o", "./book.csv"]).stderr.contains("the book itself"));
    assert_eq!(fs::read_to_string(folder.path().join("book.csv")).unwrap(), book);
}
