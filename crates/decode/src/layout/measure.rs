//! Where a message ends among pieces that have no headers.

use super::Layout;
use super::extent::Extent;
use super::misfit::Reason;
use super::plan::{Action, Count, Field, Message, Repeat, Step};
use super::run::Run;
use crate::join::{Length, Measure};

impl Layout {
    /// Why its messages cannot be joined by [`Framing::Momsn`](crate::join::Framing::Momsn), in
    /// words. `None` if each shows where it starts and where it ends.
    pub fn why_not_joinable(&self) -> Option<String> {
        self.messages.iter().find_map(|message| {
            let lack = match () {
                () if !shows_its_end(&message.steps) => "shows where it ends",
                () if !message.steps.iter().any(is_check) => "tells its first piece from another",
                () => return None,
            };
            Some(format!("the message `{}` has no `equals` or checksum that {lack}", message.name))
        })
    }
}

fn is_check(step: &Step) -> bool {
    match &step.action {
        Action::Repeat(repeat) => repeat.steps.iter().any(is_check),
        Action::Literal(_) | Action::Check(_) | Action::Read(Field { equals: Some(_), .. }) => true,
        _ => false,
    }
}

fn shows_its_end(steps: &[Step]) -> bool {
    let takes_rest = |step: &Step| {
        matches!(
            step.action,
            Action::SkipRest(_) | Action::Repeat(Repeat { count: Count::Rest { .. }, .. })
        )
    };
    match steps.iter().position(takes_rest) {
        Some(place) => steps[place + 1..].iter().any(is_check),
        None => !ends_with_column(steps),
    }
}

fn ends_with_column(steps: &[Step]) -> bool {
    match steps {
        [.., Step { action: Action::Repeat(repeat), .. }] => ends_with_column(&repeat.steps),
        [.., last] => Extent::of(std::slice::from_ref(last)).is_none(),
        [] => false,
    }
}

fn length(message: &Message, prefix: &[u8]) -> Length {
    let mut run = Run::new(message, prefix);
    let Err(stop) = run.fit() else { return Length::Exactly(prefix.len()) };
    if !run.has_met_end && !matches!(stop.reason, Reason::EndsEarly { .. }) {
        return Length::NotAStart;
    }
    // A stated length marks a piece as a start, so it is given only where a marker vouches for that.
    let fixed = Extent::of(&message.steps).filter(|_| run.has_met_marker);
    let bytes = fixed.and_then(|extent| usize::try_from(extent.bytes()).ok());
    bytes.map_or(Length::NeedsMore, Length::Exactly)
}

impl Measure for Layout {
    fn length(&self, prefix: &[u8]) -> Length {
        let lengths = self.messages.iter().map(|message| length(message, prefix));
        let possible: Vec<Length> = lengths.filter(|it| *it != Length::NotAStart).collect();
        let whole = Length::Exactly(prefix.len());
        match possible[..] {
            [] => Length::NotAStart,
            [only] => only,
            _ if possible.contains(&whole) => whole,
            _ => Length::NeedsMore,
        }
    }

    fn proves_itself(&self, bytes: &[u8]) -> bool {
        let fitting = self.messages.iter().find(|message| Run::new(message, bytes).fit().is_ok());
        // Only markers may follow the checksum, since it must cover every value.
        let is_marker = |step: &&Step| matches!(step.action, Action::Literal(_));
        let last = fitting.and_then(|message| message.steps.iter().rfind(|step| !is_marker(step)));
        last.is_some_and(|step| matches!(step.action, Action::Check(_)))
    }

    fn proves_its_pieces(&self, bytes: &[u8]) -> bool {
        self.proves_itself(bytes)
    }
}
