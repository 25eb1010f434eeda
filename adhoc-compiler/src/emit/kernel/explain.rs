//! The text of `explain()`.

use super::Kernel;
use crate::derive::{
    Choice, Direction, Engine, Fate, Guard, Item, Kinks, Loops, Program, Schedule,
};
use crate::emit::program::Stored;
use crate::form::Nest;

type Rows = Vec<(String, String)>;

pub(super) fn explanation(kernel: &Kernel<'_>) -> String {
    let Kernel { request, compiled, layout, helpers } = kernel;
    let inputs: Vec<&str> = request.inputs.iter().map(|input| input.text.as_str()).collect();
    let outputs = if request.has_slices() {
        "sized by the slices".to_owned()
    } else {
        request.output_count().to_string()
    };
    let mut rows = labelled("inputs", [inputs.join(", ")]);
    rows.extend(labelled(
        "outputs",
        [format!("{outputs}, up to order {}", request.highest_order())],
    ));
    rows.extend(labelled(
        "helpers",
        [if helpers.is_empty() { "none".to_owned() } else { helpers.join(", ") }],
    ));
    let heading = match &compiled.engine {
        Engine::Line(program, _) => {
            (
                rows.extend(of_line(program, request.entries().count())),
                "one fused kernel".to_owned(),
            )
                .1
        }
        Engine::Loops(loops) => {
            rows.extend(of_loops(loops, request.highest_order()));
            match loops.jets {
                Some(_) => "native loops, with nothing on a tape".to_owned(),
                None => {
                    format!("{} on a tape", counted(loops.generic.stretches.len(), "fused kernel"))
                }
            }
        }
    };
    let passive = match compiled.runs_body {
        true => format!(
            "runs once for each row, and gives the kernel {}",
            counted(layout.taps.count, "number")
        ),
        false => "none".to_owned(),
    };
    rows.extend(labelled("passive code", [passive]));
    rows.extend(labelled("guards", guards(&compiled.guards)));
    rows.extend(labelled("watches", compiled.care.iter().flat_map(|care| watches(care.counts))));
    rows.extend(labelled("misses", misses(&compiled.kinks, usize::MAX)));
    rows.into_iter().fold(format!("{}: {heading}", request.name), |text, (label, row)| {
        format!("{text}\n  {label:17}{row}")
    })
}

/// Only the first has the label.
fn labelled(label: &str, rows: impl IntoIterator<Item = String>) -> Rows {
    [label].into_iter().chain(std::iter::repeat("")).map(str::to_owned).zip(rows).collect()
}

fn of_line(program: &Program, entries: usize) -> Rows {
    let ([value, derivatives], stored) = (program.operation_counts(), Stored::new(program));
    let direction = match program.method.direction {
        Direction::Reverse => "Taylor back-propagation",
        Direction::Forward => "forward Taylor propagation, which is cheaper here",
    };
    let start = if program.method.is_from_gradient {
        ", from a gradient in which terms cancel"
    } else {
        ""
    };
    let rows = [
        ("method", format!("{direction}{start}")),
        (
            "operations",
            format!(
                "{} ({value} for the value, {derivatives} for the derivatives)",
                value + derivatives
            ),
        ),
        (
            "tree",
            format!(
                "{}, {}",
                counted(stored.numbers.len(), "number"),
                counted(stored.masks.len(), "mask")
            ),
        ),
        ("back-propagator", counted(entries, "number")),
    ];
    rows.map(|(label, row)| (label.to_owned(), row)).into()
}

fn of_loops(loops: &Loops, order: usize) -> Rows {
    let method = match (&loops.jets, order) {
        (Some(_), _) => "forward Taylor propagation, in the memory of the function",
        (None, 1) => "one sweep",
        (None, 2) => "sweeps on tangents",
        (None, _) => "sweeps on tangents, and Taylor numbers above order 2",
    };
    let why = match loops.choice {
        Choice::Counted { jets, tape } if tape.is_finite() => format!(
            "going forward counts {jets:.1} times the function's operations, and a tape about {tape:.0}"
        ),
        Choice::Counted { jets, .. } => format!(
            "going forward counts {jets:.1} times the function's operations, and a tape ends at order 2"
        ),
        Choice::Lists => "an input is a slice, so there may be many".to_owned(),
        Choice::JetsTooLarge => "going forward would take too long to compile".to_owned(),
    };
    let batches = match (loops.has_lanes, loops.runs_body) {
        (true, _) => "in SIMD, wherever rows agree on counts and indices",
        (false, true) => "row by row, with the passive code",
        (false, false) => "row by row",
    };
    let (schedule, mut causes, mut sums) =
        (loops.jets.as_ref().unwrap_or(&loops.generic), Vec::new(), Vec::new());
    Schedule::each_item(&schedule.items, &mut |item| {
        let Item::Loop { nest, vectors: own, .. } = item else { return };
        let own_loop = &schedule.form.loops[*nest];
        let row = format!("{}: {}", own_loop.text, own_loop.cause);
        causes.extend((!causes.contains(&row)).then_some(row));
        sums.extend(own.as_ref().map(|_| own_loop.text.clone()));
    });
    let mut rows = [
        labelled("method", [method.to_owned()]),
        labelled("because", [why]),
        labelled("loops", causes),
    ]
    .concat();
    rows.extend(
        [labelled("rounds in SIMD", sums), labelled("batches", [batches.to_owned()])].concat(),
    );
    for (number, stretch) in (1..).zip(&loops.generic.stretches).filter(|_| loops.jets.is_none()) {
        let [value, slopes] = stretch.program.operation_counts();
        let sizes = [
            (value + slopes, "operation"),
            (stretch.results.len(), "result"),
            (stretch.slopes.len(), "slope"),
        ];
        let [operations, results, slopes] = sizes.map(|(count, noun)| counted(count, noun));
        rows.push((
            format!("kernel {number}"),
            format!(
                "{}: {operations} for {results} and {slopes}",
                place(&loops.generic, stretch.nest)
            ),
        ));
    }
    rows
}

pub(super) fn place(schedule: &Schedule, nest: Nest) -> String {
    match nest {
        0 => "once".to_owned(),
        nest => format!("each round of {}", schedule.form.loops[nest].text),
    }
}

/// A row for each, but once for the rounds of a loop.
fn guards(guards: &[Guard]) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for Guard { text, fate, has_pole, .. } in guards {
        let fate = match (fate, has_pole) {
            (Fate::Resolved, true) => {
                "round a 0/0; has the derivatives of the other side, if it is the limit of that"
            }
            (Fate::Resolved, false) => {
                "has the derivatives of the other side, if that is 0/0 and this is its limit"
            }
            (Fate::Shortcut, _) => "keeps its own derivatives, since the other side is no 0/0",
            (Fate::OneSided, _) => "keeps its own derivatives, since the other side ends there",
            (Fate::Hosted, true) => {
                "cannot be resolved, so derivatives across it are NaN; move the passive code of the other side before it"
            }
            (Fate::Hosted, false) => {
                "cannot be resolved, and keeps its own derivatives; move the passive code of the other side before it"
            }
            (Fate::Ruled, _) => {
                "cannot be resolved beside a rule of your own, and keeps its own derivatives"
            }
        };
        let row = text
            .as_ref()
            .map_or(format!("a pattern or a range: {fate}"), |text| format!("`{text}`: {fate}"));
        rows.extend((!rows.contains(&row)).then_some(row));
    }
    rows
}

fn watches(counts: [usize; 2]) -> Option<String> {
    let kinds = [("place", "where a 0/0 can be near"), ("curved function", "of a difference")];
    let found = kinds.iter().zip(counts).filter(|(_, count)| *count > 0);
    let found: Vec<String> =
        found.map(|((noun, rest), count)| format!("{} {rest}", counted(count, noun))).collect();
    (!found.is_empty()).then(|| {
        format!("{}; a row that cancels there takes the careful path", found.join(", and "))
    })
}

/// What a derivative of this order does not have.
fn misses(kinks: &Kinks, order: usize) -> Vec<String> {
    let bends =
        kinks.bends.iter().filter(|_| order >= 2).map(|text| {
            format!("what the kink `{text}` adds from order 2 on; see `adhoc::smooth`")
        });
    let branches = kinks
        .branches
        .iter()
        .map(|text| format!("what a jump or a kink at `{text}` adds; see `adhoc::smooth`"));
    let exits = kinks.exits.iter().map(|text| format!("what the rounds after `{text}` ends the loop would add; see `adhoc::implicit::find_root`"));
    bends.chain(branches).chain(exits).collect()
}

/// What to say of a derivative of order 1, and of a higher one. Either may be empty.
pub fn kink_notes(kinks: &Kinks) -> [String; 2] {
    [1, 2].map(|order| {
        let lines: Vec<String> =
            misses(kinks, order).into_iter().map(|line| format!("\n- {line}")).collect();
        if lines.is_empty() {
            String::new()
        } else {
            format!("The derivatives are those of the code, and miss:{}", lines.concat())
        }
    })
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
