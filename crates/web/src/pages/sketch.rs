//! A small north-up drawing of a vehicle's last positions, the one expected, and the boat.

use maud::{Markup, html};
use sbdshore_archive::Position;
use sbdshore_observations::geo::Offset;
use sbdshore_station::format::distance;
use sbdshore_station::piloting::{Leg, Whereabouts};

/// In the drawing's own units.
const SIZE: [f64; 2] = [320.0, 220.0];
const MARGIN: f64 = 26.0;
const LEAST_SPAN_M: f64 = 200.0;
const LONGEST_SCALE_BAR: f64 = 90.0;

/// Turns positions into points of the drawing.
struct Projection {
    origin: Position,
    /// Of all that is drawn, from the origin.
    middle: Offset,
    units_per_m: f64,
}

impl Projection {
    /// Each of the `circles` is a place and a radius in metres.
    fn fitting(origin: Position, circles: &[(Position, f64)]) -> Self {
        let extent = |part: fn(Offset) -> f64| {
            circles.iter().fold([0.0_f64; 2], |[low, high], (place, radius_m)| {
                let at = part(Offset::between(&origin, place));
                [low.min(at - radius_m), high.max(at + radius_m)]
            })
        };
        let ([west, east], [south, north]) = (extent(|it| it.east_m), extent(|it| it.north_m));
        let fit = |size: f64, span_m: f64| (size - 2.0 * MARGIN) / span_m.max(LEAST_SPAN_M);
        Self {
            origin,
            middle: Offset { east_m: west.midpoint(east), north_m: south.midpoint(north) },
            units_per_m: fit(SIZE[0], east - west).min(fit(SIZE[1], north - south)),
        }
    }

    fn point(&self, place: &Position) -> [f64; 2] {
        let away = (Offset::between(&self.origin, place) - self.middle) * self.units_per_m;
        [SIZE[0] / 2.0 + away.east_m, SIZE[1] / 2.0 - away.north_m].map(f64::round)
    }

    fn line(&self, class: &str, places: &[Position]) -> Markup {
        let points = places.iter().map(|place| self.point(place)).map(|[x, y]| format!("{x},{y} "));
        html! { polyline class=(class) points=(String::from_iter(points)) {} }
    }

    fn circle(&self, class: &str, place: &Position, radius: f64) -> Markup {
        let [x, y] = self.point(place);
        html! { circle class=(class) cx=(x) cy=(y) r=(radius.round()) {} }
    }

    /// Of a round length.
    fn scale_bar(&self) -> Markup {
        let most_m = LONGEST_SCALE_BAR / self.units_per_m;
        let decade_m = 10_f64.powf(most_m.log10().floor());
        let lengths_m = [5.0, 2.0].map(|times| times * decade_m);
        let length_m = lengths_m.into_iter().find(|&it| it <= most_m).unwrap_or(decade_m);
        let (length, y) = ((length_m * self.units_per_m).round(), SIZE[1] - 6.0);
        html! {
            path.scale d={ "M6 " (y - 4.0) "v4h" (length) "v-4" } {}
            text x=(length + 11.0) y=(y) { (distance(length_m / 1000.0)) }
        }
    }
}

/// Nothing, for a vehicle that has no position.
pub(super) fn of(found: &Whereabouts, boat: Option<&Position>) -> Markup {
    let Some((_, last)) = found.last_known() else { return html! {} };
    // Those of its last surfacing. Its dives are kilometres long, and would dwarf its drift.
    let surfaced = found.fixes.iter().position(|it| matches!(it.step, Some((Leg::Dive, _))));
    let count = surfaced.map_or(found.fixes.len(), |at| at + 1);
    let fixes: Vec<Position> = found.fixes.iter().take(count).map(|it| it.fix).collect();
    let estimate = found.estimates.first();
    let expected = found.expected.as_ref().ok().map(|it| (it.place, it.radius_km * 1000.0));
    let points = fixes.iter().chain(estimate).chain(boat).map(|&place| (place, 0.0));
    let chart = Projection::fitting(last, &Vec::from_iter(points.chain(expected)));
    html! {
        svg viewBox={ "0 0 " (SIZE[0]) " " (SIZE[1]) } role="img" aria-label="Sketch of the positions" {
            @if let Some((place, radius_m)) = expected {
                (chart.circle("uncertainty", &place, radius_m * chart.units_per_m))
                (chart.line("drift", &[last, place]))
            }
            @if let Some(&boat) = boat {
                (chart.line("course", &[boat, expected.map_or(last, |(place, _)| place)]))
                (chart.circle("boat", &boat, 5.0))
            }
            (chart.line("track", &fixes))
            @for (age, fix) in fixes.iter().enumerate() { (chart.circle("fix", fix, if age == 0 { 5.0 } else { 2.0 })) }
            @if let Some(estimate) = estimate { (chart.circle("estimate", estimate, 5.0)) }
            @if let Some((place, _)) = expected { (chart.circle("expected", &place, 3.0)) }
            (chart.scale_bar())
            text x=(SIZE[0] - 28.0) y="16" { "N ↑" }
        }
        p.legend {
            @if !fixes.is_empty() { span.fix { "fix" } }
            @if estimate.is_some() { span.estimate { "network's estimate" } }
            @if expected.is_some() { span.expected { "expected" } }
            @if boat.is_some() { span.boat { "boat" } }
        }
    }
}
