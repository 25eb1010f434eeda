//! Where each number that a program is given lives.

use rustc_hash::FxHashMap;

use super::taps::Taps;
use crate::body::Site;
use crate::graph::Source;
use crate::link::FunctionId;
use crate::lower::Plan;
use crate::optimize::Program;
use crate::request::Request;

/// The slots are the inputs picked out of parameters, then the taps.
#[derive(Default)]
pub(super) struct Layout {
    pub parameter_count: usize,
    pub slot_count: usize,
    pub constants: Vec<(FunctionId, Site)>,
    pub taps: Taps,
    /// Whether a host must run the body.
    pub runs_body: bool,
    pub host_reads_parts: bool,
    pub has_rules: bool,
    homes: FxHashMap<Source, Home>,
}

#[derive(Clone, Copy)]
pub(super) enum Home {
    Parameter(usize),
    Slot(usize),
    Constant(usize),
}

impl Layout {
    pub fn new(request: &Request, plan: &Plan, program: &Program) -> Self {
        let floats = request.floats().into_iter().enumerate();
        let parts = request.parts().into_iter().enumerate();
        let mut layout =
            Self::of_sources(plan, &program.sources().collect::<Vec<Source>>(), parts.len());
        layout.parameter_count = floats.len();
        layout
            .homes
            .extend(floats.map(|(k, position)| (Source::Parameter(position), Home::Parameter(k))));
        layout.homes.extend(parts.map(|(k, input)| (Source::Part(input), Home::Slot(k))));
        layout
    }

    /// That of the taps and named constants among `sources`.
    pub fn of_sources(plan: &Plan, sources: &[Source], first_slot: usize) -> Self {
        let taps = Taps::new(plan, sources.iter().copied(), first_slot);
        let mut layout = Self {
            slot_count: taps.end,
            runs_body: plan.has_effects || !taps.sites.is_empty(),
            host_reads_parts: plan.reads_parts,
            has_rules: plan.has_rules,
            taps,
            ..Self::default()
        };
        for &source in sources {
            let home = match source {
                Source::Tap(number) => Home::Slot(layout.taps.slot(number)),
                Source::Named(number) => {
                    layout.constants.push(plan.constants[number]);
                    Home::Constant(layout.constants.len() - 1)
                }
                _ => continue,
            };
            layout.homes.insert(source, home);
        }
        layout
    }

    /// That of a kernel which reads so many parameters and nothing else.
    pub fn of_parameters(parameter_count: usize) -> Self {
        let homes = (0..parameter_count).map(|k| (Source::Parameter(k), Home::Parameter(k)));
        Self { parameter_count, homes: homes.collect(), ..Self::default() }
    }

    /// That of a program which only copies the outputs that its host has left in the slots.
    pub fn of_outputs(request: &Request) -> Self {
        let slot_count = request.output_count();
        Self {
            parameter_count: request.floats().len(),
            slot_count,
            runs_body: true,
            homes: (0..slot_count).map(|k| (Source::Computed(k), Home::Slot(k))).collect(),
            ..Self::default()
        }
    }

    pub fn home(&self, source: Source) -> Home {
        self.homes[&source]
    }

    /// The position of `source` among the leaves of the graph.
    pub fn leaf(&self, source: Source) -> usize {
        match self.home(source) {
            Home::Parameter(k) => k,
            Home::Slot(k) => self.parameter_count + k,
            Home::Constant(k) => self.parameter_count + self.slot_count + k,
        }
    }
}
