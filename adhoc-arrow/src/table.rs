//! The columns of a record batch that a kernel reads.

use std::sync::Arc;

use adhoc::__private::Floats;
use adhoc::__private::tabular::{Cells, Form, Reads, Source};
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch, StructArray};
use arrow_buffer::{NullBuffer, ScalarBuffer};
use arrow_schema::{DataType, Field};
use serde::de::DeserializeOwned;

use crate::Error;
use crate::cell::{Cell, Problem};

pub struct Table {
    rows: usize,
    columns: Vec<Column>,
    nulls: Option<NullBuffer>,
}

struct Column {
    name: &'static str,
    array: ArrayRef,
    /// Empty unless its parameter is an `f64`.
    floats: ScalarBuffer<f64>,
}

impl Table {
    pub(crate) fn new(
        rows: &RecordBatch,
        parameters: &[(&'static str, Form)],
    ) -> Result<Self, Error> {
        let mut table = Self { rows: rows.num_rows(), columns: Vec::new(), nulls: None };
        for &(name, form) in parameters {
            let (array, mut floats) = (find(rows, name)?, Vec::new().into());
            if form == Form::Float {
                let numbers = as_floats(name, &array)?;
                table.add_nulls(numbers.nulls());
                floats = numbers.into_parts().1;
            }
            table.columns.push(Column { name, array, floats });
        }
        Ok(table)
    }

    pub(crate) fn nulls(&self) -> Option<NullBuffer> {
        self.nulls.clone()
    }

    fn add_nulls(&mut self, nulls: Option<&NullBuffer>) {
        self.nulls =
            NullBuffer::union(self.nulls.as_ref(), nulls.filter(|nulls| nulls.null_count() > 0));
    }
}

impl Source for Table {
    type Error = Error;

    fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    fn is_null(&self, row: usize) -> bool {
        self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(row))
    }

    #[inline]
    fn floats(&self, parameter: usize) -> Floats<'_> {
        Floats::Many(&self.columns[parameter].floats)
    }
}

impl<T: DeserializeOwned> Reads<T> for Table {
    fn read(&mut self, parameter: usize) -> Result<Cells<T>, Error> {
        let Column { name, array, .. } = &self.columns[parameter];
        let cell = |row: usize| cell(name, array, row);
        let values: Vec<Option<T>> = (0..self.rows).map(cell).collect::<Result<_, _>>()?;
        self.add_nulls(Some(&values.iter().map(Option::is_some).collect()));
        Ok(Cells::Many(values))
    }
}

/// `None` if a null stands where `T` needs a value.
fn cell<T: DeserializeOwned>(
    column: &'static str,
    array: &dyn Array,
    row: usize,
) -> Result<Option<T>, Error> {
    match T::deserialize(Cell::new(array, row)) {
        Ok(value) => Ok(Some(value)),
        Err(Problem::Null) => Ok(None),
        Err(problem) => Err(Error::Cell { column, row, problem: problem.to_string() }),
    }
}

/// The column of this name, or else a struct of those such as `name.field`. The fields of `self` may
/// also go by their own names.
fn find(rows: &RecordBatch, name: &'static str) -> Result<ArrayRef, Error> {
    let names = rows.schema_ref().fields().iter().map(|field| field.name().as_str());
    let named: Vec<(&str, &ArrayRef)> = names.zip(rows.columns()).collect();
    let mut found = gather(&named, name, "")?;
    if found.is_none() && name == "self" {
        found = structure(&named, "")?;
    }
    found.ok_or_else(|| Error::Missing {
        column: name,
        found: named.iter().map(|column| column.0.to_owned()).collect(),
    })
}

/// `prefix` is what has been taken off the names.
fn gather(
    columns: &[(&str, &ArrayRef)],
    name: &str,
    prefix: &str,
) -> Result<Option<ArrayRef>, Error> {
    let mut whole = columns.iter().filter(|column| column.0 == name);
    match (whole.next(), whole.next()) {
        (Some(_), Some(_)) => return Err(Error::Repeated { column: format!("{prefix}{name}") }),
        (Some(only), None) => return Ok(Some(only.1.clone())),
        _ => {}
    }
    let parts: Vec<(&str, &ArrayRef)> = (columns.iter())
        .filter_map(|&(full, array)| Some((full.strip_prefix(name)?.strip_prefix('.')?, array)))
        .collect();
    structure(&parts, &format!("{prefix}{name}."))
}

/// A struct with a field for each of `parts`, or for each group of them such as `field.inner`.
fn structure(parts: &[(&str, &ArrayRef)], prefix: &str) -> Result<Option<ArrayRef>, Error> {
    let mut fields: Vec<(Arc<Field>, ArrayRef)> = Vec::new();
    for field in parts.iter().filter_map(|part| part.0.split('.').next()) {
        if fields.iter().all(|known| known.0.name() != field) {
            let array = gather(parts, field, prefix)?;
            fields.extend(
                array.map(|array| {
                    (Field::new(field, array.data_type().clone(), true).into(), array)
                }),
            );
        }
    }
    Ok((!fields.is_empty()).then(|| Arc::new(StructArray::from(fields)) as ArrayRef))
}

/// It shares the buffer of an array that has `f64`s already.
fn as_floats(column: &'static str, array: &dyn Array) -> Result<Float64Array, Error> {
    if let Some(floats) = array.as_primitive_opt::<Float64Type>() {
        return Ok(floats.clone());
    }
    let values = array.as_any_dictionary_opt().map_or(array, |dictionary| dictionary.values());
    if !values.data_type().is_numeric() && *values.data_type() != DataType::Null {
        return Err(Error::NotNumbers { column, found: array.data_type().clone() });
    }
    (0..array.len()).map(|row| cell::<f64>(column, array, row)).collect()
}
