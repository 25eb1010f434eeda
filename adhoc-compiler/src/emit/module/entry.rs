//! The functions that users call: `eval`, `batch`, `sum` and their kin.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

use super::mirror::type_parameters;
use super::output::flat_columns;
use super::results::shaped;
use super::signature::{Argument, Signature};
use super::{applied, sliced};
use crate::emit::passing::{Passing, split};
use crate::request::Request;
use crate::syntax::{literal, local, runtime};

pub(super) fn functions(request: &Request) -> TokenStream {
    let signature = Signature::new(request);
    let (one_row, batches) = (signature.one_row(), signature.batches(false));
    let is_exclusive =
        signature.arguments.iter().any(|argument| argument.passing == Passing::Borrowed);
    let parallel = (!is_exclusive).then(|| signature.batches(true));
    let applied = applied::functions(&signature);
    let functions = quote!(#one_row #batches #parallel #applied);
    if request.has_slices() {
        return functions;
    }
    let (results, columns) =
        (signature.shaped(&quote!(Output<T>)), signature.shaped(&quote!(Columns)));
    let (runtime, count) = (runtime(), literal(request.output_count()));
    let mut starts = request.result_starts().map(literal);
    let read = shaped(&request.results, &quote!(self), &mut || {
        let start = starts.next();
        quote!(Output::__read(&numbers[#start..]))
    });
    let flat = flat_columns(request, &quote!(columns));
    quote! {
        #functions

        #[inline]
        fn results_of<T: Copy>(numbers: &[T; #count]) -> #results {
            #read
        }

        #[inline]
        fn each_column(columns: &mut #columns) -> [&mut #runtime::Vec<f64>; #count] #flat
    }
}

impl Signature<'_> {
    fn one_row(&self) -> TokenStream {
        let Self { request, generics, callable, bound, program, .. } = self;
        let (runtime, results) = (runtime(), self.wrapped_type(&self.shaped(&quote!(Output))));
        let [parameters, slots, lengths, numbers] =
            ["parameters", "slots", "lengths", "numbers"].map(local);
        let declared = self.arguments.iter().map(|Argument { name, ty, .. }| quote!(#name: #ty));
        let declared = quote!(<#generics>(#(#declared),*));
        let floats = self
            .arguments
            .iter()
            .filter(|argument| argument.is_float)
            .map(|argument| argument.name);
        let [shared, owned, borrowed] = split(request, |position| {
            quote::ToTokens::to_token_stream(self.arguments[position].name)
        });
        let attributes = self.attributes();
        let eval = quote! {
            /// The value and its derivatives. Takes the function's own arguments.
            #attributes
            pub fn eval #declared -> #results where #bound
        };
        if request.has_slices() {
            let results =
                sliced::results(request, &quote!(Output), &quote!(#lengths), &quote!(#numbers));
            let results = self.unless_failed(&quote!(#numbers), &numbers, &results);
            return quote!(#eval {
                let (#lengths, #numbers) = #callable::sized(#shared, #owned, &mut #borrowed);
                #results
            });
        }
        let prepare = quote! {
            <Kernel as #runtime::Generated>::check_helpers();
            let #parameters = [#(#floats),*];
        };
        let filled = quote!(#callable::slots(#shared, #owned, &mut #borrowed));
        let [outputs, tree, leaves] = [
            quote!(self::results_of(&#runtime::eval::<#program>(&#parameters, &#slots))),
            quote!(#runtime::new_tree(&#parameters, &#slots)),
            quote!(#runtime::leaves::<Kernel>(&#parameters, &#slots)),
        ]
        .map(|value| self.unless_failed(&filled, &slots, &value));
        let [tree_type, leaves_type] =
            [quote!(#runtime::CalcTree<Kernel>), quote!(#runtime::Leaves<Kernel>)]
                .map(|ty| self.wrapped_type(&ty));
        quote! {
            #eval {
                #prepare
                #outputs
            }

            /// The first half of [`eval`], for a `BackPropagator` to finish.
            #attributes
            pub fn tree #declared -> #tree_type where #bound {
                #prepare
                #tree
            }

            /// What the leaves of the graph hold in this call: the `f64` parameters, then passive
            /// values.
            #attributes
            pub fn leaves #declared -> #leaves_type where #bound {
                #prepare
                #leaves
            }
        }
    }

    fn batches(&self, is_parallel: bool) -> TokenStream {
        let Self { request, generics, bound, program, .. } = self;
        let (runtime, results, columns_type) =
            (runtime(), self.shaped(&quote!(Output)), self.shaped(&quote!(Columns)));
        let [columns, weights, rows, lengths, numbers] =
            ["columns", "weights", "rows", "lengths", "numbers"].map(local);
        let (prefix, sync) = if is_parallel { ("par_", quote!(+ Sync)) } else { ("", quote!()) };
        let [batch, batch_into, sum, store] =
            ["batch", "batch_into", "sum", "store"].map(|name| format_ident!("{prefix}{name}"));

        let declared =
            self.arguments.iter().map(|Argument { name, ty, passing, .. }| match passing {
                Passing::Column => quote!(#name: impl #runtime::Column<#ty> #sync),
                Passing::Shared | Passing::Borrowed => quote!(#name: #ty),
            });
        let declared = quote!(#(#declared),*);
        let shared = self
            .arguments
            .iter()
            .filter(|argument| is_parallel && argument.passing == Passing::Shared);
        // Not on the whole types: rustc cannot choose between two bounds that differ only in a lifetime.
        let shared = shared.flat_map(|argument| type_parameters(&argument.ty));
        let bounds = quote!(where #bound #(#shared: Sync,)*);
        let names = self.arguments.iter().map(|argument| argument.name);
        let empty = shaped(&request.results, &quote!(self), &mut || quote!(Columns::default()));
        let (store_rows, sum_rows) = (self.rows(&rows, None), self.rows(&rows, Some(&weights)));
        let weighted = quote!(#rows, #runtime::Floats::of(&#weights));
        let (store_columns, total) = if request.has_slices() {
            let (each, least) = (format_ident!("{prefix}columns"), self.shared_lengths());
            let [all, totals] = [quote!(Columns), quote!(Output)]
                .map(|kind| sliced::results(request, &kind, &quote!(#lengths), &quote!(#numbers)));
            (
                quote!(let (#lengths, #numbers) = #runtime::sliced::#each::<Kernel>(#rows, &#least); *#columns = #all),
                quote!({ let (#lengths, #numbers) = #runtime::sliced::#sum::<Kernel>(#weighted, &#least); #totals }),
            )
        } else {
            (
                quote!(#runtime::#store::<#program>(#rows, self::each_column(#columns))),
                quote!(self::results_of(&#runtime::#sum::<#program>(#weighted))),
            )
        };
        let result = |ty: &TokenStream| quote!(::core::result::Result<#ty, #runtime::BatchError>);
        let [batch_result, unit_result, sum_result] =
            [&columns_type, &quote!(()), &results].map(result);

        let [batch_doc, batch_into_doc, sum_doc] = [
            (
                "batch",
                "Every row's value and derivatives, in SIMD where it can be. \
                       Each argument is a slice, a `&Vec`, or one value for all rows.",
            ),
            ("batch_into", "[`batch`] into columns that exist, which are resized to fit."),
            (
                "sum",
                "The sum of the rows of [`batch`], each times its weight. No columns are stored.",
            ),
        ]
        .map(|(serial, text)| match is_parallel {
            true => format!("[`{serial}`] on rayon's threads, with the same bits."),
            false => text.to_owned(),
        })
        .map(|text| format!("{text}\n\n# Errors\n\nIf two columns differ in length."));
        quote! {
            #[doc = #batch_doc]
            pub fn #batch <#generics>(#declared) -> #batch_result #bounds {
                let mut #columns = #empty;
                self::#batch_into(&mut #columns, #(#names),*)?;
                Ok(#columns)
            }

            #[doc = #batch_into_doc]
            pub fn #batch_into <#generics>(#columns: &mut #columns_type, #declared) -> #unit_result #bounds {
                #store_rows
                #store_columns;
                Ok(())
            }

            #[doc = #sum_doc]
            pub fn #sum <#generics>(#weights: impl #runtime::Column<f64>, #declared) -> #sum_result #bounds {
                #sum_rows
                Ok(#total)
            }
        }
    }

    /// The length of each input that is a list which all rows share, and 0 for the others.
    fn shared_lengths(&self) -> TokenStream {
        let lengths = self.request.lists().into_iter().map(|input| {
            let access = &self.request.inputs[input].access;
            let Argument { name, passing, .. } = &self.arguments[access.parameter];
            if *passing == Passing::Shared && access.steps[0] == crate::types::Step::Each {
                quote!(#name.len())
            } else {
                quote!(0)
            }
        });
        quote!([#(#lengths),*])
    }

    /// Statements that check the lengths of the columns and bind `rows`.
    fn rows(&self, rows: &Ident, weights: Option<&Ident>) -> TokenStream {
        let Self { request, callable, .. } = self;
        let runtime = runtime();
        let [row, block, slots, lent, sized] =
            ["row", "block", "slots", "borrowed", "sized"].map(local);
        let columns = self
            .arguments
            .iter()
            .zip(&request.parameters)
            .filter(|(argument, _)| argument.passing == Passing::Column);
        let columns = columns
            .map(|(argument, parameter)| (argument.name, parameter.text(), argument.ty.clone()));
        let lengths =
            weights.map(|name| (name, name.to_string(), quote!(f64))).into_iter().chain(columns);
        let lengths = lengths
            .map(|(name, text, ty)| quote!((#text, #runtime::Column::<#ty>::row_count(&#name))));
        let floats = self
            .arguments
            .iter()
            .filter(|argument| argument.is_float)
            .map(|argument| argument.name);
        let [shared, owned, borrowed] =
            split(request, |position| match &self.arguments[position] {
                Argument { name, ty, passing: Passing::Column, .. } => {
                    quote!(#runtime::Column::<#ty>::row(&#name, #row))
                }
                Argument { name, .. } => quote!(#name),
            });
        let (lend, borrowed) =
            match self.arguments.iter().any(|argument| argument.passing == Passing::Borrowed) {
                true => (quote!(let mut #lent = #borrowed;), quote!(#lent)),
                false => (quote!(), borrowed),
            };
        let count = quote!(#runtime::row_count(&[#(#lengths),*])?);
        let value = match request.has_slices() {
            true => quote! {
                (#count, |#row: usize| {
                    let #sized = #callable::sized(#shared, #owned, &mut #borrowed);
                    (#sized.0, #sized.1.ok())
                })
            },
            false => {
                let slot_count = &self.slot_count;
                quote! {
                    #runtime::Rows {
                        count: #count,
                        parameters: [#(#runtime::Floats::of(&#floats)),*],
                        host: |#block: ::core::ops::Range<usize>, #slots: &mut #runtime::SlotBlock<#slot_count>| {
                            #callable::fill(#block, |#row: usize| Some((#shared, #owned)), &mut #borrowed, #slots);
                        },
                    }
                }
            }
        };
        quote! {
            <Kernel as #runtime::Generated>::check_helpers();
            #lend
            let #rows = #value;
        }
    }
}
