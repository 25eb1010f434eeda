//! Files as people save them give what a clean one does.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::{Folder, greeks};

const CLEAN: &str = "id,type,spot,strike,vol,expiry,rate,quantity\nZürich €,call,4800.5,5000,0.215,0.2,0.03,1200\nb,put,4800.5,4750,0.143,1,-0.007,-3\n";

#[track_caller]
fn assert_same(book: impl AsRef<[u8]>, flags: &str) {
    for command in ["greeks", "greeks --totals", "taylor"] {
        let expected = Folder::with("book", CLEAN).run(&format!("{command} book"));
        let run = Folder::with("book", &book).run(&format!("{command} {flags} - < book"));
        assert!(
            expected.succeeded && run.succeeded && run.stdout == expected.stdout,
            "{run:?}\nis not {expected:?}"
        );
    }
}

fn edited(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(CLEAN.to_owned(), |book, (old, new)| {
        assert!(book.contains(old), "{old}");
        book.replace(old, new)
    })
}

#[test]
fn encodings() {
    assert_same(format!("\u{feff}{CLEAN}"), "");
    for mark in ["\u{feff}", ""] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_same(
                format!("{mark}{CLEAN}").encode_utf16().flat_map(order).collect::<Vec<u8>>(),
                "",
            );
        }
    }
    let western = encoding_rs::WINDOWS_1252.encode(CLEAN).0;
    assert_same(&western, "");
    greeks(&western, "").says("it is not UTF-8; reading it as windows-1252, unless --encoding");
    let mixed = [CLEAN.as_bytes(), b"caf\xe9,put,1,1,1,1,0,1"].concat();
    assert!(greeks(mixed, "").says("line 4 is not UTF-8").stdout.contains("\ncafé,"));
    assert_same(encoding_rs::WINDOWS_1252.encode(&edited(&[("5000", "5\u{a0}000")])).0, "");
    for (name, encoding) in [
        ("Московская биржа", encoding_rs::WINDOWS_1251),
        ("日経平均オプション", encoding_rs::SHIFT_JIS),
        ("Giełda w Łodzi, część", encoding_rs::WINDOWS_1250),
    ] {
        let book = CLEAN.replace("Zürich €", &format!("\"{name}\""));
        assert_eq!(greeks(encoding.encode(&book).0, "").stdout, greeks(&book, "").stdout);
    }
    let cyrillic = CLEAN.replace("Zürich", "Москва");
    assert_eq!(
        greeks(encoding_rs::WINDOWS_1251.encode(&cyrillic).0, "--encoding windows-1251").stdout,
        greeks(&cyrillic, "").stdout
    );
}

#[test]
fn delimiters_padding_and_line_ends() {
    for changes in [
        &[(",", ";")][..],
        &[(",", "\t")],
        &[(",", " | ")],
        &[(",", "\" ,  \""), ("\n", "\"\r\n\""), ("id\"", "\"id\""), ("-3\"\r\n\"", "-3\"")],
        &[("\n", "\r")],
        &[("\n", ",,\n\n ,,\u{a0}\n")],
        &[("5000", "=\"5000\"")],
    ] {
        assert_same(edited(changes), "");
    }
}

#[test]
fn numbers() {
    for changes in [
        &[(",", ";"), (".", ",")][..],
        &[(",", ";"), (".", ","), ("4800", "4.800"), ("5000", "5.000"), ("1200", "1.200")],
        &[(",", "\t"), ("4800", "4,800"), ("5000", "5,000"), ("1200", "1,200")],
        &[("4800.5", "\"$4,800.50\""), ("5000", "5\u{a0}000"), ("-3", "(3)"), ("-0.007", "−7e-3")],
        &[("0.215", "21.5%"), ("0.143", "14.3 %"), ("0.03", "3%"), ("-0.007", "-0.7%")],
        &[("vol", "Vol (%)"), ("0.215", "21.5"), ("0.143", "14.3")],
        &[(",0.2,", ",73d,"), (",1,", ",12M,")],
    ] {
        assert_same(edited(changes), "");
    }
    assert_same(
        edited(&[("0.215", "21.5"), ("0.143", "14.3"), ("0.03", "3"), ("0.007", "0.7")]),
        "--percent vol,rate",
    );
    assert_same(edited(&[(",0.03,", ",,")]), "--rate 3%");
}

#[test]
fn titles_headings_and_words() {
    assert_same(format!("sep=,\nSpot book; as of today\n\n# \"draft\", type 2\n{CLEAN}"), "");
    assert_same(edited(&[("\n", ",x,\n"), ("call", "C"), ("put", "Put")]), "");
    let usual = "id,type,spot,strike,vol,expiry,rate,quantity";
    assert_same(
        edited(&[(
            usual,
            "Trade ID,Call/Put,UNDERLYING_PRICE,K,Implied Vol,Time to expiry (years),Risk-free rate,Qty",
        )]),
        "",
    );
    assert_same(edited(&[("strike,vol", "vol,mine")]), "--column vol=MINE --column strike=vol");
    assert_same(
        "rate,vol,iv,spot,id,type,strike,expiry,quantity\n0.03,9,0.215,4800.5,Zürich €,c,5000,0.2,1200\n-0.007,9,0.143,4800.5,b,p,4750,1,-3",
        "--column vol=3",
    );
}

#[test]
fn dates() {
    let dated = |first: &str, second: &str| {
        edited(&[(",0.2,", &format!(",{first},")), (",1,", &format!(",{second},"))])
    };
    for (first, second) in [
        ("2027-03-15", "2028-01-01"),
        ("3/15/2027", "1/1/28"),
        ("15/03/2027 16:00", "01/01/2028 0:00:00"),
        ("15.03.2027", "20280101"),
        ("15-Mar-27", "\"Jan 1, 2028\""),
    ] {
        assert_same(dated(first, second), "--as-of 2027-01-01");
    }
    let with_quote_date = |book: String, date: &str| {
        book.replace('\n', &format!(",{date}\n")).replacen(date, "Quote Date", 1)
    };
    assert_same(with_quote_date(dated("4/16/2027", "2/2/2028"), "2/2/2027"), "");
    assert_same(with_quote_date(dated("5/5/2027", "2028-02-21"), "21/2/2027"), "");
    assert_same(
        with_quote_date(dated("2027-03-15", "2028-01-01"), "2020-06-30"),
        "--as-of 1Jan2027",
    );
    assert_same(with_quote_date(dated("2027-03-16", "1/2/2028"), "1/2/2027"), "--date-order mdy");
}

/// With a sheet of notes, then the book in each of these.
pub fn workbook(sheets: &[&str]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Notes").unwrap();
    for &name in sheets {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.write(0, 3, "A title").unwrap();
        for (row, line) in (2..).step_by(2).zip(CLEAN.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
        sheet.write_with_format(4, 5, 0.215, &Format::new().set_num_format("0.0%")).unwrap();
        sheet
            .write_with_format(
                4,
                6,
                ExcelDateTime::from_ymd(2027, 3, 15).unwrap(),
                &Format::new().set_num_format("d/m/yy"),
            )
            .unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn workbooks() {
    assert_same(workbook(&["Book"]), "--as-of 2027-01-01");
    assert_same(workbook(&["Old", "New"]), "--as-of 2027-01-01 --sheet new");
    greeks(workbook(&["Old", "New"]), "")
        .fails("the sheets `Old`, `New` could each be the table; choose one with --sheet");
    greeks(workbook(&["Book"]), "--sheet Other").fails("there is no sheet `Other`");
    greeks(workbook(&["Book"]), "").fails("line 5, column `expiry`: `2027-03-15` is a date");
    greeks(&workbook(&["Book"])[..999], "").fails("not a whole .xlsx workbook");
}
