//! Tests 8, 9, 12, 13 and 14: whether a profile's levels fit one another. It may run up or down.

use super::{Fault, Faults, Flag, pairs, throughout, usable, usable_value};
use crate::derived::Ctd;
use crate::platform::VehicleKind;
use crate::seawater::Water;
use crate::variable::{DEPTH, PRESSURE, PUMPED, SALINITY, TEMPERATURE};
use crate::{Column, Table, Variable, tidy};

/// From here down the sea is quieter, and a smaller spike is bad.
const DEEP_DBAR: f64 = 500.0;
/// Levels further apart have lost others between them, and may differ by any amount.
const FARTHEST_NEIGHBOUR_DBAR: f64 = 200.0;
/// A shorter dive may well stay in water that is the same to the last digit.
const LEAST_STUCK_GLIDER_SPAN_DBAR: f64 = 30.0;
const INVERSION_KG_M3: f64 = 0.03;

/// The greatest values that pass.
struct Limits {
    variable: &'static Variable,
    shallow_spike: f64,
    deep_spike: f64,
    step: f64,
}

fn limits() -> [Limits; 2] {
    [
        Limits { variable: &TEMPERATURE, shallow_spike: 6.0, deep_spike: 2.0, step: 10.0 },
        Limits { variable: &SALINITY, shallow_spike: 0.9, deep_spike: 0.3, step: 5.0 },
    ]
}

/// By most of its steps, so that one wild end does not turn it over.
fn runs_upwards(levels: &Column) -> bool {
    let levels = levels.values.iter().flatten();
    let step = |(from, to): (&f64, &f64)| i64::from(to > from) - i64::from(to < from);
    pairs(levels).map(step).sum::<i64>() < 0
}

/// Going down, a level is bad unless it is deeper than all before it. An XBT's depth comes from
/// its time of fall and is rounded when sent, so there an equal one is no fault.
pub(super) fn order(table: &Table) -> Faults {
    let levels = table.levels().filter(|levels| levels.has_values())?;
    let may_repeat = levels.variable.name == DEPTH.name;
    let variable: &Variable = if may_repeat { &DEPTH } else { &PRESSURE };
    let upwards = runs_upwards(levels);
    let rows = levels.values.len();
    let mut deepest = f64::NEG_INFINITY;
    let mut faults = Vec::new();
    for step in 0..rows {
        let row = if upwards { rows - 1 - step } else { step };
        match usable_value(levels, row) {
            Some(level) if level < deepest || (level == deepest && !may_repeat) => {
                faults.push(Fault { variable, row, flag: Flag::Bad });
            }
            Some(level) => deepest = level,
            None => {}
        }
    }
    Some(faults)
}

pub(super) fn spikes(table: &Table) -> Faults {
    let levels = table.levels();
    let mut faults = None;
    for Limits { variable, shallow_spike, deep_spike, .. } in limits() {
        for (((_, before), (row, value)), (_, (_, after))) in pairs(pairs(usable(table, variable)))
        {
            let faults: &mut Vec<_> = faults.get_or_insert_default();
            let size =
                (value - f64::midpoint(before, after)).abs() - ((after - before) / 2.0).abs();
            let level = levels.and_then(|levels| levels.value(row));
            let is_deep = level.is_some_and(|level| level >= DEEP_DBAR);
            if exceeds(size, if is_deep { deep_spike } else { shallow_spike }) {
                faults.push(Fault { variable, row, flag: Flag::Bad });
            }
        }
    }
    faults
}

/// Both values of a step are bad, since either may have rolled over, and the rest doubtful.
pub(super) fn rollover(table: &Table) -> Faults {
    let pressure = table.column(&PRESSURE)?;
    let is_pumped = is_pumped(table);
    let mut faults = None;
    for Limits { variable, step, .. } in limits() {
        let needs_pump = variable.name == SALINITY.name;
        let is_sound = |row| !needs_pump || is_pumped(row);
        let levels = usable(table, variable)
            .filter(|&(row, _)| is_sound(row))
            .filter_map(|(row, value)| Some((row, value, pressure.value(row)?)));
        let mut bad_rows = Vec::new();
        for ((row, value, dbar), (next_row, next, next_dbar)) in pairs(levels) {
            faults.get_or_insert_with(Vec::new);
            let are_neighbours = (next_dbar - dbar).abs() <= FARTHEST_NEIGHBOUR_DBAR;
            if are_neighbours && exceeds((next - value).abs(), step) {
                bad_rows.extend([row, next_row]);
            }
        }
        if let Some(faults) = faults.as_mut().filter(|_| !bad_rows.is_empty()) {
            faults.extend(throughout(table, variable, Flag::ProbablyBad));
            faults.extend(bad_rows.into_iter().map(|row| Fault { variable, row, flag: Flag::Bad }));
        }
    }
    faults
}

pub(super) fn stuck(table: &Table, kind: VehicleKind) -> Faults {
    if kind == VehicleKind::Glider && span_dbar(table)? < LEAST_STUCK_GLIDER_SPAN_DBAR {
        return None;
    }
    let mut faults = None;
    for Limits { variable, .. } in limits() {
        let mut values = usable(table, variable).map(|(_, value)| value);
        let (Some(first), Some(second)) = (values.next(), values.next()) else { continue };
        let faults: &mut Vec<_> = faults.get_or_insert_default();
        if first == second && values.all(|value| value == first) {
            faults.extend(throughout(table, variable, Flag::Bad));
        }
    }
    faults
}

fn span_dbar(table: &Table) -> Option<f64> {
    let pressures = || usable(table, &PRESSURE).map(|(_, dbar)| dbar);
    Some(pressures().reduce(f64::max)? - pressures().reduce(f64::min)?)
}

struct Parcel {
    row: usize,
    pressure_dbar: f64,
    water: Water,
}

pub(super) fn inversions(table: &Table) -> Faults {
    let ctd = Ctd::of(table)?;
    let is_pumped = is_pumped(table);
    let parcel = |row| {
        let sample = ctd.sample(row).filter(|_| ctd.worst_flag(row) != Flag::Bad)?;
        Some(Parcel { row, pressure_dbar: sample.pressure_dbar, water: sample.water()? })
    };
    let mut parcels = Vec::with_capacity(table.rows());
    parcels.extend((0..table.rows()).filter(|&row| is_pumped(row)).filter_map(parcel));
    let mut faults = Vec::new();
    for two in parcels.windows(2) {
        if excess_above_kg_m3(&two[0], &two[1]).is_some_and(|excess| excess >= INVERSION_KG_M3) {
            for variable in [&*TEMPERATURE, &*SALINITY] {
                faults.extend(two.iter().map(|it| Fault {
                    variable,
                    row: it.row,
                    flag: Flag::Bad,
                }));
            }
        }
    }
    (parcels.len() > 1).then_some(faults)
}

/// How much denser the upper one is, with both at the pressure between them.
fn excess_above_kg_m3(one: &Parcel, other: &Parcel) -> Option<f64> {
    let middle_dbar = f64::midpoint(one.pressure_dbar, other.pressure_dbar);
    let excess = one.water.density_kg_m3(middle_dbar)? - other.water.density_kg_m3(middle_dbar)?;
    Some(if one.pressure_dbar < other.pressure_dbar { excess } else { -excess })
}

/// Salinity from above where the pump stopped is doubtful already, and must not condemn the rest.
fn is_pumped(table: &Table) -> impl Fn(usize) -> bool {
    let pumped = table.column(&PUMPED);
    move |row| pumped.and_then(|column| column.value(row)) != Some(0.0)
}

/// By more than the noise of binary fractions.
pub(super) fn exceeds(size: f64, limit: f64) -> bool {
    size > limit && tidy(size) > limit
}
