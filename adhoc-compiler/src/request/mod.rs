//! What the user asked for: the attribute's arguments, checked against the signature.

mod arguments;

mod signature;

mod input;

mod rule;

use std::ops::Range;

use adhoc_core::rules::{MAX_ORDER, combinations};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use syn::{Error, Expr, Ident, ItemFn, Result, Signature};

use arguments::Arguments;
pub use input::Input;
use input::Variable;
pub use rule::{Method, UserRule};
pub use signature::{Parameter, Shape, generic_names, parameters};

const KEYS: [&str; 6] = ["wrt", "order", "select", "module", "keep", "fallback"];

/// The most numbers that one kernel gives.
const MAX_OUTPUTS: usize = 5000;

/// A derivative: the numbers of the inputs that it is taken in, ascending, with repeats.
pub type Derivative = Vec<usize>;

pub struct Request {
    pub module: Ident,
    pub parameters: Vec<Parameter>,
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
    pub fn new(tokens: TokenStream, signature: &Signature) -> Result<Self> {
        let arguments = Arguments::parse(tokens, &KEYS)?;
        let parameters = signature::parameters(signature)?;
        signature::check_inferable(signature, &parameters)?;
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
        let request = Self {
            module: arguments.module.unwrap_or_else(|| signature.ident.clone()),
            results: Shape::of_result(signature)?,
            parameters,
            inputs: Vec::new(),
            wrt: Vec::new(),
            order,
            selected: Vec::new(),
            fields: Vec::new(),
            keep: arguments.keep.unwrap_or_default(),
            may_fall_back: arguments.fallback.as_ref().is_none_or(|allowed| allowed.value),
        };
        let mut builder =
            Builder::new(request, wrt.iter().chain(select.iter().flat_map(|s| &s.inputs)))?;
        builder.add(Some(Ident::new("value", Span::call_site())), &[], &signature.output)?;
        builder.add_tensor(&wrt)?;
        for selection in select {
            let variables = builder.variables(&selection.inputs)?;
            let entries = builder.add(selection.name, &variables, &selection.written)?;
            builder.request.selected.extend(entries);
        }
        if let Some(forbidden) =
            arguments.fallback.filter(|allowed| !allowed.value && builder.request.has_slices())
        {
            let message =
                "a slice among the inputs needs the tape; declare it as `&[f64; 4]` or the like";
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
        self.inputs.iter().any(|input| input.is_slice)
    }

    pub fn highest_order(&self) -> usize {
        self.entries().map(Vec::len).max().unwrap_or(0)
    }

    /// The positions of the parameters that the kernel reads as columns.
    pub fn floats(&self) -> Vec<usize> {
        (0..self.parameters.len()).filter(|&position| self.parameters[position].is_float).collect()
    }

    /// The numbers of the inputs that the host picks out of a parameter.
    pub fn parts(&self) -> Vec<usize> {
        (0..self.inputs.len()).filter(|&input| !self.inputs[input].is_whole_parameter()).collect()
    }

    /// A derivative in the notation of `select`.
    pub fn describe(&self, derivative: &[usize]) -> String {
        let texts = derivative.iter().map(|&input| self.inputs[input].text(&self.parameters));
        match derivative {
            [] => "the value".to_owned(),
            _ => format!("`d({})`", texts.collect::<Vec<String>>().join(") * d(")),
        }
    }
}

/// The name of the module, as far as it can be told from arguments that may be wrong.
pub fn module_name(arguments: &TokenStream, function: &ItemFn) -> Ident {
    let tokens: Vec<TokenTree> = arguments.clone().into_iter().collect();
    let renamed = tokens.windows(3).find_map(|window| match window {
        [TokenTree::Ident(key), _, TokenTree::Ident(name)] if key == "module" => Some(name),
        _ => None,
    });
    renamed.unwrap_or(&function.sig.ident).clone()
}

struct Builder {
    request: Request,
    /// The number of each input, by its text.
    numbers: FxHashMap<String, usize>,
    /// The position of each field, by its name.
    positions: FxHashMap<String, usize>,
    entry_count: usize,
}

impl Builder {
    fn new<'a>(mut request: Request, written: impl Iterator<Item = &'a Expr>) -> Result<Self> {
        let mut inputs: Vec<Input> = Vec::new();
        for expr in written {
            inputs.extend(Variable::resolve(expr, &request.parameters)?.inputs);
        }
        inputs.sort_by_key(|input| (input.parameter, input.element));
        let mut numbers = FxHashMap::default();
        for input in inputs {
            numbers.entry(input.text(&request.parameters)).or_insert_with(|| {
                request.inputs.push(input);
                request.inputs.len() - 1
            });
        }
        Ok(Self { request, numbers, positions: FxHashMap::default(), entry_count: 0 })
    }

    fn number(&self, input: &Input) -> usize {
        self.numbers[&input.text(&self.request.parameters)]
    }

    fn factor(&self, variable: &Variable) -> Factor {
        let first = self.number(&variable.inputs[0]);
        let extent = match (variable.is_array, variable.inputs[0].is_slice) {
            (true, _) => Extent::Array,
            (_, true) => Extent::Slice,
            _ => Extent::Number,
        };
        Factor { inputs: first..first + variable.inputs.len(), extent }
    }

    /// In the order of the parameters.
    fn variables(&self, written: &[Expr]) -> Result<Vec<Variable>> {
        let resolved = written.iter().map(|expr| Variable::resolve(expr, &self.request.parameters));
        let mut variables = resolved.collect::<Result<Vec<Variable>>>()?;
        variables.sort_by_key(|variable| self.number(&variable.inputs[0]));
        Ok(variables)
    }

    fn add_tensor(&mut self, wrt: &[Expr]) -> Result<()> {
        for written in wrt {
            for input in Variable::resolve(written, &self.request.parameters)?.inputs {
                if self.request.wrt.contains(&self.number(&input)) {
                    let text = input.text(&self.request.parameters);
                    return Err(Error::new_spanned(written, format!("`{text}` is in `wrt` twice")));
                }
                self.request.wrt.push(self.number(&input));
            }
        }
        let variables = self.variables(wrt)?;
        for choice in combinations(variables.len(), self.request.order) {
            let chosen: Vec<Variable> = choice.iter().map(|&k| variables[k].clone()).collect();
            self.add(None, &chosen, &quote!(#(#wrt)*))?;
        }
        Ok(())
    }

    /// Adds the field for the derivative in `variables`, and returns its entries.
    fn add(
        &mut self,
        name: Option<Ident>,
        variables: &[Variable],
        written: &dyn ToTokens,
    ) -> Result<Vec<Derivative>> {
        let size = variables.iter().map(|v| v.inputs.len()).fold(1, usize::saturating_mul);
        self.entry_count = self.entry_count.saturating_add(size);
        if self.entry_count.saturating_mul(self.request.results.count()) > MAX_OUTPUTS {
            return Err(Error::new_spanned(written, too_many_outputs()));
        }
        let mut entries: Vec<Derivative> = vec![Vec::new()];
        for variable in variables {
            let numbers: Vec<usize> =
                variable.inputs.iter().map(|input| self.number(input)).collect();
            let longer =
                entries.iter().flat_map(|e| numbers.iter().map(|&n| [&e[..], &[n]].concat()));
            entries = longer.collect();
        }
        entries.iter_mut().for_each(|entry| entry.sort_unstable());

        let name = name.unwrap_or_else(|| {
            let names: Vec<&str> =
                variables.iter().map(|variable| variable.name.as_str()).collect();
            Ident::new(&format!("d_{}", names.join("_")), Span::call_site())
        });
        let factors: Vec<Factor> = variables.iter().map(|variable| self.factor(variable)).collect();
        let fields = &mut self.request.fields;
        let position = *self.positions.entry(name.unraw().to_string()).or_insert(fields.len());
        if position == fields.len() {
            fields.push(Field { name, factors, entries: entries.clone() });
        } else if fields[position].entries != entries {
            let message = format!(
                "{} and {} would both be the field `{name}`; \
                 rename a parameter, or give one another name in `select`",
                self.request.describe(&self.request.fields[position].entries[0]),
                self.request.describe(&entries[0]),
            );
            return Err(Error::new_spanned(written, message));
        }
        Ok(entries)
    }
}

fn too_many_outputs() -> String {
    format!(
        "this asks for more than {MAX_OUTPUTS} numbers; \
         lower `order`, or list the derivatives you need in `select`"
    )
}
