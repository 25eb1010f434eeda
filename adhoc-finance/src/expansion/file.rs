//! The stored form of an expansion. Its types are its own, so that no change elsewhere can alter it.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use super::series::{Powers, Series};
use super::{Expansion, Move, Position, Underlying};
use crate::{Error, OptionType};

const FORMAT: &str = "adhoc-taylor";
const VERSION: u64 = 1;

/// Why an expansion cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The file is something else.
    #[error("this is not a stored Taylor expansion")]
    Foreign,
    /// It ends too soon.
    #[error("the expansion is cut short; copy it again, or make it again")]
    Truncated,
    /// It has this version of the format, from a later release.
    #[error(
        "the expansion has format version {0}, and this release reads up to {VERSION}; upgrade to read it"
    )]
    Newer(u64),
    /// It is one, but does not hold together.
    #[error("the expansion is damaged: {0}")]
    Damaged(String),
    /// What was to be written is out of range.
    #[error(transparent)]
    Input(#[from] Error),
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: String,
    #[serde(rename = "version")]
    _version: u64,
    order: usize,
    #[serde(with = "StoredMove")]
    range: Move,
    aside: Vec<Aside>,
    underlyings: Vec<StoredSeries>,
}

#[derive(Deserialize)]
#[serde(remote = "Move", deny_unknown_fields)]
struct StoredMove {
    spot: f64,
    vol: f64,
    rate: f64,
    days: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "OptionType", rename_all = "lowercase")]
enum StoredType {
    Call,
    Put,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Aside {
    underlying: String,
    #[serde(rename = "type", with = "StoredType")]
    kind: OptionType,
    spot: f64,
    strike: f64,
    vol: f64,
    expiry: f64,
    rate: f64,
    dividend: f64,
    quantity: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSeries {
    name: String,
    positions: u64,
    gross: f64,
    terms: Vec<(Powers, f64)>,
}

/// Writes an expansion as its book is read, in memory that grows only with the underlyings.
#[derive(Debug)]
pub struct Writer<W> {
    out: W,
    /// Without the positions that are aside, which are written at once.
    expansion: Expansion,
    aside: u64,
}

impl<W: Write> Writer<W> {
    /// Starts with all that `expansion` has, which may be nothing.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn new(mut out: W, expansion: Expansion) -> Result<Self, FileError> {
        let (order, Move { spot, vol, rate, days }) = (expansion.order, expansion.range);
        writeln!(out, r#"{{"format":"{FORMAT}","version":{VERSION},"order":{order},"#)?;
        writeln!(
            out,
            r#""range":{{"spot":{spot:?},"vol":{vol:?},"rate":{rate:?},"days":{days:?}}},"#
        )?;
        write!(out, r#""aside":["#)?;
        let names: Vec<String> = expansion.underlyings.keys().cloned().collect();
        let mut writer = Self { out, expansion, aside: 0 };
        names.iter().try_for_each(|name| writer.write_aside(name))?;
        Ok(writer)
    }

    /// As [`Expansion::add`].
    ///
    /// # Errors
    ///
    /// The same, and those of the output.
    pub fn add(&mut self, underlying: &str, positions: &[Position]) -> Result<(), FileError> {
        self.expansion.add(underlying, positions)?;
        Ok(self.write_aside(underlying)?)
    }

    /// As [`Expansion::expanded`].
    pub fn expanded(&self) -> u64 {
        self.expansion.expanded()
    }

    /// As [`Expansion::aside`].
    pub fn aside(&self) -> u64 {
        self.aside
    }

    /// Writes the rest. Without this, the output reads as cut short.
    ///
    /// # Errors
    ///
    /// Those of the output.
    pub fn finish(mut self) -> Result<W, FileError> {
        write!(self.out, "],\n\"underlyings\":[")?;
        for (count, (name, book)) in (0..).zip(self.expansion.underlyings) {
            let Series { positions, gross, terms } = book.series;
            write_item(&mut self.out, count, &StoredSeries { name, positions, gross, terms })?;
        }
        writeln!(self.out, "]}}")?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn write_aside(&mut self, name: &str) -> io::Result<()> {
        let aside =
            self.expansion.underlyings.get_mut(name).map(|book| std::mem::take(&mut book.aside));
        for Position { kind, spot, strike, vol, expiry, rate, dividend, quantity } in
            aside.unwrap_or_default()
        {
            let item = Aside {
                underlying: name.to_owned(),
                kind,
                spot,
                strike,
                vol,
                expiry,
                rate,
                dividend,
                quantity,
            };
            write_item(&mut self.out, self.aside, &item)?;
            self.aside += 1;
        }
        Ok(())
    }
}

fn write_item(out: &mut impl Write, earlier: u64, item: &impl Serialize) -> io::Result<()> {
    out.write_all(if earlier == 0 { b"\n" } else { b",\n" })?;
    Ok(serde_json::to_writer(out, item)?)
}

impl Expansion {
    /// Stores it as JSON, which [`Self::read`] gives back bit for bit.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write(&self, out: impl Write) -> Result<(), FileError> {
        Writer::new(out, self.clone())?.finish().map(drop)
    }

    /// Reads what this release or an earlier one stored.
    ///
    /// # Errors
    ///
    /// A [`FileError`] that says what is wrong with it.
    pub fn read(mut input: impl Read) -> Result<Self, FileError> {
        // So that a huge file of another kind is refused before it is loaded.
        const START: u64 = 4096;
        let mut bytes: Vec<u8> = Vec::new();
        input.by_ref().take(START).read_to_end(&mut bytes)?;
        if without_mark(&bytes).trim_ascii_start().first().is_some_and(|&first| first != b'{') {
            return Err(FileError::Foreign);
        }
        input.read_to_end(&mut bytes)?;
        let bytes = without_mark(&bytes);
        let is_ours = bytes.windows(FORMAT.len()).any(|window| window == FORMAT.as_bytes());
        let header: Header = serde_json::from_slice(bytes).map_err(|error| match error {
            error if error.is_eof() => FileError::Truncated,
            // Cut within a number.
            _ if is_ours && matches!(bytes.last(), Some(b'.' | b'e' | b'+' | b'-')) => {
                FileError::Truncated
            }
            error if is_ours => damaged(error),
            _ => FileError::Foreign,
        })?;
        match header.version {
            _ if header.format != FORMAT => Err(FileError::Foreign),
            0 => Err(damaged("there is no version 0")),
            VERSION => serde_json::from_slice::<File>(bytes).map_err(damaged)?.checked(),
            newer => Err(FileError::Newer(newer)),
        }
    }
}

impl File {
    fn checked(self) -> Result<Expansion, FileError> {
        let mut expansion = Expansion::new(self.order, self.range).map_err(damaged)?;
        let expected = Series::zero(self.order);
        for StoredSeries { name, positions, gross, terms } in self.underlyings {
            if gross < 0.0
                || terms.iter().map(|term| term.0).ne(expected.terms.iter().map(|term| term.0))
            {
                return Err(damaged(format_args!(
                    "{name:?} does not have the terms of order {}",
                    self.order
                )));
            }
            let book = Underlying { series: Series { positions, gross, terms }, aside: Vec::new() };
            if expansion.underlyings.insert(name.clone(), book).is_some() {
                return Err(damaged(format_args!("{name:?} is there twice")));
            }
        }
        for Aside { underlying, kind, spot, strike, vol, expiry, rate, dividend, quantity } in
            self.aside
        {
            let position = Position { kind, spot, strike, vol, expiry, rate, dividend, quantity };
            position.check().map_err(damaged)?;
            let book = expansion.underlyings.get_mut(&underlying);
            book.ok_or_else(|| damaged(format_args!("{underlying:?} has no terms")))?
                .aside
                .push(position);
        }
        Ok(expansion)
    }
}

/// An editor may have added a byte-order mark.
fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

fn damaged(cause: impl ToString) -> FileError {
    FileError::Damaged(cause.to_string())
}
