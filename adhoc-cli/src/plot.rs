//! Curves as SVG.

use std::io::Write;
use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

use crate::destination::Destination;
use crate::messages::printable;

const FONT: &str = "sans-serif";

/// Okabe and Ito's, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// The points in each curve.
const SAMPLES: u8 = 120;

/// No plot of prices goes so far, and the spacing of ticks would overflow.
const LARGEST: f64 = 1e100;

pub struct Curve {
    pub name: String,
    /// It has a gap where one is not a number.
    pub points: Vec<(f64, f64)>,
    pub marks: Vec<(f64, f64)>,
}

/// The points of a curve between two ends.
pub fn sampled(ends: Range<f64>, height: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let places = (0..=SAMPLES)
        .map(|k| ends.start + (ends.end - ends.start) * f64::from(k) / f64::from(SAMPLES));
    places.map(|x| (x, height(x))).collect()
}

pub fn draw(out: &mut Destination, title: &str, axes: [&str; 2], curves: &[Curve]) -> Result<()> {
    let is_drawn = |point: &(f64, f64)| point.0.abs() < LARGEST && point.1.abs() < LARGEST;
    let all = || {
        curves
            .iter()
            .flat_map(|curve| curve.points.iter().chain(&curve.marks))
            .copied()
            .filter(is_drawn)
    };
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (800, 500)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut builder = ChartBuilder::on(&area);
        builder
            .caption(printable(title), (FONT, 20))
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(96);
        let mut chart = builder.build_cartesian_2d(
            span(all().map(|point| point.0)),
            span(all().map(|point| point.1)),
        )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_desc(axes[0])
            .y_desc(axes[1])
            .label_style((FONT, 15))
            .draw()?;
        for (curve, &colour) in curves.iter().zip(COLOURS.iter().cycle()) {
            let line =
                move |points: Vec<(i32, i32)>| PathElement::new(points, colour.stroke_width(2));
            let pieces = curve.points.split(|point| !is_drawn(point));
            let drawn = chart
                .draw_series(pieces.map(|piece| PathElement::new(piece, colour.stroke_width(2))))?;
            drawn
                .label(printable(&curve.name))
                .legend(move |(x, y)| line(vec![(x, y), (x + 20, y)]));
            chart.draw_series(
                curve
                    .marks
                    .iter()
                    .copied()
                    .filter(is_drawn)
                    .map(|mark| Circle::new(mark, 4, colour.filled())),
            )?;
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::UpperMiddle)
            .label_font((FONT, 15))
            .background_style(WHITE.mix(0.85))
            .draw()?;
        area.present()?;
    }
    Ok(out.write_all(svg.as_bytes())?)
}

/// The range of `numbers`, with a margin. It is never empty.
fn span(numbers: impl Iterator<Item = f64>) -> Range<f64> {
    let ends = numbers.map(|number| (number, number)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = ends.unwrap_or((0.0, 0.0));
    let margin = (0.04 * (high - low)).max(1e-4 * low.abs().max(high.abs())).max(1e-9);
    low - margin..high + margin
}
