use crate::Folder;

fn book(spot: f64, vol: f64, rate: f64, days: f64) -> String {
    let row = |(name, kind, strike, expiry, quantity): (&str, &str, f64, f64, f64)| {
        format!(
            "{name},{kind},{},{strike},{},{},{},{quantity}\n",
            100.0 * (1.0 + spot),
            0.3 + vol,
            (expiry - days / 365.0).max(0.0),
            0.02 + rate
        )
    };
    let rows = [
        ("A", "call", 105.0, 1.0, 10.0),
        ("<B>", "put", 90.0, 0.5, -4.0),
        ("A", "put", 101.0, 0.001, 7.0),
    ];
    "underlying,type,spot,strike,vol,expiry,rate,quantity\n".to_owned() + &rows.map(row).concat()
}

pub fn expanded() -> Folder {
    let folder = Folder::with("book.csv", book(0.0, 0.0, 0.0, 0.0));
    folder
        .run("taylor book.csv --order 5 -o book.json")
        .says("2 positions are expanded to order 5, and 1 are kept aside");
    folder
}

#[test]
fn repricing_is_full_revaluation_within_its_estimate() {
    let folder = expanded();
    folder.write(
        "moves.csv",
        "id,spot,vol,rate,days,underlying\nall,-4%,0.02,0.005,1,\none,-4%,0.02,0.005,1,A\n",
    );
    let run = folder.run("reprice book.json moves.csv");
    assert!(run.stdout.starts_with("id,value,pnl,error\nall,") && run.stderr.is_empty(), "{run:?}");
    let [before, after] = [book(0.0, 0.0, 0.0, 0.0), book(-0.04, 0.02, 0.005, 1.0)].map(|book| {
        let totals = crate::greeks(book, "--totals").rows();
        [totals[0][0] + totals[1][0], totals[1][0]]
    });
    for (k, row) in run.rows().iter().enumerate() {
        assert!(
            (row[0] - after[k]).abs() < row[2]
                && (row[1] - after[k] + before[k]).abs() < row[2]
                && row[2] < 0.01 * row[1].abs(),
            "{row:?}"
        );
    }
    let utf16 = format!("\u{feff}{}", folder.read("book.json"));
    folder.write("book.json", utf16.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(folder.run("reprice - moves.csv < book.json").stdout, run.stdout);
}

#[test]
fn a_scenario_outside_the_range_gets_a_warning() {
    let folder = expanded();
    folder.write("moves.csv", format!("spot\n0.05\n{}", "-0.06\n".repeat(12)));
    let run = folder.run("reprice book.json moves.csv");
    run.says("line 3: scenario `2` is outside the range")
        .says("up to 5% in spot")
        .says("12 scenarios in all");
    assert!(run.rows().len() == 13 && !run.stderr.contains("line 2:"));
    folder.run("taylor book.csv --max-spot 14% -o book.json").says("1 positions are expanded");
    assert!(folder.run("reprice book.json moves.csv").stderr.is_empty());
}

#[test]
fn bad_moves_files_and_orders_are_named() {
    let folder = expanded();
    for (moves, message) in [
        ("spot\n5", "--percent spot"),
        ("spot\n-100%", "line 2, column `spot`: `-100%` is a fall of 100% or more"),
        ("vol,underlying\n0.01,C", "`C` is not in the book, which names `<B>`, `A`"),
        ("id,shock\na,0.01", "no column `spot`, `vol`, `rate` or `days`"),
    ] {
        folder.write("moves.csv", moves);
        folder.run("reprice book.json moves.csv").fails(message);
    }
    let whole = folder.read("book.json");
    for (file, message) in [
        (&whole[..500], "cut short"),
        (&whole.replace("\"version\":1", "\"version\":9"), "format version 9"),
        ("a,b", "not a stored"),
    ] {
        folder.write("other.json", file);
        folder.run("reprice other.json moves.csv").fails("other.json: ").says(message);
    }
    folder
        .run("taylor book.csv --order 8 -o book.json")
        .fails("the order must be from 1 to 7, not 8");
    folder.write(
        "book.csv",
        "type,spot,strike,vol,expiry,quantity\nput,1,1,1,1,1\ncall,1e300,1,1,1,1e300",
    );
    folder.run("taylor book.csv -o book.json").fails("line 3: ");
    assert_eq!(folder.read("book.json"), whole);
}

#[test]
fn a_plot_has_a_curve_for_each_order() {
    let folder = expanded();
    folder.write("moves.csv", "days\n1");
    folder.run("reprice book.json moves.csv --plot pnl.svg").rows();
    let svg = folder.read("pnl.svg");
    assert!(
        (1..=5).all(|order| svg.contains(&format!("order {order}"))) && !svg.contains("order 6")
    );
}
