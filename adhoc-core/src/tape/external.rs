//! External functions: gaps in the tape, which their own code bridges in a sweep.

use std::ops::Range;
use std::rc::Rc;

use super::Var;
use super::local;
use super::statements::{Id, Label};
use crate::real::Real;
use crate::real::external::Adjoint;
use crate::real::slopes::is_absent;

pub(super) struct External<T> {
    runs: Vec<Run>,
    pub results: Range<Id>,
    adjoint: Adjoint<T>,
    /// What it and those before it hold.
    pub bytes: usize,
    /// Whether it came from [`Var::external`], and so may well panic.
    pub is_users: bool,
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
    /// a tape of its own. If it panics, the sweep changes no adjoint and keeps its seeds.
    pub fn external(
        inputs: &[Self],
        values: &[T],
        reverse: impl Fn(&[T], &mut [T]) + 'static,
    ) -> Vec<Self> {
        let adjoint = Adjoint::dense(inputs.len(), size_of_val(&reverse), reverse);
        let [results] = Self::with_adjoint(&[inputs], [values], adjoint, true);
        results
    }

    /// The same, with inputs and results in several parts, whose adjoints lie end to end.
    pub(super) fn with_adjoint<const N: usize>(
        inputs: &[&[Self]],
        values: [&[T]; N],
        adjoint: Adjoint<T>,
        is_users: bool,
    ) -> [Vec<Self>; N] {
        let (mut runs, mut position) = (Vec::new(), 0);
        let follows = |a: &Self, b: &Self| b.key == a.key.plus(a.is_active().into());
        let parts = inputs.iter().enumerate().filter(|(k, _)| !adjoint.omitted.contains(k));
        for run in parts.flat_map(|(_, part)| part.chunk_by(follows)) {
            if let Some(last) = run.last().filter(|last| last.is_active()) {
                runs.push(Run { position, nodes: run[0].key.id()..last.checked() + 1 });
            }
            position += run.len();
        }
        let count: usize = values.iter().map(|part| part.len()).sum();
        if count == 0 || runs.is_empty() {
            return values.map(|part| part.iter().copied().map(Self::passive).collect());
        }
        let own_bytes = size_of::<External<T>>() + size_of_val(&runs[..]) + adjoint.bytes;
        let mut next = local::with(|all| {
            let recording = &mut all.current;
            recording.check_memory();
            let first = recording.push_run(Label::External, count);
            let results = first.id()..recording.next.id();
            let bytes = recording.external_bytes() + own_bytes;
            let external = External { runs, results, adjoint, bytes, is_users };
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
    /// The nodes of its active inputs.
    pub fn operands(&self) -> impl Iterator<Item = Range<Id>> {
        self.runs.iter().map(|run| run.nodes.clone())
    }

    /// Runs it on the adjoints of its results. `add` adds to those of the nodes from an id on.
    pub fn bridge(&self, adjoints: Vec<T>, mut add: impl FnMut(Id, &[T])) {
        if adjoints.iter().all(|&adjoint| is_absent(adjoint)) {
            return;
        }
        let gained = (self.adjoint.reverse)(adjoints);
        for run in &self.runs {
            add(run.nodes.start, &gained[run.position..][..run.nodes.len()]);
        }
    }
}
