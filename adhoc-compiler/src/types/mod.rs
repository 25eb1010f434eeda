//! What annotated items declare: structs, enums, impls and signatures; and which body a call means.
//!
//! It knows nothing of which values are differentiated. What it cannot tell, it leaves unknown.

mod access;
mod body;
mod calls;
mod declarations;
mod infer;
mod infer_calls;
mod offer;
mod standard;
mod ty;
mod written;

pub use access::{Access, Step};
pub use body::Body;
pub use calls::{Callee, Named};
pub use declarations::{Declarations, Owner, Variant};
pub use ty::{Bindings, Container, Integer, Ty};
pub use written::Context;
