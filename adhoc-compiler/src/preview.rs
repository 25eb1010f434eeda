//! One function by itself, outside any expansion.

use proc_macro2::TokenStream;
use syn::Result;

use crate::catalogue::{Annotated, Catalogue, FunctionId, ItemId};
use crate::compile::{Problem, compile};
use crate::emit::kernel::Kernel;
use crate::expand::helper_names;
use crate::lower::Library;
use crate::request::Request;
use crate::syntax::{Names, nesting};
use crate::types::Declarations;

/// The kernel of a function that calls no helper, as `explain()` describes it and as code.
///
/// # Errors
///
/// Whatever the attribute would report.
pub fn preview(arguments: TokenStream, item: &TokenStream) -> Result<(String, TokenStream)> {
    alone(&arguments, item, |request, function, library| {
        let compiled = compile(request, function, library).map_err(Problem::into_error)?;
        let kernel = Kernel::new(request, &compiled, helper_names(&compiled, library));
        Ok((kernel.explanation(), kernel.programs()))
    })?
}

/// Runs `work` on a library of that one function.
pub fn alone<R>(
    arguments: &TokenStream,
    item: &TokenStream,
    work: impl for<'a> FnOnce(&'a Request, FunctionId, &'a Library<'a>) -> R,
) -> Result<R> {
    nesting::check(item)?;
    let (id, item) =
        (ItemId(u64::MAX / 2), Annotated::new(syn::Item::Fn(syn::parse2(item.clone())?)));
    let catalogue = Catalogue { records: [(id, item.record(id))].into() };
    let (declarations, names) = (Declarations::of(&catalogue, &[]), Names::default());
    let context =
        declarations.context(&catalogue.records[&id].meanings, &names, Default::default());
    let request = Request::new(arguments, &item.members[0].function.sig, None, &context)?;
    let library = Library::new(&catalogue, &declarations, id, false);
    Ok(work(&request, id.function(0), &library))
}
