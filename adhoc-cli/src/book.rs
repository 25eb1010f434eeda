//! Reads a book of options, some rows at a time.

use std::fs::File;
use std::path::Path;

use adhoc_finance::OptionType;
use anyhow::{Result, anyhow, bail, ensure};
use csv::{ByteRecord, Reader, ReaderBuilder, Trim};

use crate::line_ends::LineEnds;

/// Enough to make a batch efficient, in memory that does not grow with the book.
const ROWS_AT_A_TIME: usize = 4096;

const REQUIRED: [&str; 5] = ["type", "spot", "strike", "vol", "expiry"];
const OPTIONAL: [&str; 5] = ["id", "underlying", "rate", "dividend", "quantity"];

/// Consecutive rows of a book, as columns.
#[derive(Default)]
pub struct Positions {
    /// The row's number, counted from 1, where the book gives no id.
    pub ids: Vec<String>,
    pub lines: Vec<u64>,
    pub kinds: Vec<OptionType>,
    pub spots: Vec<f64>,
    pub strikes: Vec<f64>,
    pub vols: Vec<f64>,
    pub expiries: Vec<f64>,
    pub rates: Vec<f64>,
    pub dividends: Vec<f64>,
    pub quantities: Vec<f64>,
}

pub struct Book {
    reader: Reader<LineEnds<File>>,
    /// In lower case.
    header: Vec<String>,
    rows_read: u64,
}

/// What a number may be.
#[derive(Clone, Copy)]
enum Domain {
    Positive,
    NotNegative,
    /// Any, and this if the book has no such column.
    Optional(f64),
}

impl Book {
    pub fn open(path: &Path) -> Result<Self> {
        let file = LineEnds::new(File::open(path)?);
        let mut reader = ReaderBuilder::new().trim(Trim::All).flexible(true).from_reader(file);
        let record = reader.byte_headers()?.clone();
        ensure!(!record.is_empty(), "the file is empty");
        ensure!(
            !record.as_slice().contains(&0),
            "this is not UTF-8 text; save the book as \"CSV UTF-8\""
        );
        let line = first_line(&reader, &record);
        let header: Vec<String> =
            record.iter().map(|cell| String::from_utf8_lossy(cell).to_lowercase()).collect();
        let missing: Vec<&str> =
            REQUIRED.into_iter().filter(|name| !header.iter().any(|h| h == name)).collect();
        ensure!(
            missing.is_empty(),
            "line {line}: no column `{}` in the header; it has {}, and must be separated by commas",
            missing.join("`, `"),
            listed(&header),
        );
        let (known, unknown): (Vec<String>, Vec<String>) = header
            .iter()
            .cloned()
            .partition(|name| REQUIRED.iter().chain(&OPTIONAL).any(|known| known == name));
        if let Some(name) =
            known.iter().find(|&name| known.iter().filter(|&other| other == name).count() > 1)
        {
            bail!("line {line}: the column `{name}` appears more than once");
        }
        // A misspelt `rate` would otherwise be taken for zero in silence.
        if !unknown.is_empty() {
            eprintln!("note: {}: ignoring {}", path.display(), listed(&unknown));
        }
        Ok(Self { reader, header, rows_read: 0 })
    }

    /// Replaces `positions` by the next rows: none, at the end of the book.
    pub fn read(&mut self, positions: &mut Positions) -> Result<()> {
        *positions = Positions::default();
        let mut record = ByteRecord::new();
        while positions.ids.len() < ROWS_AT_A_TIME && self.reader.read_byte_record(&mut record)? {
            if record.iter().all(<[u8]>::is_empty) {
                continue;
            }
            self.rows_read += 1;
            let row = Row {
                header: &self.header,
                record: &record,
                line: first_line(&self.reader, &record),
            };
            row.check_length()?;
            let id = row.cell("id")?.filter(|id| !id.is_empty());
            positions.ids.push(id.map_or_else(|| self.rows_read.to_string(), str::to_owned));
            positions.lines.push(row.line);
            positions.kinds.push(row.kind()?);
            positions.spots.push(row.number("spot", Domain::Positive)?);
            positions.strikes.push(row.number("strike", Domain::NotNegative)?);
            positions.vols.push(row.number("vol", Domain::NotNegative)?);
            positions.expiries.push(row.number("expiry", Domain::NotNegative)?);
            positions.rates.push(row.number("rate", Domain::Optional(0.0))?);
            positions.dividends.push(row.number("dividend", Domain::Optional(0.0))?);
            positions.quantities.push(row.number("quantity", Domain::Optional(1.0))?);
        }
        Ok(())
    }
}

/// The line on which the record just read begins. Its own position would be that of any empty
/// lines before it.
fn first_line(reader: &Reader<LineEnds<File>>, record: &ByteRecord) -> u64 {
    let inner_breaks = record.as_slice().iter().filter(|&&byte| byte == b'\n').count();
    (reader.position().line() - 1).saturating_sub(inner_breaks as u64).max(1)
}

struct Row<'a> {
    header: &'a [String],
    record: &'a ByteRecord,
    line: u64,
}

impl Row<'_> {
    fn check_length(&self) -> Result<()> {
        let (cells, columns, line) = (self.record.len(), self.header.len(), self.line);
        if let Some(name) = self.header.get(cells) {
            bail!(
                "line {line}, column `{name}`: the row ends after {cells} of its {columns} cells"
            );
        }
        ensure!(
            cells == columns,
            "line {line}, column {}: the row has {cells} cells and the header {columns}; \
             a cell that holds a comma needs quotes",
            columns + 1
        );
        Ok(())
    }

    fn error(&self, column: &str, problem: &str) -> anyhow::Error {
        anyhow!("line {}, column `{column}`: {problem}", self.line)
    }

    /// `None` if the book has no such column.
    fn cell(&self, column: &str) -> Result<Option<&str>> {
        let bytes = self
            .header
            .iter()
            .position(|name| name == column)
            .map(|position| &self.record[position]);
        let text = bytes.map(str::from_utf8).transpose();
        text.map_err(|_| {
            self.error(column, "this is not UTF-8 text; save the book as \"CSV UTF-8\"")
        })
    }

    fn kind(&self) -> Result<OptionType> {
        match self.cell("type")?.unwrap_or_default() {
            text if text.eq_ignore_ascii_case("call") => Ok(OptionType::Call),
            text if text.eq_ignore_ascii_case("put") => Ok(OptionType::Put),
            text => Err(self.error("type", &format!("{} is neither call nor put", quoted(text)))),
        }
    }

    fn number(&self, column: &str, domain: Domain) -> Result<f64> {
        let text = match (self.cell(column)?, domain) {
            (None, Domain::Optional(default)) => return Ok(default),
            (text, _) => text.unwrap_or_default(),
        };
        let problem = match (text.parse::<f64>().ok().filter(|number| number.is_finite()), domain) {
            (None, _) if column == "expiry" => "is not a number of years, such as 0.25",
            (None, _) => "is not a number, such as 0.25",
            (Some(..=0.0), Domain::Positive) => "is not positive",
            (Some(..0.0), Domain::NotNegative) => "is negative",
            // Adding zero turns -0 into 0, whose reciprocal has the right sign.
            (Some(number), _) => return Ok(number + 0.0),
        };
        Err(self.error(column, &format!("{} {problem}", quoted(text))))
    }
}

/// A cell for a message: short, and with nothing that could drive a terminal.
fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).flat_map(char::escape_debug).collect();
    match text.chars().count() {
        0 => "an empty cell".to_owned(),
        1..=LONGEST => format!("`{shown}`"),
        _ => format!("`{shown}...`"),
    }
}

fn listed(names: &[String]) -> String {
    const MOST: usize = 20;
    let shown: Vec<String> = names.iter().take(MOST).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > MOST { " and more" } else { "" }
}
