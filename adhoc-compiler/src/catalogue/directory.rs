//! A catalogue as one string, which a crate leaves for those that use it.

use std::fmt::{Display, Write};

use super::{Catalogue, FunctionRecord, ItemId, Meaning, Receiver, Record, Route};
use crate::syntax::Site;

const RECEIVERS: [Receiver; 3] = [Receiver::Value, Receiver::Shared, Receiver::Mutable];

impl Catalogue {
    /// Each field is its length in bytes, a colon, and its text.
    pub fn directory(&self) -> String {
        let mut text = String::new();
        let mut field = |value: &dyn Display| {
            let value = value.to_string();
            let _ = write!(text, "{}:{value}", value.len());
        };
        for (id, Record { home, skeleton, functions, meanings }) in &self.records {
            let head: [&dyn Display; 5] =
                [&id.0, &home.0, skeleton, &meanings.len(), &functions.len()];
            head.into_iter().for_each(&mut field);
            for (key, meaning) in meanings {
                field(key);
                match meaning {
                    Meaning::Item(id) => field(&id.0),
                    Meaning::Library(name) => field(name),
                }
            }
            for FunctionRecord { text, rule, obstacle, is_compiled, sites } in functions {
                let head: [&dyn Display; 5] = [text, rule, obstacle, is_compiled, &sites.len()];
                head.into_iter().for_each(&mut field);
                for (site, route) in sites {
                    let (kind, number) = match *route {
                        Route::Plain => (0, 0),
                        Route::Method => (1, 0),
                        Route::TraitMethod => (2, 0),
                        Route::Function(number) => (3, number),
                        Route::Borrowing(number, receiver) => (4 + receiver as u64, number),
                    };
                    [site.0.into(), kind, number].iter().for_each(|number: &u64| field(number));
                }
            }
        }
        text
    }

    /// Adds the records of another crate's directory. `None` if it is not one.
    pub fn absorb(&mut self, directory: &str) -> Option<()> {
        let mut fields = Fields(directory);
        while !fields.0.is_empty() {
            let (id, home) = (ItemId(fields.parsed()?), ItemId(fields.parsed()?));
            let mut record = Record { home, skeleton: fields.parsed()?, ..Record::default() };
            let (meanings, functions): (usize, usize) = (fields.parsed()?, fields.parsed()?);
            for _ in 0..meanings {
                let (key, meaning): (String, String) = (fields.parsed()?, fields.parsed()?);
                let item = meaning.parse().map(|id| Meaning::Item(ItemId(id)));
                record.meanings.insert(key, item.unwrap_or(Meaning::Library(meaning)));
            }
            for _ in 0..functions {
                record.functions.push(fields.function()?);
            }
            self.records.entry(id).or_insert(record);
        }
        Some(())
    }
}

struct Fields<'a>(&'a str);

impl Fields<'_> {
    fn parsed<T: std::str::FromStr>(&mut self) -> Option<T> {
        let (length, rest) = self.0.split_once(':')?;
        let field;
        (field, self.0) = rest.split_at_checked(length.parse().ok()?)?;
        field.parse().ok()
    }

    fn function(&mut self) -> Option<FunctionRecord> {
        let mut function = FunctionRecord {
            text: self.parsed()?,
            rule: self.parsed()?,
            obstacle: self.parsed()?,
            is_compiled: self.parsed()?,
            sites: Default::default(),
        };
        for _ in 0..self.parsed::<usize>()? {
            let (site, kind, number): (u32, usize, u64) =
                (self.parsed()?, self.parsed()?, self.parsed()?);
            let route = match kind {
                0 => Route::Plain,
                1 => Route::Method,
                2 => Route::TraitMethod,
                3 => Route::Function(number),
                _ => Route::Borrowing(number, *RECEIVERS.get(kind - 4)?),
            };
            function.sites.insert(Site(site), route);
        }
        Some(function)
    }
}

#[test]
fn a_directory_reads_back() {
    let sites = [(Site(5), Route::Borrowing(9, Receiver::Mutable)), (Site(8), Route::TraitMethod)];
    let function = FunctionRecord {
        text: "fn σ() { \"3:\" }".into(),
        sites: sites.into(),
        ..Default::default()
    };
    let meanings = [("a::b", Meaning::Item(ItemId(7))), ("N", Meaning::Library("norm_cdf".into()))];
    let record = Record {
        home: ItemId(1),
        skeleton: "struct A;".into(),
        functions: vec![function],
        meanings: meanings.map(|(key, meaning)| (key.to_owned(), meaning)).into(),
    };
    let (written, mut read) =
        (Catalogue { records: [(ItemId(2), record)].into() }, Catalogue::default());
    assert_eq!(read.absorb(&written.directory()), Some(()));
    assert_eq!(read.records, written.records);
    assert_eq!(read.absorb("3:ab"), None);
}
