//! Small questions about syntax, shared by the stages.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{
    Attribute, BinOp, Expr, ExprCall, ExprLit, ExprPath, GenericArgument, Ident, Lit, Member, Pat,
    Path, PathArguments, Type,
};

const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

/// `expr` without its parentheses, or the invisible ones that `macro_rules!` adds.
pub fn unwrapped(mut expr: &Expr) -> &Expr {
    loop {
        match expr {
            Expr::Paren(inner) => expr = &inner.expr,
            Expr::Group(inner) => expr = &inner.expr,
            _ => return expr,
        }
    }
}

/// `ty` without its parentheses, visible or not.
pub fn unwrapped_type(mut ty: &Type) -> &Type {
    loop {
        match ty {
            Type::Paren(inner) => ty = &inner.elem,
            Type::Group(inner) => ty = &inner.elem,
            _ => return ty,
        }
    }
}

/// The name, if `expr` is a single identifier.
pub fn as_name(expr: &Expr) -> Option<&Ident> {
    match unwrapped(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The segments of a path, without a leading `std`, `core` or `std::primitive`.
pub fn segments(path: &Path) -> Vec<String> {
    let mut names: Vec<String> = path.segments.iter().map(|part| part.ident.to_string()).collect();
    if names.len() > 2 && matches!(names[0].as_str(), "std" | "core") {
        names.drain(..if names[1] == "primitive" { 2 } else { 1 });
    }
    names
}

/// The name of `ty`, if it is a number, `bool`, `char` or `str`.
pub fn primitive_name(ty: &Type) -> Option<String> {
    let Type::Path(path) = unwrapped_type(ty) else { return None };
    let [name] = <[String; 1]>::try_from(segments(&path.path)).ok()?;
    (path.qself.is_none() && is_primitive_name(&name)).then_some(name)
}

pub fn is_primitive_name(name: &str) -> bool {
    INTEGERS.contains(&name) || ["f32", "f64", "bool", "char", "str"].contains(&name)
}

pub fn is_f64(ty: &Type) -> bool {
    primitive_name(ty).is_some_and(|name| name == "f64")
}

/// Every identifier in `tokens`, at any depth.
pub fn identifiers(tokens: TokenStream) -> Vec<Ident> {
    let nested = tokens.into_iter().flat_map(|token| match token {
        TokenTree::Ident(ident) => vec![ident],
        TokenTree::Group(group) => identifiers(group.stream()),
        _ => Vec::new(),
    });
    nested.collect()
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored =
        candidates.into_iter().map(|c| (strsim::osa_distance(&name, &c.to_lowercase()), c));
    let (distance, best) = scored.min_by_key(|&(distance, _)| distance)?;
    (2 * distance <= name.chars().count()).then_some(best)
}

pub fn is_capitalized(name: &Ident) -> bool {
    name.unraw().to_string().starts_with(char::is_uppercase)
}

/// Whether `name` is written like a type or a variant.
pub fn is_camel_case(name: &Ident) -> bool {
    is_capitalized(name) && name.to_string().contains(char::is_lowercase)
}

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// The operator that a compound assignment applies.
pub fn assigning_operator(op: BinOp) -> Option<BinOp> {
    Some(match op {
        BinOp::AddAssign(_) => BinOp::Add(Default::default()),
        BinOp::SubAssign(_) => BinOp::Sub(Default::default()),
        BinOp::MulAssign(_) => BinOp::Mul(Default::default()),
        BinOp::DivAssign(_) => BinOp::Div(Default::default()),
        BinOp::RemAssign(_) => BinOp::Rem(Default::default()),
        BinOp::BitAndAssign(_) => BinOp::BitAnd(Default::default()),
        BinOp::BitOrAssign(_) => BinOp::BitOr(Default::default()),
        BinOp::BitXorAssign(_) => BinOp::BitXor(Default::default()),
        BinOp::ShlAssign(_) => BinOp::Shl(Default::default()),
        BinOp::ShrAssign(_) => BinOp::Shr(Default::default()),
        _ => return None,
    })
}

/// The trait and the method that an arithmetic operator calls.
pub fn operator_trait(op: BinOp) -> Option<(&'static str, &'static str)> {
    Some(match op {
        BinOp::Add(_) => ("Add", "add"),
        BinOp::Sub(_) => ("Sub", "sub"),
        BinOp::Mul(_) => ("Mul", "mul"),
        BinOp::Div(_) => ("Div", "div"),
        BinOp::Rem(_) => ("Rem", "rem"),
        BinOp::AddAssign(_) => ("AddAssign", "add_assign"),
        BinOp::SubAssign(_) => ("SubAssign", "sub_assign"),
        BinOp::MulAssign(_) => ("MulAssign", "mul_assign"),
        BinOp::DivAssign(_) => ("DivAssign", "div_assign"),
        _ => return None,
    })
}

pub fn is_comparison(op: BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

/// The operands of a chain of `&&`.
pub fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    match condition {
        Expr::Binary(and) if matches!(and.op, BinOp::And(_)) => {
            [conjuncts(&and.left), conjuncts(&and.right)].concat()
        }
        _ => vec![condition],
    }
}

/// A pattern without its guard, and the guard.
pub fn split_guard(pattern: &Pat) -> (&Pat, Option<&Expr>) {
    match pattern {
        Pat::Guard(guarded) => (&guarded.pat, Some(&guarded.guard)),
        _ => (pattern, None),
    }
}

/// The length of an array type, if it is a literal.
pub fn literal_length(length: &Expr) -> Option<usize> {
    match unwrapped(length) {
        Expr::Lit(ExprLit { lit: Lit::Int(length), .. }) => length.base10_parse().ok(),
        _ => None,
    }
}

/// The name in `f64::name` or `<f64>::name`.
pub fn f64_method(path: &ExprPath) -> Option<String> {
    let mut names = segments(&path.path);
    let name = names.pop()?;
    let is_on_f64 = match &path.qself {
        Some(qself) => is_f64(&qself.ty) && names.is_empty(),
        None => names == ["f64"],
    };
    is_on_f64.then_some(name)
}

/// A path as a user would write it, for a message.
pub fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(' ', "")
}

/// Whether `expr` is a name followed by any number of fields, which can be evaluated twice.
pub fn is_field_path(expr: &Expr) -> bool {
    match expr {
        Expr::Field(field) => is_field_path(unwrapped(&field.base)),
        _ => matches!(expr, Expr::Path(_)),
    }
}

/// The last two names in the path of a call such as `std::mem::swap(..)` or `Vec::new()`.
pub fn std_function(call: &ExprCall) -> Option<String> {
    let Expr::Path(path) = &*call.func else { return None };
    let names = segments(&path.path);
    let names = if names.len() == 3 && names[0] == "vec" { &names[1..] } else { &names[..] };
    (path.qself.is_none() && names.len() == 2).then(|| names.join("::"))
}

/// The types in the angle brackets of a segment.
pub fn type_arguments(arguments: &PathArguments) -> impl Iterator<Item = &GenericArgument> {
    let list = match arguments {
        PathArguments::AngleBracketed(list) => Some(&list.args),
        _ => None,
    };
    list.into_iter().flatten().filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)))
}

/// The conditions under which something with these attributes is compiled.
pub fn conditions(attributes: &[Attribute]) -> Vec<&Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("cfg")).collect()
}

/// The name of a type as that of a module: `fx_put` for `FxPut`, and `bsm_pricer` for `BSMPricer`.
pub fn snake_case(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut snake = String::new();
    for (position, &letter) in letters.iter().enumerate() {
        let before = position.checked_sub(1).map(|before| letters[before]);
        let ends_capitals = letters.get(position + 1).is_some_and(|next| next.is_lowercase());
        let starts_word = letter.is_uppercase()
            && before.is_some_and(|b| b != '_' && (!b.is_uppercase() || ends_capitals));
        snake.extend(starts_word.then_some('_').into_iter().chain(letter.to_lowercase()));
    }
    snake
}

#[test]
fn capitals_start_words() {
    let names = ["FxPut", "BSMPricer", "Black76", "Merton1976Pricer", "FX"].map(snake_case);
    assert_eq!(names, ["fx_put", "bsm_pricer", "black76", "merton1976_pricer", "fx"]);
}
