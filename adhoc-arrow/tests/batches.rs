//! Kernels on record batches, against closed forms.

#[path = "../../tests/support/heap.rs"]
mod heap;

use std::sync::Arc;

use adhoc::prelude::*;
use adhoc_arrow::arrow_array::cast::AsArray;
use adhoc_arrow::arrow_array::types::{Float64Type, Int8Type};
use adhoc_arrow::arrow_array::*;
use adhoc_arrow::arrow_schema::{DataType, Field};
use adhoc_arrow::{Columnar, batch};
use adhoc_finance::black_scholes;
use heap::ALLOCATED;
use serde::Deserialize;

macro_rules! table {
    ($($name:literal: $array:expr),* $(,)?) => {
        RecordBatch::try_from_iter([$(($name, Arc::new($array) as ArrayRef)),*]).unwrap()
    };
}

fn floats<const N: usize>(numbers: [f64; N]) -> Float64Array {
    numbers.to_vec().into()
}

fn lists<const N: usize>(rows: [&[f64]; N]) -> ListArray {
    ListArray::from_iter_primitive::<Float64Type, _, _>(
        rows.map(|row| Some(row.iter().copied().map(Some))),
    )
}

fn column(table: &RecordBatch, name: &str) -> Vec<Option<f64>> {
    table[name].as_primitive::<Float64Type>().iter().collect()
}

fn names(table: &RecordBatch) -> Vec<&str> {
    table.schema_ref().fields().iter().map(|field| field.name().as_str()).collect()
}

fn refusal<K: Columnar>(rows: RecordBatch) -> String {
    batch::<K>(&rows).unwrap_err().to_string()
}

#[differentiate(wrt = [x], order = 2)]
fn cubic(x: f64, scale: f64) -> f64 {
    scale * x * x * x
}

#[test]
fn columns_are_found_by_name_and_nulls_give_nulls() {
    let rows = table! {
        "note": StringArray::from(vec!["a", "b", "c", "d", "e"]),
        "scale": Int64Array::from(vec![Some(9), Some(2), None, Some(1), Some(-1)]),
        "x": Float32Array::from(vec![Some(9.0), Some(1.5), Some(2.0), None, Some(3.0)]),
    };
    let risk = batch::<cubic::Kernel>(&rows.slice(1, 4)).unwrap();
    assert_eq!(names(&risk), ["value", "d_x", "d_x_x"]);
    assert_eq!(column(&risk, "value"), [Some(6.75), None, None, Some(-27.0)]);
    assert_eq!(column(&risk, "d_x"), [Some(13.5), None, None, Some(-27.0)]);
    assert_eq!(column(&risk, "d_x_x"), [Some(18.0), None, None, Some(-18.0)]);
    assert_eq!(batch::<cubic::Kernel>(&rows.slice(0, 0)).unwrap().schema(), risk.schema());
}

#[test]
fn other_numbers_are_converted() {
    let coded = DictionaryArray::<Int8Type>::new(
        vec![Some(1), None, Some(0), Some(1)].into(),
        Arc::new(UInt8Array::from(vec![None, Some(2)])),
    );
    let cents = Decimal128Array::from(vec![-125; 4]).with_precision_and_scale(9, 2).unwrap();
    let risk = batch::<cubic::Kernel>(&table!("x": coded, "scale": cents)).unwrap();
    assert_eq!(column(&risk, "d_x"), [Some(-15.0), None, None, Some(-15.0)]);
    let risk =
        batch::<cubic::Kernel>(&table!("x": NullArray::new(1), "scale": floats([1.0]))).unwrap();
    assert_eq!(column(&risk, "value"), [None]);
}

#[test]
fn floats_are_not_copied() {
    const ROWS: usize = 100_000;
    let x: Float64Array = (0..ROWS).map(|row| (row % 7 > 0).then_some(row as f64)).collect();
    let rows = table!("x": x.clone(), "scale": x);
    let before = ALLOCATED.get();
    let risk = batch::<cubic::Kernel>(&rows).unwrap();
    let columns = (ALLOCATED.get() - before) as f64 / (8 * ROWS) as f64;
    assert!((3.0..3.1).contains(&columns), "{columns} columns were allocated for 3 outputs");
    assert_eq!(column(&risk, "d_x")[6..9], [Some(648.0), None, Some(1536.0)]);
}

#[test]
fn a_pricer_takes_its_enum_from_text() {
    let kinds: DictionaryArray<Int8Type> = [Some("call"), Some("P"), None].into_iter().collect();
    let all = |number: f64| floats([number; 3]);
    let rows = table! {
        "kind": kinds, "spot": all(42.0), "strike": all(40.0), "vol": all(0.2), "expiry": all(0.5),
        "rate": all(0.1), "dividend": all(0.0),
    };
    let risk = batch::<black_scholes::Kernel>(&rows).unwrap();
    let [prices, deltas] = ["value", "d_spot"].map(|name| column(&risk, name));
    // Put-call parity.
    assert!(
        (prices[0].unwrap() - prices[1].unwrap() - 42.0 + 40.0 * (-0.05_f64).exp()).abs() < 1e-13
    );
    assert!((deltas[0].unwrap() - deltas[1].unwrap() - 1.0).abs() < 1e-15);
    assert_eq!(prices[2], None);
}

#[derive(Deserialize)]
struct Market {
    spot: f64,
    cap: Option<f64>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Side {
    Long,
    Short,
}

fn checked(size: f64) -> f64 {
    assert!(size > 0.0, "passive code ran on a null row");
    size
}

#[differentiate(wrt = [market.spot])]
fn held(market: &Market, side: Side, size: f64, lots: u8) -> (f64, f64) {
    let sign: f64 = if matches!(side, Side::Long) { 1.0 } else { -1.0 };
    let cap: f64 = market.cap.unwrap_or(f64::INFINITY);
    let value = sign * checked(size) * f64::from(lots) * market.spot.min(cap);
    (value, value * value)
}

#[test]
fn a_struct_comes_from_a_struct_column_or_from_flat_ones() {
    let spots = Int32Array::from(vec![Some(3), Some(3), None, Some(3)]);
    let caps = Float64Array::from(vec![None, Some(2.0), None, None]);
    let sides = StringViewArray::from(vec!["short", "long", "long", "long"]);
    let (sizes, lots) = (
        Float64Array::from(vec![Some(2.0), Some(1.0), Some(1.0), None]),
        Int64Array::from(vec![1; 4]),
    );
    let field = |name: &str, array: ArrayRef| {
        (Arc::new(Field::new(name, array.data_type().clone(), true)), array)
    };
    let market = StructArray::from(vec![
        field("cap", Arc::new(caps.clone())),
        field("unused", new_null_array(&DataType::Date32, 4)),
        field("spot", Arc::new(spots.clone())),
    ]);
    for rows in [
        table!("market": market, "side": sides.clone(), "size": sizes.clone(), "lots": lots.clone()),
        table!("market.spot": spots, "market.cap": caps, "side": sides, "size": sizes, "lots": lots),
    ] {
        let risk = batch::<held::Kernel>(&rows).unwrap();
        assert_eq!(names(&risk), ["value_0", "d_market_spot_0", "value_1", "d_market_spot_1"]);
        assert_eq!(column(&risk, "value_0"), [Some(-6.0), Some(2.0), None, None]);
        assert_eq!(column(&risk, "d_market_spot_1"), [Some(24.0), Some(0.0), None, None]);
    }
}

#[differentiate(wrt = [x])]
fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |total, coefficient| total * x + coefficient)
}

#[differentiate(wrt = [weights, pair])]
fn squares(weights: &[f64], pair: [f64; 2]) -> f64 {
    pair[0] * weights.iter().map(|weight| weight * weight).sum::<f64>() + pair[1]
}

#[test]
fn lists_may_differ_from_row_to_row() {
    let rows =
        table!("x": floats([2.0, 3.0]), "coefficients": lists([&[1.0, 1.0, 1.0], &[0.0, 5.0]]));
    assert_eq!(column(&batch::<polynomial::Kernel>(&rows).unwrap(), "d_x"), [Some(5.0); 2]);

    let rows =
        table!("weights": lists([&[1.0], &[2.0, 3.0]]), "pair": lists([&[1.0, 0.0], &[2.0, 0.0]]));
    let risk = batch::<squares::Kernel>(&rows).unwrap();
    assert_eq!(names(&risk), ["value", "d_pair[0]", "d_pair[1]", "d_weights[0]", "d_weights[1]"]);
    assert_eq!(column(&risk, "d_pair[0]"), [Some(1.0), Some(13.0)]);
    assert_eq!(column(&risk, "d_weights[0]"), [Some(2.0), Some(8.0)]);
    assert_eq!(format!("{:?}", column(&risk, "d_weights[1]")), "[Some(NaN), Some(12.0)]");
}

#[test]
fn a_refusal_names_the_column() {
    let one = || floats([1.0]);
    assert_eq!(
        refusal::<cubic::Kernel>(table!("x": one(), "Scale": one())),
        r#"no column `scale` among ["x", "Scale"]"#
    );
    assert_eq!(
        refusal::<cubic::Kernel>(table!("x": one(), "x": one())),
        "there are two columns `x`"
    );
    assert_eq!(
        refusal::<cubic::Kernel>(table!("x": one(), "scale": Date32Array::from(vec![1]))),
        "column `scale` has the type Date32, and must have floats or integers"
    );
    let with = |side: &str, lots: i64| {
        refusal::<held::Kernel>(table! {
            "market.spot": one(), "side": StringArray::from(vec![side]), "size": one(), "lots": Int64Array::from(vec![lots]),
        })
    };
    assert_eq!(
        with("flat", 1),
        "row 0, column `side`: unknown variant `flat`, expected `long` or `short`"
    );
    assert_eq!(
        with("long", 256),
        "row 0, column `lots`: invalid value: integer `256`, expected u8"
    );
    for pair in [&[1.0][..], &[1.0, 2.0, 3.0]] {
        let message =
            refusal::<squares::Kernel>(table!("weights": lists([&[]]), "pair": lists([pair])));
        assert!(message.starts_with("row 0, column `pair`: invalid length"), "{message}");
    }
}

#[differentiable]
#[derive(Clone, Deserialize)]
struct Note {
    rate: f64,
    spread: Option<f64>,
    pillars: Vec<Pillar>,
}

#[differentiable]
#[derive(Clone, Deserialize)]
struct Pillar {
    years: f64,
    zero: f64,
}

#[differentiable]
struct Prices {
    clean: f64,
    dirty: f64,
}

#[differentiable]
impl Note {
    #[differentiate(wrt = [self.rate, self.spread])]
    fn prices(&self, accrued: f64) -> Result<Prices, String> {
        if self.rate < 0.0 {
            return Err(format!("a rate of {}", self.rate));
        }
        let clean = self.rate * self.rate + 3.0 * self.spread.unwrap_or(0.0);
        Ok(Prices { clean, dirty: clean + accrued * self.rate })
    }

    #[differentiate(wrt = [self.pillars.zero])]
    fn interest(&self) -> Option<f64> {
        self.pillars.first()?;
        Some(self.pillars.iter().map(|pillar| pillar.years * pillar.zero).sum())
    }
}

fn notes() -> RecordBatch {
    let pillars = StructArray::from(table! {
        "years": floats([1.0, 2.0, 5.0]),
        "zero": floats([0.5, 0.25, 1.0]),
    });
    let item = Arc::new(Field::new_list_field(pillars.data_type().clone(), false));
    let offsets = lists([&[0.0; 2], &[0.0], &[]]).offsets().clone();
    table! {
        "rate": floats([2.0, -1.0, 4.0]),
        "spread": Float64Array::from(vec![Some(0.5), Some(0.5), None]),
        "pillars": ListArray::new(item, offsets, Arc::new(pillars), None),
        "accrued": floats([1.0; 3]),
        "booked": Date32Array::from(vec![1, 2, 3]),
    }
}

#[test]
fn a_method_takes_an_option_and_gives_a_struct_or_fails() {
    let risk = batch::<note_prices::Kernel>(&notes()).unwrap();
    let shown = |name: &str| format!("{:?}", column(&risk, name));
    assert_eq!(shown("value_clean"), "[Some(5.5), Some(NaN), Some(16.0)]");
    assert_eq!(shown("d_rate_dirty"), "[Some(5.0), Some(NaN), Some(9.0)]");
    assert_eq!(shown("d_spread_clean"), "[Some(3.0), Some(NaN), Some(0.0)]");
}

#[test]
fn a_list_of_structs_is_an_input() {
    let risk = batch::<note_interest::Kernel>(&notes()).unwrap();
    let shown = |name: &str| format!("{:?}", column(&risk, name));
    assert_eq!(shown("value"), "[Some(1.0), Some(5.0), Some(NaN)]");
    assert_eq!(shown("d_pillars_zero[0]"), "[Some(1.0), Some(5.0), Some(NaN)]");
    assert_eq!(shown("d_pillars_zero[1]"), "[Some(2.0), Some(NaN), Some(NaN)]");
}
