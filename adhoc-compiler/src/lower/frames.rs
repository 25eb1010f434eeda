//! Frames, taps and checks: what the plan of a kernel is made of.

use rustc_hash::FxHashMap;
use syn::Expr;

use super::Lowerer;
use crate::catalogue::{FunctionId, Route};
use crate::form::{Check, Doubt, Entry, Expected, FrameId, Plan, Reading, Round, Tap};
use crate::graph::{Comparison, Node, NodeId, Source, WholeOp};
use crate::syntax::{Role, Site, Spot};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Frame {
    pub id: FrameId,
    /// Which record of the log has its slots, if it is in a logged loop.
    record: Option<NodeId>,
}

impl Frame {
    pub const FIRST: Self = Self { id: 0, record: None };
}

/// A site in one frame.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Point {
    function: FunctionId,
    frame: Frame,
    site: Site,
    /// The rows that reach it.
    path: NodeId,
}

/// Lowering something again finds the same frames and taps.
#[derive(Default)]
pub(super) struct Frames {
    pub plan: Plan,
    entries: FxHashMap<Entry, FrameId>,
    taps: FxHashMap<(FrameId, Site, Reading), usize>,
    constants: FxHashMap<(FunctionId, String), usize>,
}

impl Lowerer<'_> {
    /// The site, if the host of the current function has it or can be given it.
    pub(super) fn site(&self, spot: Option<Spot>, role: Role) -> Option<Site> {
        let (body, site) = (self.here.body, spot?.site(role));
        let is_offered = || {
            let record = self.library.catalogue.records.get(&body.id.item);
            record.is_some_and(|record| record.functions[body.id.index].sites.contains_key(&site))
        };
        (body.sites.has(site) && (self.library.is_own(body.id) || is_offered())).then_some(site)
    }

    pub(super) fn point_at(&self, spot: Option<Spot>, role: Role) -> Option<Point> {
        let (frame, site) = (self.here.frame?, self.site(spot, role)?);
        Some(Point { function: self.here.body.id, frame, site, path: self.path })
    }

    pub(super) fn point(&self, expr: &Expr, role: Role) -> Option<Point> {
        self.point_at(self.here.body.sites.spot(expr), role)
    }

    /// The frame that the host enters at `point`.
    pub(super) fn enter(&mut self, point: Point, round: Round, route: Route) -> Frame {
        let Point { function, frame, site, .. } = point;
        let entry = Entry { parent: frame.id, function, site, round, route };
        let entries = &mut self.frames.plan.entries;
        let id = *self.frames.entries.entry(entry).or_insert_with(|| {
            entries.push(entry);
            entries.len()
        });
        Frame { id, ..frame }
    }

    /// The same site of `function` in another frame.
    pub(super) fn point_in(&self, frame: Frame, function: FunctionId, site: Site) -> Point {
        Point { function, frame, site, path: self.path }
    }

    /// The frame of the round or the call that has `number` others before it.
    pub(super) fn round_frame(&mut self, point: Point, number: NodeId, is_static: bool) -> Frame {
        if let Some(number) = self.graph.as_integer(number).filter(|_| is_static) {
            return self.enter(point, Round::Counted(number as usize), Route::Plain);
        }
        let first = self.tap(point, Reading::Second);
        let first = self.graph.cast(first, 0, true);
        let record = self.graph.whole(WholeOp::Add, first, number);
        Frame { record: Some(record), ..self.enter(point, Round::Logged, Route::Plain) }
    }

    /// How many rounds or calls the host made at `point`.
    pub(super) fn count_at(&mut self, point: Point) -> NodeId {
        let count = self.tap(point, Reading::Value);
        self.graph.cast(count, 0, true)
    }

    /// What the host leaves at `point`: NaN if it does not get there.
    pub(super) fn tap(&mut self, point: Point, reading: Reading) -> NodeId {
        let Point { function, frame, site, path } = point;
        let taps = &mut self.frames.plan.taps;
        let number = *self.frames.taps.entry((frame.id, site, reading)).or_insert_with(|| {
            taps.push(Tap { function, frame: frame.id, site, reading, paths: Vec::new() });
            taps.len() - 1
        });
        if taps[number].paths.last() != Some(&path) {
            taps[number].paths.push(path);
        }
        match frame.record {
            Some(record) => self.graph.insert(Node::Logged(number, record)),
            None => self.graph.source(Source::Tap(number)),
        }
    }

    /// Whether the host found a condition true at `point`, or got there at all.
    pub(super) fn is_set_at(&mut self, point: Point) -> NodeId {
        let flag = self.tap(point, Reading::Value);
        self.is_set(flag)
    }

    pub(super) fn is_set(&mut self, flag: NodeId) -> NodeId {
        let set = self.graph.constant(adhoc_core::TRUE);
        self.graph.compare(Comparison::Equals, flag, set)
    }

    /// Has the host check what has been assumed. Where it cannot, it checks the kernel's value.
    pub(super) fn expect(&mut self, point: Option<Point>, expected: Expected) {
        let plan = &mut self.frames.plan;
        let Some(Point { function, frame, site, .. }) = point else {
            return plan.doubt(Doubt::First);
        };
        let check = Check { function, frame: frame.id, site, expected };
        if !plan.checks.contains(&check) {
            plan.checks.push(check);
        }
    }

    pub(super) fn doubt(&mut self, doubt: Doubt) {
        self.frames.plan.doubt(doubt);
    }

    /// The value of an expression of constants, which only rustc knows.
    pub(super) fn named_constant(&mut self, expr: &Expr) -> Option<NodeId> {
        let (function, site) =
            (self.here.body.id, self.site(self.here.body.sites.spot(expr), Role::Value)?);
        let constants = &mut self.frames.plan.constants;
        let number =
            *self.frames.constants.entry((function, crate::syntax::text(expr))).or_insert_with(
                || {
                    constants.push((function, site));
                    constants.len() - 1
                },
            );
        Some(self.graph.source(Source::Named(number)))
    }
}
