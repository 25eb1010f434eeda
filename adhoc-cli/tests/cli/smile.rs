use crate::Folder;
use crate::support::{assert_close, cases};

const QUOTES: &str =
    "spot,expiry,rate,dividend,atm,rr25,bf25\n1.205,0.25,0.038,0.021,0.0905,-0.005,0.0013\n";

fn smile(quotes: &str, flags: &str) -> crate::Run {
    Folder::with("quotes.csv", quotes).run(&format!("smile quotes.csv {flags}"))
}

#[test]
fn it_matches_the_reference() {
    let file = include_str!("../../../tests/reference/vanna_volga.csv");
    for (vol, call) in cases(file, "vanna_volga_vol").iter().zip(cases(file, "vanna_volga_call")) {
        let [strike, spot, expiry, dom, foreign, atm, rr, bf] =
            ["K", "S", "T", "dom", "foreign", "atm", "rr", "bf"].map(|name| vol.point[name]);
        let (rate, dividend) = (-dom.ln() / expiry, -foreign.ln() / expiry);
        let quotes = format!(
            "spot,expiry,rate,dividend,atm,rr25,bf25\n{spot},{expiry},{rate},{dividend},{atm},{rr},{bf}"
        );
        let run = smile(&quotes, &format!("--strikes {strike}"));
        assert!(
            run.stdout.starts_with("expiry,strike,vol,call,put,d_atm,d_rr25,d_bf25\n")
                && run.stderr.is_empty(),
            "{run:?}"
        );
        let (of_vol, price) = (|k: usize| vol.expected[k].2, call.expected[0].2);
        let expected = [
            expiry,
            strike,
            of_vol(0),
            price,
            price - spot * foreign + strike * dom,
            of_vol(2),
            of_vol(3),
            of_vol(4),
        ];
        run.rows()[0]
            .iter()
            .zip(expected)
            .for_each(|(&actual, expected)| assert_close(actual, expected, 1e-9));
    }
}

#[test]
fn with_no_strikes_it_gives_the_pillars_of_each_convention() {
    let mut strikes = Vec::new();
    for delta in ["spot", "forward", "spot-premium-adjusted", "forward-premium-adjusted"] {
        for atm in ["delta-neutral", "forward"] {
            let rows = smile(QUOTES, &format!("--delta {delta} --atm {atm}")).rows();
            (0..3).for_each(|k| assert_close(rows[k][2], [0.0943, 0.0905, 0.0893][k], 1e-12));
            assert!(!strikes.contains(&(rows[0][1], rows[1][1])));
            strikes.push((rows[0][1], rows[1][1]));
        }
    }
}

#[test]
fn where_there_is_no_volatility_it_says_so() {
    let run = smile("spot,expiry,atm,rr25,bf25\n1.2,1,0.1,-0.04,0\n", "--strikes 1.2,1.45");
    run.says("line 2: the smile has no volatility at strikes from 1.3")
        .says("a negative density at strikes from");
    assert!(run.rows()[0][2] > 0.0 && run.rows()[1][2..].iter().all(|number| number.is_nan()));
    smile("spot,expiry,atm,rr25,bf25\n1.2,1,0.1,0.4,0\n", "")
        .fails("line 2: atm + bf25 - rr25 / 2 must be above zero");
    smile(QUOTES, "--strikes 1,-2").fails("a strike is a positive number");
}

#[test]
fn the_three_quotes_share_their_unit() {
    let (expected, points) =
        (smile(QUOTES, "").stdout, QUOTES.replace("0.0905,-0.005,0.0013", "9.05,-0.5,0.13"));
    smile(&points, "").fails("--percent atm");
    assert_eq!(smile(&points, "--percent atm").stdout, expected);
    assert_eq!(
        smile(&points.replace("atm", "ATM (%)").replace(',', ";").replace('.', ","), "").stdout,
        expected
    );
    smile(&points.replace("9.05", "9.05%"), "").fails("--percent rr25");
}

#[test]
fn a_plot_has_each_smile_and_its_pillars_and_keeps_labels_as_text() {
    let folder = Folder::with(
        "quotes.csv",
        "id,spot,expiry,atm,rr25,bf25\n<script>&\x07,1.2,1,0.1,-0.04,0\n,1.2,6M,0.1,0,0\n",
    );
    assert_eq!(folder.run("smile quotes.csv --plot smile.svg").rows().len(), 6);
    let svg = folder.read("smile.svg");
    assert!(
        svg.contains("&lt;script&gt;&amp;")
            && svg.contains("expiry 6M")
            && !svg.contains(['\x07'])
            && !svg.contains("NaN")
    );
    assert_eq!(svg.matches("<circle").count(), 6);
    folder.run("smile quotes.csv --plot same -o same").fails("its other output");
}
