//! The entries of a list of fields.

use super::slots::Slots;
use super::table::{Given, Result, Table, nearest, shown};
use super::{byte_order, field, time};
use crate::layout::checksum::Checksum;
use crate::layout::cursor::ByteOrder;
use crate::layout::extent::Extent;
use crate::layout::plan::{Action, Binary, Count, Repeat, Step, Type};

const KEYS: &[&str] = &[
    "name",
    "type",
    "scale",
    "divide",
    "offset",
    "unit",
    "missing",
    "equals",
    "byte_order",
    "repeat",
    "epoch",
    "bytes",
    "skip",
    "time_format",
    "checksum",
    "fields",
];
const CHECKSUMS: &[&str] = &["sum8", "xor8", "fletcher8", "crc16"];
const MOST_DEPTH: usize = 2;

/// What an entry takes from those around it.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    order: Option<ByteOrder>,
    pub(super) separator: u8,
    /// How many repeats it is in.
    depth: usize,
    /// The outermost group that it is in.
    pub(super) group: Option<usize>,
    pub(super) is_list: bool,
}

impl Scope {
    pub(super) fn of_message(order: Option<ByteOrder>, separator: u8) -> Self {
        Self { order, separator, depth: 0, group: None, is_list: false }
    }

    /// `what` is the type that needs it.
    pub(super) fn require_order(&self, table: &Table<'_>, what: &str) -> Result<ByteOrder> {
        let fix = "start the file with byte_order = \"little\", as for most C structs, or \"big\"";
        let order = byte_order(table)?.or(self.order);
        order.ok_or_else(|| table.error(format!("`{what}` needs a `byte_order`"), fix))
    }
}

pub(super) fn steps(fields: Given<'_>, scope: Scope, slots: &mut Slots) -> Result<Vec<Step>> {
    let tables =
        fields.require_tables("write such as fields = [{ name = \"x\", type = \"u8\" }]")?;
    let steps = tables.iter().map(|table| step(table, scope, slots));
    let mut steps = steps.collect::<Result<Vec<_>>>()?;
    for (place, table) in tables.iter().enumerate() {
        let (step, following) = steps[place..].split_at_mut(1);
        if let Action::SkipRest(later)
        | Action::Repeat(Repeat { count: Count::Rest { later, .. }, .. }) = &mut step[0].action
        {
            *later = room_after_rest(table, following, &tables[place + 1..])?;
        }
    }
    Ok(steps)
}

fn room_after_rest(rest: &Table<'_>, steps: &[Step], tables: &[Table<'_>]) -> Result<Extent> {
    Extent::of(steps).ok_or_else(|| {
        let varies = |step: &Step| Extent::of(std::slice::from_ref(step)).is_none();
        let table = steps.iter().position(varies).map_or(rest, |place| &tables[place]);
        table.error(
            format!("this entry has no fixed size, and follows the \"rest\" of line {}", rest.line),
            "move it before that, or give it `bytes` or a fixed count",
        )
    })
}

fn step(table: &Table<'_>, scope: Scope, slots: &mut Slots) -> Result<Step> {
    table.require_known(KEYS)?;
    slots.count_entry(table)?;
    let unnamed = |label: &str, action| Step { label: format!("({label})"), action };
    if let Some(fields) = table.get("fields") {
        table.require_suited("a group", &["repeat", "fields", "byte_order"])?;
        let no_count = || table.error("this group has no `repeat`", "add one such as repeat = 6");
        let count = table.get("repeat").ok_or_else(no_count)?;
        let group = (scope.depth == 0).then(|| slots.open_group());
        let scope = Scope { order: byte_order(table)?.or(scope.order), ..scope };
        let repeat =
            repeat(count, group, scope, slots, |scope, slots| steps(fields, scope, slots))?;
        return Ok(unnamed("group", Action::Repeat(repeat)));
    }
    if let Some(given) = table.get("skip") {
        table.require_suited("`skip`", &["skip"])?;
        return Ok(unnamed("skip", skip(given, scope)?));
    }
    if let Some(given) = table.get("time_format") {
        table.require_suited("`time_format`", &["time_format"])?;
        return Ok(unnamed("time_format", Action::Time(time::format(given, scope, slots)?)));
    }
    if let Some(given) = table.get("checksum") {
        return Ok(unnamed("checksum", Action::Check(checksum(table, given, scope)?)));
    }
    match (table.get("type"), table.get("equals"), table.get("repeat")) {
        (Some(given), _, None) => field::step(table, given, scope, slots),
        (Some(given), _, Some(count)) => {
            let item =
                |scope, slots: &mut Slots| Ok(vec![field::step(table, given, scope, slots)?]);
            let repeat = repeat(count, None, scope, slots, item)?;
            Ok(Step { label: repeat.steps[0].label.clone(), action: Action::Repeat(repeat) })
        }
        (None, Some(given), _) if given.text().is_some() => {
            table.require_suited("a literal", &["equals"])?;
            match given.text().unwrap_or_default() {
                "" => {
                    Err(given.error("is empty", "write the bytes that stand there, or remove it"))
                }
                text => Ok(unnamed("equals", Action::Literal(text.into()))),
            }
        }
        (None, ..) => Err(table.error("this field has no `type`", "add one such as type = \"u8\"")),
    }
}

/// Compiles the `body` of a list, or of a `group` whose passes give records.
fn repeat(
    given: Given<'_>,
    group: Option<usize>,
    outer: Scope,
    slots: &mut Slots,
    body: impl FnOnce(Scope, &mut Slots) -> Result<Vec<Step>>,
) -> Result<Repeat> {
    if outer.depth == MOST_DEPTH {
        let fix = "repeats nest two deep at most, so write these fields out";
        return Err(given.error("is inside two others", fix));
    }
    let count = match given.text() {
        Some("rest") => require_outermost(given, outer).map(|()| None)?,
        Some(name) => Some(Count::InSlot(count_slot(given, name, outer, slots)?)),
        None => Some(Count::Fixed(
            given.require_size("a count from 1, an earlier integer field's name, or \"rest\"")?,
        )),
    };
    let inner = Scope {
        depth: outer.depth + 1,
        group: group.or(outer.group),
        is_list: group.is_none(),
        ..outer
    };
    let first_slot = slots.len();
    let steps = body(inner, slots)?;
    let rest = || Count::Rest { pass: Extent::of(&steps), later: Extent::default() };
    Ok(Repeat { count: count.unwrap_or_else(rest), steps, slots: first_slot..slots.len(), group })
}

fn count_slot(given: Given<'_>, name: &str, scope: Scope, slots: &Slots) -> Result<usize> {
    let (slot, field_type) = slots.earlier_number(given, name, scope)?;
    match field_type {
        Type::Binary(Binary::Unsigned(_) | Binary::Signed(_), _) | Type::Number(_) => Ok(slot),
        _ => Err(given.error(
            format!("names `{name}`, which is not an integer"),
            "name a field of a type such as `u8`",
        )),
    }
}

fn require_outermost(given: Given<'_>, scope: Scope) -> Result<()> {
    if scope.depth > 0 {
        return Err(given.error("is \"rest\" inside a group", "give it a number, or move it out"));
    }
    Ok(())
}

fn skip(given: Given<'_>, scope: Scope) -> Result<Action> {
    if given.text() == Some("rest") {
        require_outermost(given, scope)?;
        return Ok(Action::SkipRest(Extent::default()));
    }
    given.require_size("a number of bytes from 1, or \"rest\"").map(Action::Skip)
}

fn checksum(table: &Table<'_>, given: Given<'_>, scope: Scope) -> Result<Checksum> {
    let checksum = match given.require_text("sum8")? {
        "sum8" => Checksum::Sum8,
        "xor8" => Checksum::Xor8,
        "fletcher8" => Checksum::Fletcher8,
        "crc16" => {
            table.require_suited("a checksum", &["checksum", "byte_order"])?;
            return scope.require_order(table, "crc16").map(Checksum::Crc16);
        }
        other => {
            let fault = format!("is {}, which is unknown", shown(other));
            return Err(given.error(fault, nearest(other, CHECKSUMS)));
        }
    };
    table.require_suited("this checksum", &["checksum"])?;
    Ok(checksum)
}
