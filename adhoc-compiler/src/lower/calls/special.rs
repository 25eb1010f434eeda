//! Special functions and normal distributions, in this library and in others.

use adhoc_core::rules::{Binary, Unary};
use syn::Expr;

use super::Call;
use crate::form::{Doubt, Expected, Reading};
use crate::graph::Primitive;
use crate::lower::Lowerer;
use crate::lower::hosted::Hosted;
use crate::lower::library::Models;
use crate::lower::value::{Kind, Value};
use crate::lower::variants::SOME;
use crate::syntax::{Methods, Role};
use crate::types::Ty;

impl<'a> Lowerer<'a> {
    /// A function with the name of a primitive. With no derivatives, it may well be the user's own.
    pub(super) fn special_function(&mut self, call: Call<'a, '_>) -> Option<Value<'a>> {
        let (name, is_in_model) = (call.name(), self.library.models_of(self.here.body).is_some());
        if !self.any_active(call.arguments) && !is_in_model
            || self.here.body.names.is_item(&call.path.path.segments[0].ident)
        {
            return None;
        }
        let primitive = Primitive::function(&name)
            .filter(|primitive| primitive.arity() == call.arguments.len());
        let first = &call.path.path.segments[0].ident;
        if (self.library.has_statrs || !self.library.is_own(self.here.body.id))
            && Methods::SPECIAL.has(&name)
            && !is_in_model
            && first != "libm"
            && first != "adhoc"
        {
            let value = primitive
                .map(|primitive| self.primitive(primitive, call.arguments))
                .or_else(|| self.modelled(Models::Special, &name, call.arguments))?;
            let known = Methods::SPECIAL.0.split_whitespace().find(|known| *known == name)?;
            self.expect(
                call.expr.and_then(|expr| self.point(expr, Role::Type)),
                Expected::Named("statrs", known),
            );
            self.is_inexact = true;
            return Some(value);
        }
        let value = self.primitive(primitive?, call.arguments);
        if let (Value::Number(node), Some(spelling)) = (&value, primitive?.spelling())
            && !spelling.exported
        {
            self.graph.by_libm.insert(*node);
        }
        self.note_call(call.expr);
        Some(value)
    }

    /// `x.erf()` or `Special::erf(x)`, by some other crate. The host compares it with the primitive.
    pub(super) fn extension(
        &mut self,
        expr: Option<&'a Expr>,
        name: &str,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let (Primitive::Unary(op), [x]) = (Primitive::function(name)?, operands) else {
            return None;
        };
        let is_probed = Methods::EXTENSIONS.has(name) || matches!(expr, Some(Expr::Call(_)));
        if !is_probed || !x.is_float() || !self.is_active(x) {
            return None;
        }
        self.expect(expr.and_then(|expr| self.point(expr, Role::Type)), Expected::Extension(op));
        self.is_inexact = true;
        Some(self.primitive(Primitive::Unary(op), operands))
    }

    /// A constructor of statrs's or rand_distr's `Normal`.
    pub(super) fn normal(
        &mut self,
        ty: &Ty,
        name: &str,
        arguments: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let parameters = match (name, arguments) {
            ("standard" | "default", []) => {
                [0.0, 1.0].map(|parameter| self.graph.constant(parameter))
            }
            ("new", [mean, deviation])
                if self.any_active(arguments) || arguments.iter().all(Value::is_float) =>
            {
                [self.number(mean), self.number(deviation)]
            }
            _ => return None,
        };
        let fields =
            ["mean", "deviation"].map(str::to_owned).into_iter().zip(parameters.map(Value::Number));
        let normal = Value::record(Kind::Struct, ty.clone(), fields.collect());
        self.doubt(Doubt::First);
        Some(match parameters.map(|parameter| self.graph.as_constant(parameter)) {
            _ if name != "new" => normal,
            [Some(mean), Some(deviation)]
                if mean.is_finite() && deviation.is_normal() && deviation > 0.0 =>
            {
                self.variant(
                    Ty::Fallible(Box::new(ty.clone())),
                    SOME,
                    vec![("0".to_owned(), normal)],
                )
            }
            _ => self.perhaps(normal),
        })
    }

    /// A method of such a `Normal`. `written` is the receiver.
    pub(super) fn normal_method(
        &mut self,
        expr: Option<&'a Expr>,
        name: &str,
        written: Option<&'a Expr>,
        operands: &[Value<'a>],
    ) -> Option<Value<'a>> {
        let [receiver, argument] = operands else { return None };
        let (receiver, point) =
            (self.referent(receiver), written.and_then(|written| self.point(written, Role::Type)));
        let is_named = |ty: &Ty| ty.foreign_name() == Some("Normal");
        let is_normal = *receiver.ty().peeled() == Ty::Unknown
            || receiver.ty().foreign_name().is_some() && receiver.ty().any(&is_named);
        if !Methods::NORMAL.has(name) || !is_normal {
            return None;
        }
        let parameters = match &receiver {
            Value::Record(record)
                if record.get("deviation").is_some()
                    && (self.any_active(operands) || argument.is_float()) =>
            {
                ["mean", "deviation"].map(|name| self.field(&receiver, name))
            }
            Value::Hosted(hosted)
                if self.refusal_of(hosted).is_none()
                    && name != "sample"
                    && self.is_active(argument) =>
            {
                self.needs_host();
                [Reading::First, Reading::Second]
                    .map(|reading| point.map(|point| self.tap(point, reading)))
                    .map(|tap| Value::Number(tap.unwrap_or_else(|| self.unreadable())))
            }
            _ => return None,
        };
        if name == "sample" {
            self.expect(point, Expected::Named("rand_distr", "Normal"));
            return Some(self.draw(expr, &parameters, argument));
        }
        self.expect(point, Expected::Named("statrs", "Normal"));
        self.is_inexact = true;
        let (x, model) =
            (Value::Number(self.number(argument)), self.library.model(Models::Special, name)?);
        Some(self.run_model(model, [&parameters[..], &[x]].concat()))
    }

    /// The host's draw, which moves with the parameters as `mean + deviation * z` does.
    fn draw(
        &mut self,
        expr: Option<&'a Expr>,
        parameters: &[Value<'a>; 2],
        generator: &Value<'a>,
    ) -> Value<'a> {
        self.opaque(std::slice::from_ref(generator), Ty::Unknown, "sample", String::new);
        self.frames.plan.reads_parts = true;
        let drawn = self.number(
            &Hosted {
                point: expr.and_then(|expr| self.point(expr, Role::Value)),
                ..Hosted::default()
            }
            .value(),
        );
        let parameters = parameters.each_ref().map(|parameter| self.number(parameter));
        let graph = &mut self.graph;
        let [mean, deviation] = parameters.map(|parameter| graph.unary(Unary::Detach, parameter));
        let changes =
            [0, 1].map(|k| graph.binary(Binary::Sub, parameters[k], [mean, deviation][k]));
        let distance = graph.binary(Binary::Sub, drawn, mean);
        let z = graph.binary(Binary::Div, distance, deviation);
        let terms = [changes[0], graph.binary(Binary::Mul, z, changes[1])];
        let moving = terms
            .into_iter()
            .zip(parameters)
            .filter(|&(_, parameter)| graph.is_active(parameter))
            .map(|(term, _)| term)
            .collect::<Vec<_>>();
        Value::Number(
            moving.into_iter().fold(drawn, |sum, term| graph.binary(Binary::Add, sum, term)),
        )
    }
}
