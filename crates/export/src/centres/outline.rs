//! A netCDF file made from an outline: a text that holds its dimensions, variables and attributes.
//!
//! ```text
//! title = "{id}"                    a global attribute
//! dimension time {levels}           or `unlimited`
//! double lat(time) profile_lat      variables of one type
//!     long_name = "{name}"          an attribute of each; `{name}` is the variable's own
//!     valid_range = -90 90          numbers have the variable's type
//! with lat lon                      more attributes for variables that are declared already
//! ```
//!
//! `{word}` is one of the writer's facts, or else a key of the metadata. An attribute with a word
//! that has no value is left out, unless it is written `{word|fallback}`.

use std::collections::BTreeMap;

use netcdf_writer::{
    DimensionId, NcAttrValue, NcFileBuilder, NcWriteFormat, NcWriteOptions, VariableId,
};
use sbdshore_observations::Deployment;
use sbdshore_observations::metadata::Key;
use sbdshore_observations::scratch::Spool;

use super::long_variables::{self, LongVariable};
use crate::netcdf::refused;
use crate::text::on_one_line;
use crate::{Error, VERSION, attribution};

pub(super) type Facts<'a> = &'a [(&'a str, String)];

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Byte,
    Int,
    Float,
    Double,
    Char,
    Text,
}

const KINDS: [(&str, Kind); 6] = [
    ("byte", Kind::Byte),
    ("int", Kind::Int),
    ("float", Kind::Float),
    ("double", Kind::Double),
    ("char", Kind::Char),
    ("string", Kind::Text),
];

struct Variable {
    id: VariableId,
    /// Among those of the file.
    place: usize,
    kind: Kind,
    shape: Vec<usize>,
    fill: f64,
    is_written: bool,
}

/// Whatever is not written holds fill values.
pub(super) struct OutlinedFile<'a> {
    builder: NcFileBuilder,
    dimensions: BTreeMap<&'static str, (DimensionId, usize)>,
    variables: BTreeMap<&'static str, Variable>,
    deployment: &'a Deployment,
    facts: Facts<'a>,
}

fn fault(part: &str) -> Error {
    Error::NetcdfWriter(format!("the format's outline is wrong at `{part}`"))
}

impl<'a> OutlinedFile<'a> {
    /// It also gets the lab's metadata, under each name that the outline does not use.
    pub(super) fn new(
        outline: &'static str,
        deployment: &'a Deployment,
        facts: Facts<'a>,
    ) -> Result<Self, Error> {
        let (dimensions, variables) = Default::default();
        let builder = NcFileBuilder::new();
        let mut file = Self { builder, dimensions, variables, deployment, facts };
        let mut globals = BTreeMap::from_iter(attribution::attributes(&[deployment]));
        globals.extend(attribution::ctd_attributes(&[deployment]));
        let mut subjects = Vec::new();
        for line in outline.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            match line.trim_start().split_once(" = ") {
                None => subjects = file.declare(line)?,
                Some((key, value)) if line.starts_with(' ') => {
                    subjects.iter().try_for_each(|name| file.add_attribute(name, key, value))?;
                }
                Some((key, value)) => globals.extend(file.filled(value, "").map(|it| (key, it))),
            }
        }
        for (key, value) in globals {
            let value = NcAttrValue::Chars(on_one_line(&value));
            file.builder.add_attribute(key, value).map_err(refused)?;
        }
        Ok(file)
    }

    /// Returns the variables that the line names.
    fn declare(&mut self, line: &'static str) -> Result<Vec<&'static str>, Error> {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [sort @ ("dimension" | "unlimited"), name, length] => {
                let length = self.filled(length, name).and_then(|length| length.parse().ok());
                let length: usize = length.ok_or_else(|| fault(line))?;
                let id = match sort {
                    "unlimited" => self.builder.add_unlimited_dimension(name),
                    _ => self.builder.add_dimension(name, length as u64),
                };
                self.dimensions.insert(name, (id.map_err(refused)?, length));
                Ok(Vec::new())
            }
            ["with", ref names @ ..] => Ok(names.to_vec()),
            [kind, ref variables @ ..] => {
                let (_, kind) = KINDS.iter().find(|it| it.0 == kind).ok_or_else(|| fault(line))?;
                variables.iter().map(|variable| self.add_variable(*kind, variable)).collect()
            }
            [] => Err(fault(line)),
        }
    }

    fn add_variable(&mut self, kind: Kind, text: &'static str) -> Result<&'static str, Error> {
        let mut words = text.trim_end_matches(')').split(['(', ',']);
        let name = words.next().unwrap_or_default();
        let dimensions = words.map(|it| self.dimensions.get(it).copied().ok_or_else(|| fault(it)));
        let (ids, shape): (Vec<_>, Vec<_>) = dimensions.collect::<Result<_, _>>()?;
        let written_name = self.filled(name, "").ok_or_else(|| fault(name))?;
        let id = match kind {
            Kind::Byte => self.builder.add_variable::<i8>(written_name, &ids),
            Kind::Int => self.builder.add_variable::<i32>(written_name, &ids),
            Kind::Float => self.builder.add_variable::<f32>(written_name, &ids),
            Kind::Double => self.builder.add_variable::<f64>(written_name, &ids),
            Kind::Char => self.builder.add_char_variable(written_name, &ids),
            Kind::Text => self.builder.add_string_variable(written_name, &ids),
        };
        let id = id.map_err(refused)?;
        let place = self.variables.len();
        self.variables
            .insert(name, Variable { id, place, kind, shape, fill: 0.0, is_written: false });
        Ok(name)
    }

    fn add_attribute(&mut self, name: &str, key: &str, value: &str) -> Result<(), Error> {
        let Some(text) = self.filled(value, name) else { return Ok(()) };
        let variable = self.variables.get_mut(name).ok_or_else(|| fault(name))?;
        let (builder, id) = (&mut self.builder, variable.id);
        if value.starts_with('"') {
            let text = NcAttrValue::Chars(on_one_line(&text));
            return builder.add_variable_attribute(id, key, text).map_err(refused);
        }
        let numbers: Result<Vec<f64>, _> = text.split(' ').map(str::parse).collect();
        let numbers = numbers.map_err(|_| fault(value))?;
        let added = if let ("_FillValue", &[fill]) = (key, &numbers[..]) {
            variable.fill = fill;
            match variable.kind {
                Kind::Byte => builder.set_variable_fill_value(id, fill as i8),
                Kind::Int => builder.set_variable_fill_value(id, fill as i32),
                Kind::Float => builder.set_variable_fill_value(id, fill as f32),
                _ => builder.set_variable_fill_value(id, fill),
            }
        } else {
            let all = numbers.into_iter();
            let numbers = match variable.kind {
                Kind::Byte => NcAttrValue::Bytes(all.map(|it| it as i8).collect()),
                Kind::Int => NcAttrValue::Ints(all.map(|it| it as i32).collect()),
                Kind::Float => NcAttrValue::Floats(all.map(|it| it as f32).collect()),
                _ => NcAttrValue::Doubles(all.collect()),
            };
            builder.add_variable_attribute(id, key, numbers)
        };
        added.map_err(refused)
    }

    /// Only the outline is searched for braces, so those in the lab's words stay as they are.
    fn filled(&self, value: &str, name: &str) -> Option<String> {
        let mut parts = value.trim_matches('"').split('{');
        let mut text = parts.next()?.to_owned();
        for part in parts {
            let (words, rest) = part.split_once('}')?;
            let (word, fallback) =
                words.split_once('|').map_or((words, None), |(a, b)| (a, Some(b)));
            let fact = self.facts.iter().find(|(known, value)| *known == word && !value.is_empty());
            let value = match word {
                "name" => Some(name),
                "version" => Some(VERSION),
                _ => fact.map(|(_, value)| value.as_str()),
            };
            text +=
                value.or_else(|| self.deployment.metadata.get(Key::named(word)?)).or(fallback)?;
            text += rest;
        }
        Some(text)
    }

    /// Writes a variable of numbers from its start.
    pub(super) fn numbers(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<(), Error> {
        let variable = self.variables.get_mut(name).ok_or_else(|| fault(name))?;
        variable.is_written = true;
        let padded = values.into_iter().chain(std::iter::repeat(None));
        let all =
            padded.take(variable.shape.iter().product()).map(|it| it.unwrap_or(variable.fill));
        let (builder, id) = (&mut self.builder, variable.id);
        let written = match variable.kind {
            Kind::Byte => builder.write_variable(id, &Vec::from_iter(all.map(|it| it as i8))),
            Kind::Int => builder.write_variable(id, &Vec::from_iter(all.map(|it| it as i32))),
            Kind::Float => builder.write_variable(id, &Vec::from_iter(all.map(|it| it as f32))),
            _ => builder.write_variable(id, &Vec::from_iter(all)),
        };
        written.map_err(refused)
    }

    /// Writes a string, or the rows of a variable of characters, each cut or padded to fit.
    pub(super) fn texts(
        &mut self,
        name: &str,
        rows: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<(), Error> {
        let variable = self.variables.get_mut(name).ok_or_else(|| fault(name))?;
        variable.is_written = true;
        let mut rows = rows.into_iter().map(|row| on_one_line(row.as_ref()));
        let Some(&width) = variable.shape.last() else {
            let text = rows.next().unwrap_or_default();
            return self.builder.write_string_variable(variable.id, &[text]).map_err(refused);
        };
        let mut bytes = vec![b' '; variable.shape.iter().product()];
        for (cells, mut row) in bytes.chunks_mut(width.max(1)).zip(rows) {
            while row.len() > width {
                row.pop();
            }
            cells[..row.len()].copy_from_slice(row.as_bytes());
        }
        self.builder.write_char_variable(variable.id, &bytes).map_err(refused)
    }

    /// For the values of a variable of numbers that may not fit in memory.
    pub(super) fn long_variable(&self, name: &str) -> Result<LongVariable, Error> {
        let variable = self.variables.get(name).ok_or_else(|| fault(name))?;
        Ok(LongVariable::new(variable.place, variable.kind, variable.fill))
    }

    /// As netCDF-4. The file has one dimension, of length 1 so far, and `variables` are all that
    /// lie along it.
    pub(super) fn finish_long(
        self,
        variables: Vec<LongVariable>,
        rows: usize,
    ) -> Result<Spool, Error> {
        long_variables::lengthen(self.finish(NcWriteFormat::Nc4)?, variables, rows as u64)
    }

    pub(super) fn finish(mut self, format: NcWriteFormat) -> Result<Vec<u8>, Error> {
        let unwritten = self.variables.iter().filter(|(_, variable)| !variable.is_written);
        for (name, kind) in Vec::from_iter(unwritten.map(|(&name, it)| (name, it.kind))) {
            match kind {
                Kind::Char | Kind::Text => self.texts(name, [""])?,
                _ => self.numbers(name, [])?,
            }
        }
        Ok(self.builder.to_vec(NcWriteOptions { format }).map_err(refused)?.1)
    }
}
