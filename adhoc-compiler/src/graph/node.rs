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

/// A number, a mask, a whole number or a buffer. A straight line has only the first two.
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
    /// In a traced program, the guard of this number, and whether it hides a 0/0. Its operands are where
    /// it holds, its distance from there, and its band.
    Guard(usize, bool, [NodeId; 3]),

    Integer(i64),
    Whole(WholeOp, NodeId, NodeId),
    /// A whole number as a number.
    Float(NodeId),
    /// A number or a whole number, cast to an integer type of so many bits, signed or not. With 0 bits,
    /// a whole number that a slot has held.
    Cast(NodeId, u8, bool),
    /// The positions in a list and in a list of that.
    Pair(NodeId, NodeId),
    /// The read of this number from the arguments, at these positions.
    Read(usize, NodeId),
    /// An item of the input of this number, which is a list.
    Item(usize, NodeId),
    /// What the host's tap of this number left in a record of its log.
    Logged(usize, NodeId),

    /// A passive value as a program with loops computes it, and as the host has it.
    Either(NodeId, NodeId),
    /// The same for one that may differ between them. The host's counts if it has other taps.
    Agreed(NodeId, NodeId),
    /// The derivative of the first in the second, as a passive number.
    Slope(NodeId, NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WholeOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Number,
    Whole,
    Mask,
    Buffer,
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
    /// The output of this number, which the program of a function with loops has worked out.
    Computed(usize),
    /// The read of this number from the arguments, which needs no position.
    Given(usize),
    /// The result of this number, as the host returns it.
    Returned(usize),
    /// `-0.0`, or NaN in a row that has no result.
    Spoiler,
    /// What cannot be followed, for the reason of this number. It is an error only if it is used.
    Refused(usize),
    /// What is in this register.
    Held(usize),
    /// The same once the loop that changes it has ended.
    After(usize),
    /// How many rounds of this loop have gone before.
    Round(usize),
    /// A buffer of this class with no items.
    Empty(usize),
    /// The length of the input of this number.
    Length(usize),
    /// Zero, but with a derivative for a [`Node::Slope`] to be taken in.
    Seed(usize),
    /// The highest order of the derivatives that are being taken.
    Order,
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
            Self::Constant(_)
            | Self::Source(_)
            | Self::Truth(_)
            | Self::Supplied(_)
            | Self::Integer(_) => self,
            Self::Whole(op, a, b) => Self::Whole(op, f(a), f(b)),
            Self::Float(a) => Self::Float(f(a)),
            Self::Cast(a, bits, is_signed) => Self::Cast(f(a), bits, is_signed),
            Self::Pair(a, b) => Self::Pair(f(a), f(b)),
            Self::Read(number, a) => Self::Read(number, f(a)),
            Self::Item(input, a) => Self::Item(input, f(a)),
            Self::Logged(tap, a) => Self::Logged(tap, f(a)),
            Self::Either(a, b) => Self::Either(f(a), f(b)),
            Self::Agreed(a, b) => Self::Agreed(f(a), f(b)),
            Self::Slope(a, b) => Self::Slope(f(a), f(b)),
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
            Self::Guard(site, has_pole, operands) => Self::Guard(site, has_pole, operands.map(f)),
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
            Self::Truth(_)
                | Self::Compare(..)
                | Self::Not(_)
                | Self::And(..)
                | Self::Or(..)
                | Self::Guard(..)
        )
    }

    /// Whether a change in an operand can give this node a derivative.
    pub fn carries_derivatives(self) -> bool {
        match self {
            Self::Unary(op, _) => !op.is_step(),
            Self::Neg(_) | Self::Binary(..) | Self::Ternary(..) | Self::Select(..) => true,
            Self::MulAdd(..) | Self::Fused(..) | Self::Supplied(_) => true,
            _ => false,
        }
    }
}
