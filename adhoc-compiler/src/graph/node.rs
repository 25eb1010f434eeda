//! The operations that a graph is made of.

use adhoc_core::rules::{Binary, Ternary, Unary};

/// A node's position in its graph. Operands come before their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A number or a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number known now.
    Constant(u64),
    Source(Source),
    Neg(NodeId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    Ternary(Ternary, [NodeId; 3]),
    /// `a * b + c`, rounded once.
    MulAdd(NodeId, NodeId, NodeId),
    /// `a * b + c`, rounded once or twice.
    Fused(NodeId, NodeId, NodeId),
    /// `if mask { a } else { b }`.
    Select(NodeId, NodeId, NodeId),
    /// The [`Supplied`] function of this number, which lists its operands.
    Supplied(usize),

    Truth(bool),
    Compare(Comparison, NodeId, NodeId),
    Not(NodeId),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
}

/// A number that the kernel is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The `f64` parameter at this position in the signature.
    Parameter(usize),
    /// The input of this number, which is a field or an element of a parameter.
    Part(usize),
    /// What the host's tap of this number recorded.
    Tap(usize),
    /// The named constant of this number, whose value only rustc knows.
    Named(usize),
    /// A derivative that the user's rule of this number does not supply.
    Unsupplied(usize),
    /// The output of this number, which the host of a function that falls back works out.
    Computed(usize),
    /// The number in this register of a script.
    Held(usize),
    /// Whether only the host has that number, as a tap would say it.
    IsHosted(usize),
    /// The position in this register; NaN if it has none.
    Position(usize),
    /// How many rounds of this loop of a script have gone before.
    Round(usize),
}

impl Source {
    /// The register of a script that it is read from.
    pub fn register(self) -> Option<usize> {
        match self {
            Self::Held(register) | Self::IsHosted(register) | Self::Position(register) => {
                Some(register)
            }
            _ => None,
        }
    }
}

/// A call of a function whose value and derivatives the host supplies.
#[derive(Clone)]
pub struct Supplied {
    pub operands: Vec<NodeId>,
    pub value: NodeId,
    /// By rising order, then in the order of the operands.
    pub derivatives: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Below,
    AtMost,
    Equals,
}

impl Node {
    /// The same operation on other operands.
    pub fn map(self, mut f: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Constant(_) | Self::Source(_) | Self::Truth(_) | Self::Supplied(_) => self,
            Self::Neg(a) => Self::Neg(f(a)),
            Self::Unary(op, a) => Self::Unary(op, f(a)),
            Self::Binary(op, a, b) => Self::Binary(op, f(a), f(b)),
            Self::Ternary(op, operands) => Self::Ternary(op, operands.map(f)),
            Self::MulAdd(a, b, c) => Self::MulAdd(f(a), f(b), f(c)),
            Self::Fused(a, b, c) => Self::Fused(f(a), f(b), f(c)),
            Self::Select(mask, a, b) => Self::Select(f(mask), f(a), f(b)),
            Self::Compare(op, a, b) => Self::Compare(op, f(a), f(b)),
            Self::Not(a) => Self::Not(f(a)),
            Self::And(a, b) => Self::And(f(a), f(b)),
            Self::Or(a, b) => Self::Or(f(a), f(b)),
        }
    }

    /// The name of what it does, as a type has it.
    pub fn operation(self) -> String {
        let written = match self {
            Self::Unary(op, _) => format!("{op:?}"),
            Self::Binary(op, ..) => format!("{op:?}"),
            Self::Ternary(op, _) => format!("{op:?}"),
            Self::Compare(op, ..) => format!("{op:?}"),
            _ => format!("{self:?}"),
        };
        written.chars().take_while(char::is_ascii_alphanumeric).collect()
    }

    pub fn is_mask(self) -> bool {
        matches!(
            self,
            Self::Truth(_) | Self::Compare(..) | Self::Not(_) | Self::And(..) | Self::Or(..)
        )
    }

    /// Whether a change in an operand can give this node a derivative.
    pub fn carries_derivatives(self) -> bool {
        match self {
            Self::Unary(op, _) => !op.is_step(),
            Self::Neg(_) | Self::Binary(..) | Self::Ternary(..) | Self::Select(..) => true,
            Self::MulAdd(..) | Self::Fused(..) | Self::Supplied(_) => true,
            Self::Constant(_) | Self::Source(_) | Self::Truth(_) => false,
            Self::Compare(..) | Self::Not(_) | Self::And(..) | Self::Or(..) => false,
        }
    }
}
