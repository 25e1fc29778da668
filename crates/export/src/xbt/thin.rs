//! Thins a profile to its significant points, by Douglas and Peucker's method.

use super::Point;

/// As fine as JJVV and Sage files can tell.
const TOLERANCE_DEGC: f64 = 0.1;

/// Straight lines between the points that are kept stay within the tolerance of all the others.
pub(super) fn thin(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    // A stack and not recursion, since a file may hold any number of samples.
    let mut stretches = vec![points];
    while let Some(stretch) = stretches.pop() {
        let [top, between @ .., bottom] = stretch else { continue };
        let slope =
            (bottom.temperature_degc - top.temperature_degc) / (bottom.depth_m - top.depth_m);
        let error = |at: &Point| {
            (at.temperature_degc - top.temperature_degc - slope * (at.depth_m - top.depth_m)).abs()
        };
        match between.iter().map(error).zip(1..).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((error, worst)) if error > TOLERANCE_DEGC => {
                stretches.extend([&stretch[worst..], &stretch[..=worst]]);
            }
            _ => kept.push(*bottom),
        }
    }
    kept
}
