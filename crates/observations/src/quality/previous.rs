//! Tests 16 and 18: whether a profile is too unlike the one before, or too like it.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::levels::exceeds;
use super::{Faults, Flag, throughout, usable, usable_value};
use crate::platform::VehicleKind;
use crate::variable::{PRESSURE, SALINITY, TEMPERATURE};
use crate::{Table, Variable, tidy};

/// Above this, a glider's next dive may truly be much warmer, or just the same.
const LEAST_GLIDER_BOTTOM_DBAR: f64 = 500.0;
const BOTTOM_LAYER_DBAR: f64 = 100.0;
const SLAB_DBAR: f64 = 50.0;
/// Deeper than the sea, so that a wild pressure takes no memory.
const MOST_SLABS: usize = 240;
const FROZEN_GREATEST_DIFFERENCE: f64 = 0.3;
const FROZEN_LEAST_DIFFERENCE: f64 = 0.001;

struct Limits {
    variable: &'static Variable,
    drift: f64,
    frozen_mean_difference: f64,
}

fn limits() -> [Limits; 2] {
    [
        Limits { variable: &TEMPERATURE, drift: 1.0, frozen_mean_difference: 0.002 },
        Limits { variable: &SALINITY, drift: 0.5, frozen_mean_difference: 0.004 },
    ]
}

/// What is kept of earlier main profiles, for temperature and for salinity.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Profiles {
    last_good_bottoms: [Option<Bottom>; 2],
    last_bottoms: [Option<Bottom>; 2],
    last_slabs: Option<Rc<[Slabs; 2]>>,
    /// Until a bottom is like the one before it, which makes a glider's good whatever came earlier.
    is_last_good_unknown: [bool; 2],
    are_last_slabs_unknown: bool,
    /// Whether a test has needed what is unknown.
    pub(super) has_guessed: bool,
}

impl Profiles {
    pub(super) fn of_unknown_past() -> Self {
        Self { is_last_good_unknown: [true; 2], are_last_slabs_unknown: true, ..Self::default() }
    }

    pub(super) fn drift(&mut self, table: &Table, kind: VehicleKind) -> Faults {
        let mut faults = None;
        for (place, Limits { variable, drift, .. }) in limits().into_iter().enumerate() {
            let bottom = Bottom::of(table, variable).filter(|it| is_deep_enough(it.dbar, kind));
            let Some(bottom) = bottom else { continue };
            let last = self.last_bottoms[place].replace(bottom);
            // A glider crosses fronts, so a change that lasts is taken for the sea's.
            let last = last.filter(|_| kind == VehicleKind::Glider);
            let earlier = self.last_good_bottoms[place].into_iter().chain(last);
            let change = earlier.filter_map(|it| bottom.change_from(it)).reduce(f64::min);
            let fails = change.is_some_and(|change| exceeds(change, drift));
            if change.is_some() {
                let all = throughout(table, variable, Flag::ProbablyBad).filter(|_| fails);
                faults.get_or_insert_with(Vec::new).extend(all);
            }
            self.is_last_good_unknown[place] &= change.is_none() || fails;
            if self.is_last_good_unknown[place] {
                self.has_guessed = true;
            } else if !fails {
                self.last_good_bottoms[place] = Some(bottom);
            }
        }
        faults
    }

    pub(super) fn frozen(&mut self, table: &Table, kind: VehicleKind) -> Faults {
        let bottom_dbar = usable(table, &PRESSURE).map(|(_, dbar)| dbar).reduce(f64::max)?;
        if !is_deep_enough(bottom_dbar, kind) {
            return None;
        }
        let slabs = Rc::new(limits().map(|limits| Slabs::of(table, limits.variable)));
        self.has_guessed |= std::mem::take(&mut self.are_last_slabs_unknown);
        let last = self.last_slabs.replace(slabs.clone())?;
        let mut is_frozen = true;
        for (place, limits) in limits().iter().enumerate() {
            is_frozen &= slabs[place].repeat(&last[place], limits.frozen_mean_difference)?;
        }
        let all = limits().into_iter().flat_map(|it| throughout(table, it.variable, Flag::Bad));
        Some(if is_frozen { all.collect() } else { Vec::new() })
    }
}

fn is_deep_enough(bottom_dbar: f64, kind: VehicleKind) -> bool {
    kind != VehicleKind::Glider || bottom_dbar >= LEAST_GLIDER_BOTTOM_DBAR
}

/// The pressure and the value of each level that has both.
fn levels<'t>(
    table: &'t Table,
    variable: &'static Variable,
) -> impl Iterator<Item = (f64, f64)> + 't {
    let pressure = table.column(&PRESSURE);
    usable(table, variable).filter_map(move |(row, it)| Some((usable_value(pressure?, row)?, it)))
}

#[derive(Debug, Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn with(self, value: f64) -> Self {
        Self { sum: self.sum + value, count: self.count + 1 }
    }

    fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// A profile's deepest layer.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Bottom {
    dbar: f64,
    mean: f64,
}

impl Bottom {
    fn of(table: &Table, variable: &'static Variable) -> Option<Self> {
        let dbar = levels(table, variable).map(|(dbar, _)| dbar).reduce(f64::max)?;
        let layer = levels(table, variable).filter(|level| level.0 >= dbar - BOTTOM_LAYER_DBAR);
        let mean = layer.map(|(_, value)| value).fold(Mean::default(), Mean::with).value()?;
        Some(Self { dbar, mean })
    }

    /// `None` if they ended so far apart that their water is not the same.
    fn change_from(self, earlier: Self) -> Option<f64> {
        let reach_dbar = BOTTOM_LAYER_DBAR.min(self.dbar / 10.0);
        ((self.dbar - earlier.dbar).abs() <= reach_dbar).then(|| (self.mean - earlier.mean).abs())
    }
}

/// A variable's mean in each slab, from the surface down.
#[derive(Debug, Serialize, Deserialize)]
struct Slabs(Box<[Option<f64>]>);

impl Slabs {
    fn of(table: &Table, variable: &'static Variable) -> Self {
        let mut means = Vec::new();
        for (dbar, value) in levels(table, variable) {
            let slab = ((dbar / SLAB_DBAR) as usize).min(MOST_SLABS);
            if slab >= means.len() {
                means.resize(slab + 1, Mean::default());
            }
            means[slab] = means[slab].with(value);
        }
        Self(means.into_iter().map(Mean::value).collect())
    }

    /// `None` if they have no slab in common.
    fn repeat(&self, earlier: &Self, mean_limit: f64) -> Option<bool> {
        let pairs = self.0.iter().zip(&earlier.0);
        let differences = pairs.filter_map(|(&one, &other)| Some(tidy((one? - other?).abs())));
        let mean = differences.clone().fold(Mean::default(), Mean::with).value()?;
        Some(
            tidy(mean) < mean_limit
                && differences.clone().all(|it| it < FROZEN_GREATEST_DIFFERENCE)
                && differences.clone().any(|it| it < FROZEN_LEAST_DIFFERENCE),
        )
    }
}
