//! What the user asked for: the attribute's arguments, checked against the signature.

mod fields;
mod input;
mod results;
mod rule;
mod signature;

use std::ops::Range;

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::visit::Visit;
use syn::{Error, Expr, Ident, ItemImpl, Result, Signature, Type};

use fields::Builder;
pub use input::Input;
use input::{Finder, Variable};
pub use results::{Shape, Wrapper};
pub use rule::{Method, UserRule};
pub use signature::{Parameter, detached, name_associated_types};

use crate::syntax::{Arguments, generic_names, snake_case, unwrapped_type};
use crate::types::{Context, Ty};

const KEYS: [&str; 6] = ["wrt", "order", "select", "module", "keep", "fallback"];

/// The most numbers that one kernel gives.
const MAX_OUTPUTS: usize = 5000;

/// A derivative: the numbers of the inputs that it is taken in, ascending, with repeats.
pub type Derivative = Vec<usize>;

pub struct Request {
    pub module: Ident,
    /// The function's, or `Type::method`.
    pub name: String,
    /// As that of a free function, on `f64` where it is generic over its numbers.
    pub signature: Signature,
    /// The type of its `impl`, with the trait if that has one, as in `<Type as Trait>`.
    pub owner: Option<TokenStream>,
    /// The type parameters that `f64` has replaced.
    pub floats: Vec<String>,
    pub parameters: Vec<Parameter>,
    pub wrapper: Wrapper,
    pub results: Shape,
    /// In the order of the parameters.
    pub inputs: Vec<Input>,
    /// The inputs of the full tensor.
    pub wrt: Vec<usize>,
    /// The order of the full tensor; 0 without one.
    pub order: usize,
    pub selected: Vec<Derivative>,
    /// The value, the tensor by rising order, then the selected derivatives.
    pub fields: Vec<Field>,
    /// Named intermediates for a tree to store.
    pub keep: Vec<Ident>,
    pub may_fall_back: bool,
}

/// A field of `Output`: one number, or nested arrays of them.
pub struct Field {
    pub name: Ident,
    /// What each factor of the derivative runs over.
    pub factors: Vec<Factor>,
    /// With the last index running fastest.
    pub entries: Vec<Derivative>,
}

/// The inputs that one name in a derivative stands for.
pub struct Factor {
    pub inputs: Range<usize>,
    pub extent: Extent,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Number,
    Array,
    Slice,
}

impl Field {
    /// The lengths of its nested arrays, the outermost first.
    pub fn dimensions(&self) -> Vec<usize> {
        let arrays = self.factors.iter().filter(|factor| factor.extent == Extent::Array);
        arrays.map(|factor| factor.inputs.len()).collect()
    }
}

impl Request {
    /// `block` is the `impl` that the function is in.
    pub fn new(
        tokens: &TokenStream,
        signature: &Signature,
        block: Option<&ItemImpl>,
        context: &Context<'_>,
    ) -> Result<Self> {
        let arguments = Arguments::parse(tokens.clone(), &KEYS)?;
        signature::check(signature)?;
        let order = match (&arguments.wrt, &arguments.order, &arguments.select) {
            (Some(_), order, _) => order.as_ref().map_or(1, |order| order.1),
            (None, None, Some(_)) => 0,
            (None, Some((literal, _)), _) => {
                let message = "`order` applies to the parameters in `wrt`; add `wrt = [...]`";
                return Err(Error::new_spanned(literal, message));
            }
            (None, None, None) => {
                let message =
                    "say which derivatives you want, as in `wrt = [x]` or `select = [d(x)]`";
                return Err(Error::new(Span::call_site(), message));
            }
        };
        let (wrt, select) =
            (arguments.wrt.unwrap_or_default(), arguments.select.unwrap_or_default());
        let named = || wrt.iter().chain(select.iter().flat_map(|selection| &selection.inputs));
        let (module, mut signature) =
            (module_names(tokens, signature, block).0, detached(signature, block));
        let floats = float_parameters(&signature, named(), context);
        signature::on_floats(&mut signature, &floats);
        let context = &in_scope(&signature, context);
        signature::show_lifetimes(&mut signature, context);
        let parameters = signature::parameters(&signature, context);
        signature::check_inferable(&signature, &parameters)?;
        let mut finder = Finder {
            declarations: context.declarations,
            parameters: &parameters,
            floats: Vec::new(),
        };
        let variables =
            named().map(|expr| finder.variables(expr)).collect::<Result<Vec<Vec<Variable>>>>()?;
        let returned = context.result(&signature.output);
        let (wrapper, returned) = Wrapper::of(&returned);
        let results = Shape::of(returned, context.declarations, &mut Vec::new());
        let request = Self {
            module,
            name: owner_name(block)
                .into_iter()
                .chain([signature.ident.unraw().to_string()])
                .collect::<Vec<_>>()
                .join("::"),
            wrapper,
            results: results.map_err(|message| {
                Error::new_spanned(signature::result_tokens(&signature), message)
            })?,
            signature: signature.clone(),
            owner: block.map(|block| signature::owner(block, &floats)),
            floats,
            parameters,
            inputs: Vec::new(),
            wrt: Vec::new(),
            order,
            selected: Vec::new(),
            fields: Vec::new(),
            keep: arguments.keep.unwrap_or_default(),
            may_fall_back: arguments.fallback.as_ref().is_none_or(|allowed| allowed.value),
        };
        let mut builder = Builder::new(request, variables.iter().flatten());
        builder.add(Some(Ident::new("value", Span::call_site())), Vec::new(), &signature.output)?;
        let mut variables = variables.into_iter();
        builder.add_tensor(&wrt.iter().zip(&mut variables).collect::<Vec<_>>())?;
        for selection in &select {
            let factors: Vec<Vec<Variable>> =
                variables.by_ref().take(selection.inputs.len()).collect();
            builder.add_selection(selection.name.as_ref(), &factors, &selection.written)?;
        }
        if let Some(forbidden) =
            arguments.fallback.filter(|allowed| !allowed.value && builder.request.has_slices())
        {
            let message =
                "a slice among the inputs needs a loop; declare it as `&[f64; 4]` or the like";
            return Err(Error::new_spanned(forbidden, message));
        }
        Ok(builder.request)
    }

    /// The numbers of one result, in the order of its fields.
    pub fn entries(&self) -> impl Iterator<Item = &Derivative> {
        self.fields.iter().flat_map(|field| &field.entries)
    }

    /// How many numbers the kernel gives.
    pub fn output_count(&self) -> usize {
        self.entries().count() * self.results.count()
    }

    /// Where each result's entries start among those numbers.
    pub fn result_starts(&self) -> impl Iterator<Item = usize> {
        (0..self.output_count()).step_by(self.entries().count())
    }

    /// Whether the number of outputs is known only at run time. A slice then counts as one entry.
    pub fn has_slices(&self) -> bool {
        self.inputs.iter().any(|input| input.is_list())
    }

    pub fn highest_order(&self) -> usize {
        self.entries().map(Vec::len).max().unwrap_or(0)
    }

    /// The positions of the parameters that the kernel reads as columns.
    pub fn float_positions(&self) -> Vec<usize> {
        (0..self.parameters.len()).filter(|&position| self.parameters[position].is_float).collect()
    }

    /// The numbers of the inputs that the host picks out of a parameter.
    pub fn parts(&self) -> Vec<usize> {
        (0..self.inputs.len())
            .filter(|&input| {
                !self.inputs[input].is_whole_parameter && !self.inputs[input].is_list()
            })
            .collect()
    }

    /// The numbers of the inputs that are lists.
    pub fn lists(&self) -> Vec<usize> {
        (0..self.inputs.len()).filter(|&input| self.inputs[input].is_list()).collect()
    }

    /// A derivative in the notation of `select`.
    pub fn describe(&self, derivative: &[usize]) -> String {
        let texts = derivative.iter().map(|&input| self.inputs[input].text.clone());
        match derivative {
            [] => "the value".to_owned(),
            _ => format!("`d({})`", texts.collect::<Vec<String>>().join(") * d(")),
        }
    }
}

/// The name of the module, as far as it can be told from arguments that may be wrong. Where that has
/// type arguments in it, the name without them comes too.
pub fn module_names(
    arguments: &TokenStream,
    signature: &Signature,
    block: Option<&ItemImpl>,
) -> (Ident, Option<Ident>) {
    let tokens: Vec<TokenTree> = arguments.clone().into_iter().collect();
    let renamed = tokens.windows(3).find_map(|window| match window {
        [TokenTree::Ident(key), _, TokenTree::Ident(name)] if key == "module" => Some(name.clone()),
        [TokenTree::Ident(key), _, TokenTree::Group(name)] if key == "module" => {
            syn::parse2(name.stream()).ok()
        }
        _ => None,
    });
    let function = &signature.ident;
    let (None, Some(block), Some(owner)) = (&renamed, block, owner_name(block)) else {
        return (renamed.unwrap_or_else(|| function.clone()), None);
    };
    let name = |arguments: &[String]| {
        let words: Vec<String> =
            [&owner].into_iter().chain(arguments).map(|word| snake_case(word)).collect();
        Ident::new(&format!("{}_{}", words.join("_"), function.unraw()), function.span())
    };
    let arguments = concrete_arguments(block);
    (name(&arguments), (!arguments.is_empty()).then(|| name(&[])))
}

/// The names of the types that tell an `impl` from others of its type and its trait.
fn concrete_arguments(block: &ItemImpl) -> Vec<String> {
    struct Arguments(Vec<String>, usize);
    impl Visit<'_> for Arguments {
        fn visit_path(&mut self, path: &syn::Path) {
            let last = &path.segments[path.segments.len() - 1];
            self.0.extend((self.1 > 0).then(|| last.ident.unraw().to_string()));
            self.1 += 1;
            self.visit_path_arguments(&last.arguments);
            self.1 -= 1;
        }
    }
    let mut arguments = Arguments(Vec::new(), 0);
    arguments.visit_type(&block.self_ty);
    block.trait_.iter().for_each(|(path, _)| arguments.visit_path(path));
    arguments.0.retain(|name| generic_names(&block.generics).all(|generic| generic != name));
    arguments.0
}

fn owner_name(block: Option<&ItemImpl>) -> Option<String> {
    let mut ty = unwrapped_type(&block?.self_ty);
    while let Type::Reference(reference) = ty {
        ty = unwrapped_type(&reference.elem);
    }
    let Type::Path(path) = ty else { return Some("of".to_owned()) };
    Some(path.path.segments.last()?.ident.unraw().to_string())
}

fn in_scope<'a>(signature: &Signature, context: &Context<'a>) -> Context<'a> {
    let mut context = Context { generics: Default::default(), ..context.clone() };
    context.declare(&signature.generics);
    context
}

/// The type parameters that an input or a result has, or that are bounded as numbers.
fn float_parameters<'e>(
    signature: &Signature,
    named: impl Iterator<Item = &'e Expr>,
    context: &Context<'_>,
) -> Vec<String> {
    let context = in_scope(signature, context);
    let parameters = signature::parameters(signature, &context);
    let mut finder =
        Finder { declarations: context.declarations, parameters: &parameters, floats: Vec::new() };
    named.for_each(|expr| drop(finder.variables(expr)));
    let _ = Shape::of(
        Wrapper::of(&context.result(&signature.output)).1,
        context.declarations,
        &mut finder.floats,
    );
    let is_float =
        |bound: &Ty| matches!(bound, Ty::Named { name, .. } if name.starts_with("Float"));
    let is_generic_struct =
        parameters.iter().any(|p| context.declarations.adt(&p.meaning).is_some());
    let bounded = context.generics.values().filter_map(|ty| match ty {
        Ty::Parameter(name, bounds) if is_generic_struct && bounds.iter().any(is_float) => {
            Some(name.clone())
        }
        _ => None,
    });
    bounded.chain(finder.floats).collect()
}

fn too_many_outputs() -> String {
    format!(
        "this asks for more than {MAX_OUTPUTS} numbers; \
         lower `order`, or list the derivatives you need in `select`"
    )
}
