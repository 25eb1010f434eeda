//! The sheet of an .xlsx workbook that holds the table. It is read whole.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use calamine::{DataRef, Reader, SheetType, Xlsx};

use super::source::{self, Cell, HEADER_WITHIN, Record, Score, Source};
use crate::messages::{listed, quoted};

/// Those that the format allows.
const COLUMNS: u32 = 1 << 14;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

/// The cells that are there, by row and then by column.
type Cells = Vec<((u32, u32), Cell)>;

pub fn records(mut input: impl Read, chosen: Option<&str>, score: Score<'_>) -> Result<Source> {
    let mut bytes: Vec<u8> = Vec::new();
    input.read_to_end(&mut bytes)?;
    let mut workbook: Workbook =
        Xlsx::new(Cursor::new(bytes)).context("this is not a whole .xlsx workbook")?;
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut scores: Vec<(&str, usize)> = Vec::new();
    for name in names
        .iter()
        .filter(|name| chosen.is_none_or(|chosen| name.to_lowercase() == chosen.to_lowercase()))
    {
        let first: Vec<Record> = rows(cells(&mut workbook, name, HEADER_WITHIN)?).collect();
        scores.push((name, source::best(first.iter(), score).map_or(0, |best| best.1)));
    }
    let top = scores.iter().map(|sheet| sheet.1).max().unwrap_or(0);
    // Another sheet with a few optional columns less is as likely to be meant.
    scores.retain(|sheet| 2 * sheet.1 >= top);
    match scores[..] {
        [] => bail!(
            "there is no sheet {}; it has {}",
            quoted(chosen.unwrap_or("at all")),
            listed(names.iter().map(String::as_str))
        ),
        [_, _, ..] if top > 0 => bail!(
            "the sheets {} could each be the table; choose one with --sheet",
            listed(scores.iter().map(|sheet| sheet.0))
        ),
        [(name, _), ..] => {
            let records = Box::new(rows(cells(&mut workbook, name, usize::MAX)?).map(Ok));
            Ok(Source { records, is_comma_separated: false })
        }
    }
}

fn cells(workbook: &mut Workbook, name: &str, most_rows: usize) -> Result<Cells> {
    let damaged = || format!("the sheet {} is damaged", quoted(name));
    let mut reader = workbook.worksheet_cells_reader(name).with_context(damaged)?;
    let (mut cells, mut rows): (Cells, usize) = (Vec::new(), 0);
    while let Some(found) = reader.next_cell().with_context(damaged)? {
        let (place, cell, last) =
            (found.get_position(), cell(found.get_value()), cells.last().map(|last| last.0));
        ensure!(place.1 < COLUMNS && last.is_none_or(|last| last < place), damaged());
        if !cell.is_empty() {
            rows += usize::from(last.is_none_or(|last| last.0 != place.0));
            if rows > most_rows {
                break;
            }
            cells.push((place, cell));
        }
    }
    Ok(cells)
}

fn rows(cells: Cells) -> impl Iterator<Item = Record> {
    let width = cells.iter().map(|cell| cell.0.1 as usize + 1).max().unwrap_or(0);
    let mut cells = cells.into_iter().peekable();
    std::iter::from_fn(move || {
        let row = cells.peek()?.0.0;
        let mut record = Record {
            line: u64::from(row) + 1,
            cells: (0..width).map(|_| Cell::Text(String::new())).collect(),
        };
        while let Some(((_, column), cell)) = cells.next_if(|cell| cell.0.0 == row) {
            record.cells[column as usize] = cell;
        }
        Some(record)
    })
}

fn cell(data: &DataRef<'_>) -> Cell {
    match data {
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) => Cell::Number(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::new(text)
        }
        DataRef::SharedString(text) => Cell::new(text),
        DataRef::Bool(truth) => Cell::Text(truth.to_string()),
        DataRef::DateTime(moment)
            if !moment.is_datetime() || !(1.0..3e6).contains(&moment.as_f64()) =>
        {
            Cell::new("#time")
        }
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => Cell::Text(format!("{year}-{month:02}-{day:02}")),
            (year, month, day, hour, minute, second, milli) => Cell::Text(format!(
                "{year}-{month:02}-{day:02} {hour}:{minute:02}:{second:02}.{milli:03}"
            )),
        },
        DataRef::Error(error) => Cell::Text(error.to_string()),
        DataRef::Empty => Cell::Text(String::new()),
    }
}
