//! The macros that are known by name.

use syn::punctuated::Punctuated;
use syn::{Expr, Macro, Token};

use super::methods::Methods;

#[derive(Clone, Copy, PartialEq)]
pub enum MacroKind {
    Panic,
    /// `assert!`, whose first argument is a condition.
    Assert,
    /// It evaluates each argument once, and only looks at it.
    Report,
    /// It only looks too, but may leave its arguments unevaluated.
    Log,
    /// The same, and it may return an error.
    Exit,
    /// `dbg!`, which gives its argument back.
    Pass,
    /// It gives a constant.
    Constant,
    /// It could do anything, and hide a `return`.
    Unknown,
}

impl MacroKind {
    pub fn of(invocation: &Macro) -> Self {
        const KINDS: [(MacroKind, Methods); 7] = [
            (MacroKind::Panic, Methods("panic unreachable todo unimplemented")),
            (MacroKind::Assert, Methods("assert")),
            (
                MacroKind::Report,
                Methods(
                    "assert_eq assert_ne print println eprint eprintln format format_args write \
                     writeln anyhow eyre",
                ),
            ),
            (
                MacroKind::Log,
                Methods(
                    "debug_assert debug_assert_eq debug_assert_ne trace debug info warn error log \
                     event",
                ),
            ),
            (MacroKind::Exit, Methods("ensure bail")),
            (MacroKind::Pass, Methods("dbg")),
            (MacroKind::Constant, Methods("cfg concat stringify line file env include_str")),
        ];
        let name = invocation.path.segments.last().map(|last| &last.ident);
        let known = KINDS.iter().find(|(_, names)| name.is_some_and(|name| names.has(name)));
        known.map_or(Self::Unknown, |&(kind, _)| kind)
    }

    pub fn may_exit(self) -> bool {
        matches!(self, Self::Exit | Self::Unknown)
    }
}

/// The expressions that a known macro is given, if they are a plain list.
pub fn macro_arguments(invocation: &Macro) -> Option<Vec<Expr>> {
    if matches!(MacroKind::of(invocation), MacroKind::Unknown | MacroKind::Constant) {
        return None;
    }
    let list = invocation.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated).ok()?;
    let unnamed = list.into_iter().map(|argument| match argument {
        Expr::Assign(named) => *named.right,
        _ => argument,
    });
    Some(unnamed.collect())
}
