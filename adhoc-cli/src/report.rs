//! Rows of numbers as text: an aligned table with totals, or CSV.

use anyhow::Result;

const NUMBER_WIDTH: usize = 12;

const TOTAL: &str = "total";

/// Formats a report piece by piece, so that it can be written as the book is read.
pub struct Report<const N: usize> {
    columns: [&'static str; N],
    is_table: bool,
    /// Set by the first rows. `None` until the header has been written.
    id_width: Option<usize>,
    totals: [f64; N],
}

impl<const N: usize> Report<N> {
    pub fn new(columns: [&'static str; N], is_table: bool) -> Self {
        Self { columns, is_table, id_width: None, totals: [0.0; N] }
    }

    /// The text of these rows, after the header if they are the first.
    pub fn rows(
        &mut self,
        ids: &[String],
        quantities: &[f64],
        rows: &[[f64; N]],
    ) -> Result<Vec<u8>> {
        for (row, &quantity) in
            rows.iter().zip(quantities).filter(|&(_, &quantity)| quantity != 0.0)
        {
            self.totals.iter_mut().zip(row).for_each(|(total, number)| *total += quantity * number);
        }
        let is_first = self.id_width.is_none();
        let widest = || ids.iter().map(|id| id.chars().count()).fold(TOTAL.len(), usize::max);
        self.id_width.get_or_insert_with(widest);
        if self.is_table {
            let header =
                is_first.then(|| self.line("id", "quantity", self.columns.map(str::to_owned)));
            let rows = ids.iter().zip(quantities).zip(rows);
            let lines = rows.map(|((id, quantity), row)| {
                self.line(id, &quantity.to_string(), row.map(rounded))
            });
            return Ok(header.into_iter().chain(lines).collect::<String>().into_bytes());
        }
        let mut csv = csv::Writer::from_writer(Vec::new());
        if is_first {
            csv.write_record(["id"].iter().chain(&self.columns))?;
        }
        for (id, row) in ids.iter().zip(rows) {
            csv.write_field(id)?;
            // The debug form is the shortest that reads back exactly.
            csv.write_record(row.map(|number| format!("{:?}", number + 0.0)))?;
        }
        Ok(csv.into_inner()?)
    }

    /// The sum of the rows, each times its quantity. CSV has none, so that every row is an option.
    pub fn totals(&self) -> Vec<u8> {
        let line = self.line(TOTAL, "", self.totals.map(rounded));
        let rule = "-".repeat(line.trim_end().len());
        if self.is_table { format!("{rule}\n{line}").into_bytes() } else { Vec::new() }
    }

    fn line(&self, id: &str, quantity: &str, cells: [String; N]) -> String {
        let id = id.replace(char::is_control, " ");
        let start = format!("{id:width$} {quantity:>9}", width = self.id_width.unwrap_or(0));
        cells.iter().fold(start, |line, cell| format!("{line} {cell:>NUMBER_WIDTH$}")) + "\n"
    }
}

/// Six significant digits, or all those before the point.
fn rounded(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e10 => format!("{number:.*}", (5.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{number:.4e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::Report;

    #[test]
    fn a_table_is_aligned_and_its_totals_are_weighted() {
        let mut report = Report::new(["price", "gamma"], true);
        let ids = ["a long name".to_owned(), "b".to_owned()];
        let mut text =
            report.rows(&ids, &[2.0, -10.0], &[[1234.56789, 1e-9], [0.25, -0.0]]).unwrap();
        text.extend(report.rows(&ids[1..], &[0.0], &[[f64::NAN, 3e12]]).unwrap());
        text.extend(report.totals());
        let expected = "\
id           quantity        price        gamma
a long name         2      1234.57    1.0000e-9
b                 -10     0.250000            0
b                   0          NaN    3.0000e12
-----------------------------------------------
total                      2466.64    2.0000e-9
";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
