//! Where in an archive the records of a layout are, and which fields they have.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::ops::Range;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::layout::{LayoutRecord, Unit};
use sbdshore_archive::{Position, Record};
use sbdshore_decode::layout::{self, Value};

use super::Archive;
use crate::scratch::List;
use crate::{Error, MessageField, MessageTable, Problem, SESSIONS, packed, plain};

#[derive(Default)]
pub(crate) struct MessageIndex {
    /// Those that hold at this place in the file, by message and field.
    units: BTreeMap<String, BTreeMap<String, Vec<String>>>,
    tables: Vec<IndexedTable>,
}

struct IndexedTable {
    name: String,
    fields: Vec<IndexedField>,
    places: HashMap<String, usize>,
    records: List<IndexedRecord>,
}

struct IndexedField {
    field: MessageField,
    has_several_units: bool,
}

packed! {
    struct IndexedRecord {
        time: DateTime<Utc>,
        fix: Option<Position>,
        bytes: Range<u64>,
    }
}

impl MessageIndex {
    pub(super) fn note(&mut self, record: &Record, bytes: Range<u64>) -> io::Result<()> {
        match record {
            Record::Layout(LayoutRecord::Layout(_)) => self.units.clear(),
            Record::Layout(LayoutRecord::Unit(Unit { message, field, unit, .. })) => {
                let of_message = self.units.entry(plain(message)).or_default();
                let units = of_message.entry(plain(field)).or_default();
                units.push(plain(unit));
                units.dedup();
            }
            Record::Layout(LayoutRecord::Values(record)) => self.add(record, bytes)?,
            _ => {}
        }
        Ok(())
    }

    fn add(&mut self, record: &layout::Record, bytes: Range<u64>) -> io::Result<()> {
        let known = self.tables.iter().position(|table| table.name == record.message());
        let place = known.unwrap_or(self.tables.len());
        if known.is_none() {
            let name = record.message().to_owned();
            self.tables.push(IndexedTable {
                name,
                fields: Vec::new(),
                places: HashMap::new(),
                records: List::default(),
            });
        }
        let table = &mut self.tables[place];
        let units = self.units.get(record.message());
        for (name, value) in record.values() {
            let units = units.and_then(|units| units.get(name));
            table.field(name).note(value, units.map_or(&[], Vec::as_slice));
        }
        table.records.push(&IndexedRecord {
            time: record.time(),
            fix: Position::of_record(record),
            bytes,
        })
    }

    /// Puts the records in order of time, however late their mail came.
    pub(super) fn finish(&mut self, problems: &mut Vec<Problem>) -> io::Result<()> {
        for table in &mut self.tables {
            table.records.sort_by_key(|record| record.time)?;
            for IndexedField { field, .. } in
                table.fields.iter_mut().filter(|it| it.has_several_units)
            {
                field.unit = None;
                let (message, field) = (table.name.clone(), field.name.clone());
                problems.push(Problem::SeveralUnits { message, field });
            }
        }
        Ok(())
    }

    pub(super) fn retain(&mut self, is_wanted: impl Fn(DateTime<Utc>) -> bool) -> io::Result<()> {
        for table in &mut self.tables {
            table.records.retain(|record| is_wanted(record.time))?;
        }
        self.tables.retain(|table| !table.records.is_empty());
        Ok(())
    }

    pub(crate) fn tables(&self) -> Vec<MessageTable> {
        let table = |table: &IndexedTable| MessageTable {
            name: table.table_name(),
            rows: table.records.len(),
            fields: table.fields.iter().map(|it| it.field.clone()).collect(),
        };
        self.tables.iter().map(table).collect()
    }

    pub(super) fn fixes(&self) -> impl Iterator<Item = io::Result<Position>> {
        let records = self.tables.iter().flat_map(|table| table.records.iter());
        records.filter_map(|record| record.map(|it| it.fix).transpose())
    }

    /// The records of a table, oldest first, from the place `first` on.
    pub(crate) fn records<'a>(
        &'a self,
        table: &str,
        first: usize,
        archive: &'a mut Archive,
    ) -> impl Iterator<Item = Result<layout::Record, Error>> + use<'a> {
        let table = self.tables.iter().find(|known| known.table_name() == table);
        let indexed = table.into_iter().flat_map(move |table| table.records.iter_from(first));
        indexed.map(|indexed| match archive.records_in(indexed?.bytes)?.pop() {
            Some(Record::Layout(LayoutRecord::Values(record))) => Ok(record),
            _ => Err(Error::Rewritten),
        })
    }
}

impl IndexedTable {
    /// Every vehicle has a table of sessions, so a message of that name gets a `_` after it.
    fn table_name(&self) -> String {
        let is_taken = self.name.trim_end_matches('_') == SESSIONS;
        format!("{}{}", self.name, if is_taken { "_" } else { "" })
    }

    fn field(&mut self, name: &str) -> &mut IndexedField {
        let known = self.places.get(name).copied();
        let place = known.unwrap_or(self.fields.len());
        if known.is_none() {
            let field = MessageField {
                name: name.to_owned(),
                unit: None,
                is_text: false,
                longest_list: None,
            };
            self.fields.push(IndexedField { field, has_several_units: false });
            self.places.insert(name.to_owned(), place);
        }
        &mut self.fields[place]
    }
}

impl IndexedField {
    fn note(&mut self, value: &Value, units: &[String]) {
        let field = &mut self.field;
        field.is_text |= value.items().iter().any(|item| matches!(item, Value::Text(_)));
        if let Value::List(items) = value {
            field.longest_list = field.longest_list.max(Some(items.len()));
        }
        for unit in units {
            let first = field.unit.get_or_insert_with(|| unit.clone());
            self.has_several_units |= first != unit;
        }
    }
}
