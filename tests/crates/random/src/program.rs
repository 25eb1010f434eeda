//! A random function, with the derivatives that are asked of it, as data and as Rust.

use fastrand::Rng;

use crate::forms::forms;

macro_rules! texts {
    (|$a:ident, $b:ident, $c:ident, $k:ident| $($form:expr;)*) => {
        pub const TEXTS: &[&str] = &[$(stringify!($form)),*];
    };
}
forms!(texts);

/// Its numbers are the parameters, then a number for each statement. It returns the last.
pub struct Program {
    pub parameters: usize,
    pub statements: Vec<Statement>,
    /// The parameters of the full tensor, and its order.
    pub wrt: (Vec<usize>, usize),
    /// Each as its parameters, ascending and with repeats.
    pub select: Vec<Vec<usize>>,
    pub points: Vec<Vec<f64>>,
}

pub struct Statement {
    pub form: usize,
    pub operands: [usize; 3],
    pub constant: f64,
}

impl Program {
    /// Without `has_host`, it calls no function on passive numbers, so its graph needs no host.
    pub fn new(seed: u64, has_host: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (parameters, order) = (rng.usize(1..=5), 1 + seed as usize % 5);
        let mut candidates: Vec<usize> = (0..parameters).collect();
        rng.shuffle(&mut candidates);
        candidates.truncate(rng.usize(1..=if order < 4 { 4 } else { 3 }));
        let mut program = Self {
            parameters,
            statements: Vec::new(),
            wrt: (Vec::new(), 0),
            select: Vec::new(),
            points: (0..3)
                .map(|_| (0..parameters).map(|_| 3.0 * rng.f64() - 1.5).collect())
                .collect(),
        };
        let style = rng.usize(..3);
        if style != 0 {
            let count = if style == 1 { candidates.len() } else { 1 };
            program.wrt =
                (candidates[..count].to_vec(), if style == 1 { order } else { order.min(2) });
        }
        for number in 0..if style == 1 { 0 } else { rng.usize(1..=4) } {
            let length = if number == 0 { order } else { rng.usize(1..=order) };
            let mut derivative: Vec<usize> =
                (0..length).map(|_| candidates[rng.usize(..candidates.len())]).collect();
            derivative.sort_unstable();
            program.select.push(derivative);
        }
        program.add_statements(&mut rng, has_host);
        program
    }

    fn add_statements(&mut self, rng: &mut Rng, has_host: bool) {
        let inputs = self.inputs();
        let mut is_active: Vec<bool> = (0..self.parameters).map(|k| inputs.contains(&k)).collect();
        let mut unread: Vec<usize> = (0..self.parameters).collect();
        let length = rng.usize(3..=9);
        // The last statements add up whatever is still unread, so that all of it counts.
        while self.statements.len() < length || unread.len() > 1 {
            let is_closing = self.statements.len() >= length;
            let form = if is_closing { rng.usize(..3) } else { rng.usize(..TEXTS.len()) };
            let operands = [0, 1, 2].map(|k| match is_closing && k < 2 || k == 0 && rng.bool() {
                true => unread[unread.len() - 1 - k],
                false => rng.usize(..is_active.len()),
            });
            let has = |name: &str| words(TEXTS[form]).any(|word| word == name);
            let is_call = FUNCTIONS.into_iter().any(has);
            if is_call && !has_host && !is_active[operands[0]] {
                continue;
            }
            let read: Vec<usize> =
                (0..3).filter(|&k| has(["a", "b", "c"][k])).map(|k| operands[k]).collect();
            // An operand of a branch may be only in its condition.
            let reaches = |&k: &usize| is_active[k];
            is_active.push(if has("if") {
                read.iter().all(reaches)
            } else {
                read.iter().any(reaches)
            });
            unread.retain(|k| !read.contains(k));
            unread.push(is_active.len() - 1);
            self.statements.push(Statement { form, operands, constant: 0.2 + rng.f64() });
        }
    }

    /// The parameters that are not passive, ascending.
    pub fn inputs(&self) -> Vec<usize> {
        let is_input =
            |k: &usize| self.wrt.0.contains(k) || self.select.iter().any(|d| d.contains(k));
        (0..self.parameters).filter(is_input).collect()
    }

    pub fn order(&self) -> usize {
        self.select.iter().map(Vec::len).fold(self.wrt.1, usize::max)
    }

    /// The arguments of the attribute.
    pub fn arguments(&self) -> String {
        let product = |derivative: &Vec<usize>| list(derivative, |k| format!("d(v{k})"), " * ");
        let wrt = format!(
            "wrt = [{}], order = {},",
            list(&self.wrt.0, |k| format!("v{k}"), ", "),
            self.wrt.1
        );
        let select = format!("select = [{}]", list(&self.select, product, ", "));
        let unless = |is_empty: bool, text: String| if is_empty { String::new() } else { text };
        unless(self.wrt.0.is_empty(), wrt) + &unless(self.select.is_empty(), select)
    }

    pub fn function(&self, name: &str) -> String {
        let parameters = list(0..self.parameters, |k| format!("v{k}: f64"), ", ");
        let mut text = format!("fn {name}({parameters}) -> f64 {{\n");
        for (number, Statement { form, operands, constant }) in
            (self.parameters..).zip(&self.statements)
        {
            let substituted = words(TEXTS[*form]).map(|word| match word {
                "a" | "b" | "c" => format!("v{}", operands[usize::from(word.as_bytes()[0] - b'a')]),
                "k" => format!("{constant:?}_f64"),
                _ => word.to_owned(),
            });
            text += &format!("    let v{number}: f64 = {};\n", substituted.collect::<String>());
        }
        text + &format!("    v{}\n}}\n", self.parameters + self.statements.len() - 1)
    }
}

const FUNCTIONS: [&str; 9] = [
    "norm_cdf",
    "norm_pdf",
    "norm_inv",
    "erf",
    "erfc",
    "erfcx",
    "bivariate_norm_cdf",
    "ln_gamma",
    "gamma",
];

/// The names and numbers in `text`, and what lies between them.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let runs = text.as_bytes().chunk_by(move |a, b| is_word(a) == is_word(b));
    runs.map(|run| str::from_utf8(run).expect("forms are in ASCII"))
}

pub fn list<T>(
    items: impl IntoIterator<Item = T>,
    text: impl Fn(T) -> String,
    between: &str,
) -> String {
    items.into_iter().map(text).collect::<Vec<String>>().join(between)
}
