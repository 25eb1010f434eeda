//! Which column holds what.

use anyhow::{Result, bail, ensure};

use super::Options;
use super::source::Record;
use crate::messages::{listed, quoted};

/// Endings of a heading that say nothing of what it holds. Days are not among them.
const UNITS: [&str; 10] =
    ["inyears", "years", "yrs", "percent", "pct", "usd", "eur", "gbp", "jpy", "chf"];

/// A column that a command reads.
pub struct Field {
    pub name: &'static str,
    /// Its other names, in lower case and without punctuation, the best first.
    pub synonyms: &'static str,
    pub kind: Kind,
    pub is_required: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Text that no number depends on, so that the best of several columns will do.
    Label,
    Word,
    Amount,
    /// A fraction, or a percentage with its sign.
    Rate {
        /// Above this size, one with no sign could be either.
        doubtful: f64,
        /// A field that is always quoted in the same unit.
        like: Option<&'static str>,
    },
    /// Years, or a date.
    Expiry,
    Date,
}

impl Field {
    pub const ID: Self = Self::optional(
        "id",
        Kind::Label,
        "tradeid positionid optionid contractid optionsymbol contractsymbol instrument instrumentname scenario scenarioid name",
    );
    pub const UNDERLYING: Self = Self::optional(
        "underlying",
        Kind::Label,
        "underlyingsymbol underlyingticker underlyingname underlier ticker asset root",
    );
    pub const SPOT: Self = Self::required(
        "spot",
        Kind::Amount,
        "s spotprice underlyingprice underlyinglast underlyingmid underlyingbid underlyingask activeunderlyingprice stockprice",
    );
    pub const EXPIRY: Self = Self::required(
        "expiry",
        Kind::Expiry,
        "t expiration expirydate expirationdate expdate expires maturity maturitydate tenor tte ttm timetoexpiry timetoexpiration timetomaturity",
    );
    pub const QUOTE_DATE: Self = Self::optional(
        "quote_date",
        Kind::Date,
        "quotedate quotedatetime datadate asof asofdate valuationdate pricingdate date",
    );
    pub const RATE: Self = Self::optional(
        "rate",
        Kind::rate(0.5),
        "r rd interestrate riskfreerate riskfree domesticrate",
    );
    pub const DIVIDEND: Self = Self::optional(
        "dividend",
        Kind::rate(0.5),
        "q div divyield dividendyield dividendrate foreignrate",
    );

    pub const fn required(name: &'static str, kind: Kind, synonyms: &'static str) -> Self {
        Self { name, synonyms, kind, is_required: true }
    }

    pub const fn optional(name: &'static str, kind: Kind, synonyms: &'static str) -> Self {
        Self { name, synonyms, kind, is_required: false }
    }

    /// How far down its names `heading` is.
    fn rank(&self, heading: &str) -> Option<usize> {
        let plain: String =
            heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        // A vendor may add the time of its snapshot, as in `bid_1545`.
        let timeless = plain.trim_end_matches(|c: char| c.is_ascii_digit());
        let stem = if plain.len() - timeless.len() == 4 { timeless } else { &plain };
        let stem = UNITS.iter().find_map(|unit| stem.strip_suffix(unit)).unwrap_or(stem);
        [self.name].into_iter().chain(self.synonyms.split(' ')).position(|name| name == stem)
    }

    /// The columns that could be this one, the best first.
    fn candidates(&self, headings: &[String], options: &Options) -> Vec<usize> {
        let mut columns: Vec<usize> = (0..headings.len()).collect();
        match options.chosen(self.name) {
            Some("") => columns.clear(),
            Some(name) => columns.retain(|&k| {
                headings[k].to_lowercase() == name.to_lowercase() || name.parse() == Ok(k + 1)
            }),
            None => {
                let is_taken = |k: usize| {
                    options.column.iter().any(|(_, name)| name.eq_ignore_ascii_case(&headings[k]))
                };
                columns.retain(|&k| self.rank(&headings[k]).is_some() && !is_taken(k));
                columns.sort_by_key(|&k| self.rank(&headings[k]));
            }
        }
        columns
    }
}

impl Kind {
    pub const fn rate(doubtful: f64) -> Self {
        Self::Rate { doubtful, like: None }
    }
}

pub struct Header {
    pub headings: Vec<String>,
    /// Each field that is there, and its column.
    pub found: Vec<(&'static Field, usize)>,
}

pub fn score(record: &Record, fields: &[Field], options: &Options) -> usize {
    let headings = headings(record);
    fields.iter().filter(|field| !field.candidates(&headings, options).is_empty()).count()
}

fn headings(record: &Record) -> Vec<String> {
    record.cells.iter().map(|cell| cell.text().into_owned()).collect()
}

impl Header {
    pub fn new(record: &Record, fields: &'static [Field], options: &Options) -> Result<Self> {
        let (headings, line, mut found) = (headings(record), record.line, Vec::new());
        let all =
            || listed(headings.iter().map(String::as_str).filter(|heading| !heading.is_empty()));
        for field in fields {
            let name = field.name;
            match (&field.candidates(&headings, options)[..], options.chosen(name)) {
                ([], Some(chosen)) if !chosen.is_empty() => {
                    bail!(
                        "line {line}: --column asks for {}, but the header has only {}",
                        quoted(chosen),
                        all()
                    )
                }
                ([], _) => ensure!(
                    !field.is_required,
                    "line {line}: no column `{name}` in the header, which has {}; name it with --column {name}=NAME",
                    all()
                ),
                (several @ [first, second, ..], _) if field.kind != Kind::Label => {
                    let is_repeated = headings[*first].eq_ignore_ascii_case(&headings[*second]);
                    bail!(
                        "line {line}: the columns {} could each be `{name}`; choose one by its name or number, as in --column {name}={}",
                        listed(several.iter().map(|&k| headings[k].as_str())),
                        if is_repeated {
                            (first + 1).to_string()
                        } else {
                            crate::messages::printable(&headings[*first])
                        },
                    )
                }
                ([column, ..], _) => found.push((field, *column)),
            }
        }
        Ok(Self { headings, found })
    }

    pub fn column(&self, field: &str) -> Option<(&'static Field, usize)> {
        self.found.iter().copied().find(|(known, _)| known.name == field)
    }

    /// A misspelt `rate` would otherwise be taken for zero in silence.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let renamed =
            self.found.iter().filter(|&&(field, k)| field.rank(&self.headings[k]) != Some(0));
        let renamed: Vec<String> = renamed
            .map(|&(field, k)| format!("{} as `{}`", quoted(&self.headings[k]), field.name))
            .collect();
        let is_ignored = |&k: &usize| {
            !self.headings[k].is_empty() && self.found.iter().all(|found| found.1 != k)
        };
        let ignored =
            listed((0..self.headings.len()).filter(is_ignored).map(|k| self.headings[k].as_str()));
        let notes = [("reading", renamed.join(", ")), ("ignoring", ignored)];
        notes
            .into_iter()
            .filter(|note| !note.1.is_empty())
            .map(|(verb, columns)| format!("{verb} {columns}"))
    }
}
