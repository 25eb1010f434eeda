//! Every contest as a table of ratios to its first row: timed in turn, best of many repeats.
//!
//! Arguments choose contests by part of their name. If `CHART` names a file, `tensor` is drawn in it.

mod chart;
mod contests;

use std::time::{Duration, Instant};

use contests::{Contest, Entry};

/// Each entry takes its turn in `LEAST_ROUNDS`, and then until it has had `SHARE`. So a slow one does
/// not cost the others their repeats.
const LEAST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 1000;
const SHARE: Duration = Duration::from_secs(1);

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|a| !a.starts_with('-')).collect();
    println!("SIMD level: {}", adhoc::SimdLevel::current());
    for (name, make) in contests::ALL {
        if wanted.is_empty() || wanted.iter().any(|part| name.contains(part)) {
            let mut contest = make();
            let seconds = best_times(&mut contest.entries);
            println!("\n{name}: {}\n", contest.title);
            print_table(&contest, &seconds);
            if let ("tensor", Ok(path)) = (*name, std::env::var("CHART")) {
                chart::draw(&path, &curves(&contest, &seconds)).expect("the chart can be written");
            }
        }
    }
}

fn best_times(entries: &mut [Entry]) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; entries.len()];
    let mut spent = vec![Duration::ZERO; entries.len()];
    for round in 0..MOST_ROUNDS {
        for ((entry, best), spent) in entries.iter_mut().zip(&mut best).zip(&mut spent) {
            if round < LEAST_ROUNDS || *spent < SHARE {
                let start = Instant::now();
                (entry.run)();
                let time = start.elapsed();
                *best = best.min(time.as_secs_f64() / entry.items as f64);
                *spent += time;
            }
        }
    }
    best
}

/// In Markdown. The first row has times, and the others ratios to it.
fn print_table(contest: &Contest, seconds: &[f64]) {
    let rows = distinct(contest.entries.iter().map(|entry| entry.row));
    let columns = distinct(contest.entries.iter().map(|entry| entry.column.as_str()));
    let time = |row: &str, column: &str| {
        let position = contest.entries.iter().position(|e| e.row == row && e.column == column);
        position.map(|position| seconds[position])
    };
    let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    let print = |label: &str, cell: &dyn Fn(&str) -> String| {
        let cells = columns.iter().map(|c| format!(" {:>1$} |", cell(c), c.len().max(8)));
        println!("| {label:width$} |{}", cells.collect::<String>());
    };
    print("", &str::to_owned);
    print("---", &|_| "--:".to_owned());
    print(rows[0], &|column| time(rows[0], column).map(duration).unwrap_or_default());
    for row in &rows[1..] {
        print(row, &|column| {
            let yardstick = time(rows[0], column).unwrap_or(seconds[0]);
            time(row, column).map(|time| format!("{:.2}", time / yardstick)).unwrap_or_default()
        });
    }
    contest.notes.iter().for_each(|note| println!("\n{note}"));
}

fn curves(contest: &Contest, seconds: &[f64]) -> Vec<chart::Curve<'static>> {
    let curve = |row: &'static str| {
        let own = contest.entries.iter().zip(seconds).filter(|(entry, _)| entry.row == row);
        let points =
            own.filter_map(|(entry, time)| Some((entry.column.parse().ok()?, time / seconds[0])));
        (row, points.collect())
    };
    distinct(contest.entries.iter().map(|entry| entry.row)).into_iter().skip(1).map(curve).collect()
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    names.fold(Vec::new(), |mut seen, name| {
        if !seen.contains(&name) {
            seen.push(name);
        }
        seen
    })
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.1} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}
