//! The parts of variables that a loop changes, and so carries from round to round.

use std::rc::Rc;

use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::shape::Shape;
use crate::lower::value::Value;
use crate::types::Ty;

/// A cell, then the position of each part on the way into it.
pub(super) type Route = Vec<usize>;

/// What has been found so far.
#[derive(Default)]
pub(super) struct Carried {
    pub parts: Vec<(Route, Shape)>,
    pub has_grown: bool,
}

pub(super) fn part_at<'v, 'a>(cells: &'v [Value<'a>], route: &[usize]) -> &'v Value<'a> {
    route[1..].iter().fold(&cells[route[0]], |whole, &position| whole.parts()[position])
}

pub(super) fn replace_part<'a>(whole: &mut Value<'a>, route: &[usize], part: Value<'a>) {
    match (whole, route) {
        (Value::Array(items), [first, rest @ ..]) => {
            replace_part(&mut Rc::make_mut(items)[*first], rest, part)
        }
        (Value::Record(record), [first, rest @ ..]) => {
            replace_part(&mut Rc::make_mut(record).fields[*first].1, rest, part)
        }
        (whole, _) => *whole = part,
    }
}

/// Whether two values have the same parts in the same order.
fn are_congruent<'a>(a: &Value<'a>, b: &Value<'a>) -> bool {
    match (a, b) {
        (Value::Array(xs), Value::Array(ys)) => xs.len() == ys.len(),
        (Value::Record(x), Value::Record(y)) => {
            x.head == y.head && x.fields.iter().map(|f| &f.0).eq(y.fields.iter().map(|f| &f.0))
        }
        _ => false,
    }
}

impl<'a> Lowerer<'a> {
    /// Adds whatever differs now from the `start` of the round. `entry` is how the loop found it.
    pub(super) fn observe_changes(
        &mut self,
        carried: &mut Carried,
        entry: &[Value<'a>],
        start: &[Value<'a>],
    ) {
        for (cell, start) in start.iter().enumerate() {
            if *start != self.cells[cell] {
                self.observe_part(
                    carried,
                    entry,
                    &mut vec![cell],
                    start,
                    &self.cells[cell].clone(),
                );
            }
        }
    }

    fn observe_part(
        &mut self,
        carried: &mut Carried,
        entry: &[Value<'a>],
        route: &mut Route,
        start: &Value<'a>,
        now: &Value<'a>,
    ) {
        let known = carried.parts.iter().position(|part| part.0 == *route);
        if known.is_none() && are_congruent(start, now) {
            for (position, (start, now)) in
                start.parts().into_iter().zip(now.parts()).enumerate().filter(|(_, (a, b))| a != b)
            {
                route.push(position);
                self.observe_part(carried, entry, route, start, now);
                route.pop();
            }
            return;
        }
        let old = match known {
            Some(known) => carried.parts[known].1.clone(),
            None => {
                let first = self.without_incoming(part_at(entry, route));
                self.shape(&first)
            }
        };
        let new = self.shape(now);
        let joined = self.join_shapes(&old, &new);
        match known {
            Some(_) if joined == old => return,
            Some(known) => carried.parts[known].1 = joined,
            None => {
                carried.parts.retain(|part| !part.0.starts_with(route));
                carried.parts.push((route.clone(), joined));
            }
        }
        carried.has_grown = true;
    }

    /// `value`, with each number that came in through a `&mut` left to the host until it is read.
    pub(in crate::lower) fn without_incoming(&self, value: &Value<'a>) -> Value<'a> {
        match value {
            Value::Number(node) if self.incoming.contains(node) => {
                Hosted { ty: Ty::F64, is_incoming: true, ..Hosted::default() }.value()
            }
            _ => value.map_parts(|part| self.without_incoming(part)),
        }
    }

    /// Notes that what only the host has of `value` came in through a `&mut`.
    pub(in crate::lower) fn note_incoming(&mut self, value: &Value<'a>) {
        if let Value::Partly { hosted, .. } = value {
            self.incoming.insert(*hosted);
        }
        value.parts().into_iter().for_each(|part| self.note_incoming(part));
    }
}
