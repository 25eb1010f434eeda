//! The texts of `explain()` and `dot()` for a function that falls back.

use std::fmt::Write;

use crate::body::Body;
use crate::emit::explain::{self, counted};
use crate::graph::{Node, Source};
use crate::request::Request;
use crate::script::{Schedule, Stretch};

pub(super) fn explanation(request: &Request, schedule: &Schedule, bodies: &[Body]) -> String {
    let method = match request.highest_order() {
        1 => "one sweep",
        2 => "sweeps on tangents",
        _ => "sweeps on tangents, and Taylor numbers above order 2",
    };
    let mut rows = vec![("method".to_owned(), method.to_owned())];
    let labels = ["falls back at"].into_iter().chain(std::iter::repeat(""));
    rows.extend(labels.map(str::to_owned).zip(schedule.script.reasons.iter().cloned()));
    for (number, stretch) in schedule.stretches.iter().enumerate() {
        let [value, slopes] = stretch.program.operation_counts();
        let row = format!(
            "{}: {} for {} and {}",
            place(schedule, stretch),
            counted(value + slopes, "operation"),
            counted(stretch.results.len(), "result"),
            counted(stretch.slopes.len(), "slope"),
        );
        rows.push((format!("kernel {}", number + 1), row));
    }
    let heading = format!("{} on a tape", counted(schedule.stretches.len(), "fused kernel"));
    explain::table(request, bodies, &heading, rows)
}

/// A box for each kernel. What passes between them is known only at run time.
pub(super) fn dot(request: &Request, schedule: &Schedule) -> String {
    let mut boxes = String::new();
    for (number, stretch) in (1..).zip(&schedule.stretches) {
        let leaf = |node: Node| match node {
            Node::Source(Source::Parameter(k)) if k < stretch.active.len() => {
                ("operand".to_owned(), true)
            }
            _ => ("passive".to_owned(), false),
        };
        let label = format!("kernel {number}, {}", place(schedule, stretch));
        let nodes = explain::dot_nodes(&stretch.program, &format!("k{number}n"), &leaf);
        let _ = write!(boxes, "  subgraph cluster_{number} {{\n  label={label:?};\n{nodes}  }}\n");
    }
    explain::digraph(request, &boxes)
}

fn place(schedule: &Schedule, stretch: &Stretch) -> String {
    match stretch.nest {
        0 => "once".to_owned(),
        nest => format!("each round of {}", schedule.script.loops[nest].text),
    }
}
