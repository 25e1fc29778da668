/// What the user should know of a result.
pub type Notes = Vec<String>;

/// No one reads more, and a long archive could have one for each dive.
const MOST_NOTES: usize = 5000;

/// Adds a note about one dive or drop, unless there are too many.
pub(crate) fn add_of_dive(notes: &mut Notes, note: String) {
    if notes.len() < MOST_NOTES {
        notes.push(note);
        return;
    }
    let last = format!("only the first {MOST_NOTES} warnings are shown; export a part to see more");
    if !notes[MOST_NOTES..].contains(&last) {
        notes.push(last);
    }
}
