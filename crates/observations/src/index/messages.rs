//! Where in an archive the records of a layout are, and which fields they have.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use chrono::{DateTime, Utc};
use sbdshore_archive::lines::layout::{LayoutRecord, Unit};
use sbdshore_archive::{Position, Record};
use sbdshore_decode::layout::{self, Value};

use crate::{MessageField, MessageTable, Problem, plain};

#[derive(Default)]
pub(super) struct MessageIndex {
    /// Those that hold at this place in the file, by message and field.
    units: BTreeMap<String, BTreeMap<String, Vec<String>>>,
    tables: Vec<IndexedTable>,
}

struct IndexedTable {
    name: String,
    fields: Vec<IndexedField>,
    places: HashMap<String, usize>,
    records: Vec<IndexedRecord>,
}

struct IndexedField {
    field: MessageField,
    has_several_units: bool,
}

struct IndexedRecord {
    time: DateTime<Utc>,
    fix: Option<Position>,
    bytes: Range<u64>,
}

impl MessageIndex {
    pub(super) fn note(&mut self, record: &Record, bytes: Range<u64>) {
        match record {
            Record::Layout(LayoutRecord::Layout(_)) => self.units.clear(),
            Record::Layout(LayoutRecord::Unit(Unit { message, field, unit, .. })) => {
                let of_message = self.units.entry(plain(message)).or_default();
                let units = of_message.entry(plain(field)).or_default();
                units.push(plain(unit));
                units.dedup();
            }
            Record::Layout(LayoutRecord::Values(record)) => self.add(record, bytes),
            _ => {}
        }
    }

    fn add(&mut self, record: &layout::Record, bytes: Range<u64>) {
        let known = self.tables.iter().position(|table| table.name == record.message());
        let place = known.unwrap_or(self.tables.len());
        if known.is_none() {
            let name = record.message().to_owned();
            self.tables.push(IndexedTable {
                name,
                fields: Vec::new(),
                places: HashMap::new(),
                records: Vec::new(),
            });
        }
        let table = &mut self.tables[place];
        let units = self.units.get(record.message());
        for (name, value) in record.values() {
            let units = units.and_then(|units| units.get(name));
            table.field(name).note(value, units.map_or(&[], Vec::as_slice));
        }
        table.records.push(IndexedRecord {
            time: record.time(),
            fix: Position::of_record(record),
            bytes,
        });
    }

    /// Puts the records in order of time, however late their mail came.
    pub(super) fn finish(&mut self, problems: &mut Vec<Problem>) {
        for table in &mut self.tables {
            table.records.sort_by_key(|record| record.time);
            for IndexedField { field, .. } in
                table.fields.iter_mut().filter(|it| it.has_several_units)
            {
                field.unit = None;
                let (message, field) = (table.name.clone(), field.name.clone());
                problems.push(Problem::SeveralUnits { message, field });
            }
        }
    }

    pub(super) fn retain(&mut self, is_wanted: impl Fn(DateTime<Utc>) -> bool) {
        for table in &mut self.tables {
            table.records.retain(|record| is_wanted(record.time));
        }
        self.tables.retain(|table| !table.records.is_empty());
    }

    pub(super) fn tables(&self) -> Vec<MessageTable> {
        let table = |table: &IndexedTable| MessageTable {
            name: table.name.clone(),
            rows: table.records.len(),
            fields: table.fields.iter().map(|it| it.field.clone()).collect(),
        };
        self.tables.iter().map(table).collect()
    }

    pub(super) fn fixes(&self) -> impl Iterator<Item = Position> {
        self.tables.iter().flat_map(|table| &table.records).filter_map(|record| record.fix)
    }

    /// The bytes of each record of a message, oldest first.
    pub(super) fn places(&self, message: &str) -> impl Iterator<Item = Range<u64>> + use<'_> {
        let table = self.tables.iter().find(|table| table.name == message);
        table.map_or(&[][..], |table| &table.records).iter().map(|record| record.bytes.clone())
    }
}

impl IndexedTable {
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
