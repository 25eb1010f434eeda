//! Vanna-Volga Greeks, and the calibration of a whole surface, by four ways of getting the Greeks.

mod greeks;

mod calibration;

#[path = "../workload/plain.rs"]
mod plain;

use std::hint::black_box;

use adhoc_finance::smile::{Convention, Market, Quotes, Smile};
use criterion::{Criterion, Throughput};

use greeks::{METHODS, generated_kernel};

const ROWS: usize = 4096;
const EXPIRIES: [f64; 8] = [0.02, 0.08, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0];
const STRIKES: usize = 21;

/// The market of one expiry, and the volatilities that its quotes give.
struct Strip {
    market: Market,
    quotes: Quotes,
    strikes: Vec<f64>,
    vols: Vec<f64>,
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    time_greeks(&mut criterion);
    time_calibration(&mut criterion);
    criterion.final_summary();
}

fn time_greeks(criterion: &mut Criterion) {
    let column = |low: f64, high: f64, step: f64| -> Vec<f64> {
        (0..ROWS).map(|k| low + (high - low) * (k as f64 * step).fract()).collect()
    };
    let columns = [
        column(90.0, 110.0, 0.618),
        column(90.0, 110.0, 0.414),
        column(0.05, 0.3, 0.732),
        column(0.5, 1.5, 0.236),
    ];
    let rows: Vec<[f64; 4]> =
        (0..ROWS).map(|k| columns.each_ref().map(|column| column[k])).collect();
    let mut group = criterion.benchmark_group("greeks");
    group.throughput(Throughput::Elements(ROWS as u64));
    group.bench_function("plain_price", |bencher| {
        bencher.iter(|| {
            rows.iter().for_each(|&row| {
                let [forward, strike, vol, expiry] = black_box(row);
                black_box(plain::plain_price(forward, strike, vol, expiry));
            })
        })
    });
    for (name, method) in METHODS {
        let gaps = method(rows[1])
            .into_iter()
            .zip(greeks::by_hand(rows[1]))
            .map(|(a, b)| (a / b - 1.0).abs());
        assert!(gaps.into_iter().all(|gap| gap < 1e-4), "{name} gives the same Greeks");
        group.bench_function(name, |bencher| {
            bencher.iter(|| rows.iter().for_each(|&row| _ = black_box(method(black_box(row)))))
        });
    }
    let (mut out, [forwards, strikes, vols, expiries]) =
        (generated_kernel::Columns::default(), &columns);
    group.bench_function("generated_batch", |bencher| {
        bencher.iter(|| {
            generated_kernel::batch_into(black_box(&mut out), forwards, strikes, vols, expiries)
        })
    });
}

fn time_calibration(criterion: &mut Criterion) {
    let surface = EXPIRIES.map(strip);
    let mut group = criterion.benchmark_group("surface");
    let mut time = |name: &str, fit: &dyn Fn(&Strip) -> Quotes| {
        for strip in &surface {
            let (found, true_ones) = (fit(strip), strip.quotes);
            let gaps = [
                found.atm - true_ones.atm,
                found.rr25 - true_ones.rr25,
                found.bf25 - true_ones.bf25,
            ];
            assert!(gaps.iter().all(|gap| gap.abs() < 1e-7), "{name} recovers the quotes");
        }
        group.bench_function(name, |bencher| {
            bencher.iter(|| black_box(&surface).each_ref().map(fit))
        });
    };
    for (name, method) in METHODS {
        time(name, &|strip| calibration::fit(method, strip));
    }
    time("smile_calibrate", &|strip| {
        let smile =
            Smile::calibrate(strip.market, &strip.strikes, &strip.vols, Convention::default());
        smile.expect("the strip has a smile").quotes()
    });
}

fn strip(expiry: f64) -> Strip {
    let market = Market { spot: 1.205, expiry, rate: 0.038, dividend: 0.021 };
    let quotes = Quotes {
        atm: 0.09 + 0.004 * expiry,
        rr25: -0.005 - 0.001 * expiry,
        bf25: 0.002 + 0.0004 * expiry,
    };
    let smile = Smile::new(market, quotes, Convention::default()).expect("the quotes have a smile");
    let deviations = (0..STRIKES).map(|k| 4.0 * k as f64 / (STRIKES - 1) as f64 - 2.0);
    let strikes: Vec<f64> =
        deviations.map(|z| market.forward() * (z * quotes.atm * expiry.sqrt()).exp()).collect();
    let vols = strikes.iter().map(|&strike| smile.vol(strike).expect("it has no faults")).collect();
    Strip { market, quotes, strikes, vols }
}
