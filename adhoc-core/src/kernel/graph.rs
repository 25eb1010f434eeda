//! The graph of a function's value, as zero-sized types.
//!
//! Each node is a type whose [`Node::Operation`] names the types of its operands. Walk the nodes
//! with [`Graph::visit`], which is flat: recursion over the types would meet rustc's limit at some
//! 200 nodes.

use crate::rules::{binary_rows, unary_rows};

/// The nodes of one kernel: `<call::Kernel as Kernel>::Graph`.
///
/// Only the attribute implements this trait.
pub trait Graph {
    /// The [`Node::INDEX`] of each number that the function returns.
    const RESULTS: &'static [usize];

    /// Shows `visitor` each node, after its operands.
    fn visit(visitor: &mut impl Visitor);
}

/// Code that walks a [`Graph`].
pub trait Visitor {
    /// Called once for each node.
    fn node<N: Node>(&mut self);
}

/// A node of a graph. `call::node::w` is the one that the function names `w`.
///
/// Only the attribute implements this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a node of the graph",
    note = "a name is a node if it holds an `f64` that the result depends on"
)]
pub trait Node {
    /// Its position in the order of [`Graph::visit`].
    const INDEX: usize;
    /// What it computes: a type from [`op`].
    type Operation: Operation;
}

/// What a node computes. This trait is sealed.
pub trait Operation: sealed::Sealed {
    /// Its name, such as `exp`.
    const NAME: &'static str;
    /// The [`Node::INDEX`] of each operand.
    const OPERANDS: &'static [usize];

    /// Its value, given those of the earlier `nodes` and the `leaves` of the call.
    ///
    /// A condition is 1 where it holds and 0 where it does not.
    ///
    /// # Panics
    ///
    /// If either slice is too short to hold what the operation reads.
    fn evaluate(nodes: &[f64], leaves: &[f64]) -> f64;
}

mod sealed {
    pub trait Sealed {}
}

/// The operations. Their type parameters are the nodes that they apply to.
pub mod op {
    use core::marker::PhantomData;

    use super::{Node, Operation, binary_rows, sealed::Sealed, unary_rows};
    use crate::rules::{Binary, Ternary, Unary};

    /// The number at this position in `call::leaves(..)`: an `f64` parameter, or a passive value.
    pub struct Leaf<const POSITION: usize>;

    impl<const POSITION: usize> Sealed for Leaf<POSITION> {}

    impl<const POSITION: usize> Operation for Leaf<POSITION> {
        const NAME: &'static str = "leaf";
        const OPERANDS: &'static [usize] = &[];

        fn evaluate(_: &[f64], leaves: &[f64]) -> f64 {
            leaves[POSITION]
        }
    }

    /// The `f64` with these bits.
    pub struct Constant<const BITS: u64>;

    impl<const BITS: u64> Sealed for Constant<BITS> {}

    impl<const BITS: u64> Operation for Constant<BITS> {
        const NAME: &'static str = "constant";
        const OPERANDS: &'static [usize] = &[];

        fn evaluate(_: &[f64], _: &[f64]) -> f64 {
            f64::from_bits(BITS)
        }
    }

    macro_rules! operations {
        ($($ty:ident $name:ident($($operand:ident: $node:ident),*) = $value:expr;)*) => {$(
            #[doc = concat!("`", stringify!($name($($operand),*)), "`.")]
            pub struct $ty<$($node),*>(PhantomData<($($node,)*)>);

            impl<$($node),*> Sealed for $ty<$($node),*> {}

            impl<$($node: Node),*> Operation for $ty<$($node),*> {
                const NAME: &'static str = stringify!($name);
                const OPERANDS: &'static [usize] = &[$($node::INDEX),*];

                fn evaluate(nodes: &[f64], _: &[f64]) -> f64 {
                    $(let $operand = nodes[$node::INDEX];)*
                    f64::from($value)
                }
            }
        )*};
    }

    macro_rules! unary {
        ($($ty:ident $name:ident)*) => { operations! { $($ty $name(a: A) = Unary::$ty.value(a);)* } };
    }
    unary_rows!(unary);

    macro_rules! binary {
        ($($ty:ident $name:ident)*) => {
            operations! { $($ty $name(a: A, b: B) = Binary::$ty.value(a, b);)* }
        };
    }
    binary_rows!(binary);

    operations! {
        BivariateNormCdf bivariate_norm_cdf(a: A, b: B, c: C)
            = Ternary::BivariateNormCdf.value([a, b, c]);
        Neg neg(a: A) = -a;
        MulAdd mul_add(a: A, b: B, c: C) = crate::float::Float::mul_add(a, b, c);
        Select select(condition: M, a: A, b: B) = if condition == 1.0 { a } else { b };
        Below below(a: A, b: B) = a < b;
        AtMost at_most(a: A, b: B) = a <= b;
        Equals equals(a: A, b: B) = a == b;
        Not not(a: A) = a == 0.0;
        And and(a: A, b: B) = a == 1.0 && b == 1.0;
        Or or(a: A, b: B) = a == 1.0 || b == 1.0;
    }
}
