use adhoc_finance::OptionType::{Call, Put};
use adhoc_finance::expansion::{Expansion, FileError, Move, Position, Writer};

use crate::expansion::{book, expanded, value};

/// Never to be rewritten: every later release must read it.
const VERSION_1: &str = include_str!("expansion-v1.json");

#[test]
fn a_file_of_version_1_reprices_the_book_that_it_was_made_from() {
    let position = |kind, spot, strike, vol, expiry, quantity| Position {
        kind,
        spot,
        strike,
        vol,
        expiry,
        rate: 0.03,
        dividend: 0.01,
        quantity,
    };
    let index = [
        position(Call, 4800.0, 5000.0, 0.2, 1.0, 10.0),
        position(Put, 4800.0, 4750.0, 0.15, 0.002, -4.0),
    ];
    let euro = [position(Put, 1.2, 1.15, 0.25, 2.0, 1e6)];
    let expansion = Expansion::read(VERSION_1.as_bytes()).unwrap();
    assert_eq!(
        (expansion.order(), expansion.range(), expansion.expanded(), expansion.aside()),
        (5, Move::OVERNIGHT, 2, 1)
    );
    let change = Move { spot: -0.02, vol: 0.01, rate: 0.004, days: 0.5 };
    for (name, book) in [("IDX", &index[..]), ("€/$", &euro)] {
        let ours = expansion.reprice(Some(name), change).unwrap();
        assert!(
            (ours.value - value(book, change)).abs() < ours.error
                && ours.error < 1e-3 * ours.pnl.abs()
        );
    }
}

#[test]
fn what_is_written_is_read_back_bit_for_bit() {
    let book = book(50, 0.01);
    for order in 1..=7 {
        let (expansion, mut whole) = (expanded(order, &book), Vec::new());
        expansion.write(&mut whole).unwrap();
        assert_eq!(Expansion::read(&whole[..]).unwrap(), expansion);

        let mut writer =
            Writer::new(Vec::new(), Expansion::new(order, Move::OVERNIGHT).unwrap()).unwrap();
        writer.add("X", &book).unwrap();
        assert_eq!((writer.expanded(), writer.aside()), (expansion.expanded(), expansion.aside()));
        assert_eq!(writer.finish().unwrap(), whole);
    }
}

#[test]
fn a_file_cut_anywhere_says_so() {
    for length in 0..VERSION_1.trim_end().len() {
        let result = Expansion::read(&VERSION_1.as_bytes()[..length]);
        assert!(matches!(result, Err(FileError::Truncated)), "{length}: {result:?}");
    }
}

#[test]
fn foreign_newer_and_damaged_files_are_told_apart() {
    let message = |text: &str| Expansion::read(text.as_bytes()).unwrap_err().to_string();
    for foreign in
        ["type,spot\n", "[1]", "{}", r#"{"format":"other","version":1}"#, r#"{"version":"x"}"#]
    {
        assert_eq!(message(foreign), "this is not a stored Taylor expansion");
    }
    assert!(
        message(r#"{"version":2,"format":"adhoc-taylor","order":[]}"#)
            .contains("format version 2, and this release reads up to 1")
    );
    for (old, new) in [
        ("\"order\":5", "\"order\":4"),
        ("\"order\":5", "\"order\":99"),
        ("[0,0,0,1]", "[0,0,0,9]"),
        ("\"vol\":0.15", "\"vol\":-1"),
        ("\"name\":\"IDX", "\"name\":\"€/$"),
        ("\"underlying\":\"IDX", "\"underlying\":\"Z"),
        ("\"gross\"", "\"net\""),
        ("\"aside\":", "\"aside\""),
    ] {
        assert!(
            message(&VERSION_1.replace(old, new)).starts_with("the expansion is damaged: "),
            "{new}"
        );
    }
    assert!(
        Expansion::read(format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n")).as_bytes()).is_ok()
    );
}
