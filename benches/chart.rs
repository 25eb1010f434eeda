//! A contest whose columns are orders, as an SVG with a logarithmic scale.

use std::error::Error;

use plotters::prelude::*;

const FONT: (&str, u32) = ("sans-serif", 15);

/// A contestant, with its ratio at each order.
pub type Curve<'a> = (&'a str, Vec<(f64, f64)>);

/// Ours are the names in backticks, and are drawn thicker.
pub fn draw(path: &str, curves: &[Curve<'_>]) -> Result<(), Box<dyn Error>> {
    let area = SVGBackend::new(path, (800, 560)).into_drawing_area();
    area.fill(&WHITE)?;
    let points = || curves.iter().flat_map(|(_, points)| points);
    let last = points().map(|point| point.0).fold(1.0, f64::max);
    let (least, most) = points().fold((1.0_f64, 1.0_f64), |(a, b), p| (a.min(p.1), b.max(p.1)));
    let mut builder = ChartBuilder::on(&area);
    builder.margin(16).x_label_area_size(44).y_label_area_size(70);
    let mut chart =
        builder.build_cartesian_2d(0.8..last + 1.8, (least / 1.5..most * 1.5).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_label_formatter(&|&order| if order <= last { order.to_string() } else { String::new() })
        .y_label_formatter(&f64::to_string)
        .x_desc("Order")
        .y_desc("Time over that of the plain price")
        .label_style(FONT)
        .draw()?;
    for (number, (name, points)) in curves.iter().enumerate() {
        let colour = Palette99::pick([3, 0, 1, 4, 5, 7, 6, 10, 12, 14][number % 10]).to_rgba();
        let style = colour.stroke_width(if name.starts_with('`') { 3 } else { 1 });
        chart.draw_series(points.iter().map(|&point| Circle::new(point, 3, colour.filled())))?;
        chart
            .draw_series(LineSeries::new(points.iter().copied(), style))?
            .label(name.replace('`', ""))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::LowerRight)
        .label_font(FONT)
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}
