//! What tokens alone say: the attribute's arguments, a body's names, and its sites.

mod arguments;
mod desugar;
mod generated;
mod hygiene;
mod macros;
mod mentions;
mod methods;
mod names;
mod nested;
pub mod nesting;
mod paths;
mod questions;
mod quoting;
mod scope;
mod sites;

pub use arguments::Arguments;
pub use desugar::{MADE_UP, else_breaks, normalize, normalize_expr, vec_contents, while_condition};
pub use generated::{identifier, literal, local, runtime};
pub use hygiene::{Compiler, portable_text, written_name};
pub use macros::{MacroKind, macro_arguments};
pub use mentions::{Mention, Mentions, borrows_mutably};
pub use methods::{Methods, is_associated_primitive, is_parallel, is_primitive_function};
pub use names::{Names, bindings_in, bound_names, generic_names};
pub use paths::{ItemPath, item_paths};
pub use questions::*;
pub use quoting::code;
pub use scope::Scope;
pub use sites::{Measure, Mode, Role, Site, Sites, Spot};
