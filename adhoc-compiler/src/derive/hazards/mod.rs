//! Finds where a formula can cancel or guards a 0/0, and has its kernel watch for the rows that do.
//!
//! Those are computed again by `adhoc_core::careful`, from a program that is made here too.

mod differences;
mod guards;
mod poles;
mod probe;
mod shapes;
mod steps;
mod watch;

pub use guards::{Fate, Guard};

use super::hoist::nests;
use super::resolve::{Resolved, is_hosted};
use crate::form::{Alert, Form, Lowered};
use crate::graph::{Graph, Node, NodeId, Source};
use differences::Differences;
use poles::{Poles, Search};
use probe::Probe;
use watch::{Findings, Watch};

pub struct Hazards {
    /// The function, with the steps that watch if it has loops.
    pub form: Form,
    /// What a straight line watches. The last is for back-propagation alone.
    pub watched: Option<[NodeId; 3]>,
    pub guards: Vec<Guard>,
    /// How many places have a 0/0, and how many a difference that back-propagation raises to a power.
    pub counts: [usize; 2],
}

impl Hazards {
    pub fn of(
        lowered: &Lowered,
        Resolved { form, ids, live }: &Resolved,
        is_straight: bool,
        order: usize,
    ) -> Self {
        let mut form = form.clone();
        let candidates = guards::candidates(lowered, &mut form.graph, ids, &live.nodes);
        let distances: Vec<NodeId> = candidates.iter().map(|(guard, _)| guard.distance).collect();
        let is_live =
            |id: &NodeId| live.nodes.get(id.index()) == Some(&true) || distances.contains(id);
        let (graph, nodes): (&Graph, Vec<NodeId>) =
            (&form.graph, form.graph.ids().filter(is_live).collect());
        let live_nodes = || nodes.iter().map(|&id| graph[id]);

        let (probe, positives) = (Probe::new(graph, nodes.clone()), shapes::positives(graph));
        let nests = nests(&form);
        let mut search = Search {
            graph,
            probe: &probe,
            positives: &positives,
            nests: &nests,
            poles: Poles::default(),
            seen: Vec::new(),
        };
        search.divisors(is_straight);
        let has_taps = live_nodes().any(is_hosted);
        let is_opaque =
            has_taps || live_nodes().any(|node| matches!(node, Node::Source(Source::After(_))));
        let mut guards: Vec<Guard> = candidates
            .into_iter()
            .filter_map(|guard| search.judged(&form, guard, is_opaque))
            .collect();
        let has_rules = live_nodes().any(|node| matches!(node, Node::Supplied(_)));
        for guard in guards.iter_mut().filter(|guard| guard.fate == Fate::Resolved) {
            if has_rules {
                guard.fate = Fate::Ruled;
            } else if has_taps && guards::hides_taps(lowered, live_nodes(), guard) {
                guard.fate = Fate::Hosted;
            }
        }
        let poles = search.poles;
        let differences = match is_straight && order > 1 {
            true => Differences::new(graph, &probe, &positives, &poles.cancelling),
            false => Differences::default(),
        };
        let counts = [poles.gauges.len(), differences.curved.len()];
        if has_rules || counts == [0, 0] && !guards.iter().any(Guard::is_watched) {
            return Self { form, watched: None, guards, counts: [0, 0] };
        }

        let findings = Findings {
            poles: &poles,
            differences: &differences,
            guards: &guards,
            positives: &positives,
            nests: (!is_straight).then_some(&nests),
        };
        if !is_straight {
            form.prune(&[], &Alert::ALL);
        }
        let mut watch = Watch::new(&mut form.graph, &nodes, findings);
        let watched = is_straight.then(|| {
            let results: Vec<_> =
                form.results.iter().map(|id| watch.measures[id.index()].clone()).collect();
            let united = watch.united(&results);
            watch.totals(&united)
        });
        if !is_straight {
            form.steps = watch.in_steps(&form.steps, (0, &nests), &form.results);
        }
        Self { form, watched, guards, counts }
    }
}

/// `form` with each guard that is watched marked for the tracer.
pub fn with_marked_guards(form: &Form, guards: &[Guard]) -> Form {
    let mark = |graph: &mut Graph, (id, _): (NodeId, &[NodeId]), node: Node| {
        let guard = guards.iter().find(|guard| guard.mask == id && guard.is_watched())?;
        // The rounds of a loop that is written out share their site.
        let site = guards.iter().position(|other| other.text == guard.text)?;
        let mask = graph.build(node);
        let near = graph.nearness(mask)?;
        let (distance, band) =
            (graph.distance(near), near.band.unwrap_or_else(|| graph.constant(0.0)));
        let holds = if near.truth { mask } else { graph.not(mask) };
        let marked = graph.insert(Node::Guard(site, guard.has_pole, [holds, distance, band]));
        Some(if near.truth { marked } else { graph.not(marked) })
    };
    form.rewritten(Graph::default(), mark).0
}
