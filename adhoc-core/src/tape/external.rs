//! External functions: gaps in the tape, which their own code bridges in a sweep.

use std::ops::Range;
use std::rc::Rc;

use super::Var;
use super::local;
use super::statements::{Id, Label};
use crate::real::Real;
use crate::real::slopes::is_absent;

/// From the adjoints of an external function's results, what those of its inputs gain. Any of
/// either may be absent.
type Reverse<T> = dyn Fn(Vec<T>) -> Vec<T>;

pub(super) struct External<T> {
    runs: Vec<Run>,
    pub results: Range<Id>,
    reverse: Box<Reverse<T>>,
    /// What it and those before it hold.
    pub bytes: usize,
}

/// Active inputs that are consecutive nodes, as the results of a vector operation are.
struct Run {
    position: usize,
    nodes: Range<Id>,
}

impl<T: Real + 'static> Var<T> {
    /// The results of an external function: a gap in the tape, which you bridge in the sweep.
    ///
    /// `reverse` is given the adjoints of the results, and adds to those of the inputs, which start
    /// at zero. It keeps whatever it captures until the tape is rewound past it, and may record on
    /// a tape of its own.
    pub fn external(
        inputs: &[Self],
        values: &[T],
        reverse: impl Fn(&[T], &mut [T]) + 'static,
    ) -> Vec<Self> {
        let bytes = size_of_val(&reverse);
        let [results] =
            Self::external_of_size(&[inputs], [values], bytes, dense(inputs.len(), reverse));
        results
    }

    /// The same, with inputs and results in several parts, whose adjoints lie end to end.
    pub(super) fn external_of_size<const N: usize>(
        inputs: &[&[Self]],
        values: [&[T]; N],
        saved_bytes: usize,
        reverse: Box<Reverse<T>>,
    ) -> [Vec<Self>; N] {
        let (mut runs, mut position) = (Vec::new(), 0);
        let follows = |a: &Self, b: &Self| b.key == a.key.plus(a.is_active().into());
        for run in inputs.iter().flat_map(|part| part.chunk_by(follows)) {
            if let Some(last) = run.last().filter(|last| last.is_active()) {
                runs.push(Run { position, nodes: run[0].key.id()..last.checked() + 1 });
            }
            position += run.len();
        }
        let count: usize = values.iter().map(|part| part.len()).sum();
        if count == 0 || runs.is_empty() {
            return values.map(|part| part.iter().copied().map(Self::constant).collect());
        }
        let own_bytes = size_of::<External<T>>() + size_of_val(&runs[..]) + saved_bytes;
        let mut next = local::with(|all| {
            let recording = &mut all.current;
            recording.check_memory();
            let first = recording.push_run(Label::External, count);
            let results = first.id()..recording.next.id();
            let bytes = recording.external_bytes() + own_bytes;
            let external = External { runs, results, reverse, bytes };
            recording.externals.push(Rc::new(external));
            first
        });
        values.map(|part| {
            let first = next;
            next = first.plus(part.len() as Id);
            Self::consecutive(first, part)
        })
    }
}

impl<T: Real> External<T> {
    /// Runs it on the adjoints of its results. `add` adds to those of the nodes from an id on.
    pub fn bridge(&self, adjoints: Vec<T>, mut add: impl FnMut(Id, &[T])) {
        if adjoints.iter().all(|&adjoint| is_absent(adjoint)) {
            return;
        }
        let gained = (self.reverse)(adjoints);
        for run in &self.runs {
            add(run.nodes.start, &gained[run.position..][..run.nodes.len()]);
        }
    }
}

/// Wraps a function of so many inputs that knows only ordinary zeros, and adds to some of them.
pub(super) fn dense<T: Real + 'static>(
    inputs: usize,
    reverse: impl Fn(&[T], &mut [T]) + 'static,
) -> Box<Reverse<T>> {
    let present = |numbers: &mut [T]| numbers.iter_mut().for_each(|number| *number += 0.0);
    Box::new(move |mut adjoints| {
        let mut gained = vec![T::from(0.0); inputs];
        present(&mut adjoints);
        reverse(&adjoints, &mut gained);
        present(&mut gained);
        gained
    })
}
