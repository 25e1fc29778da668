//! The records of a device that has a layout, as a table for each of its messages.

/// All the records of one message.
#[derive(Debug, Clone, PartialEq)]
pub struct MessageTable {
    /// Its name for `export --table`.
    pub name: String,
    pub rows: usize,
    /// In the order of their first coming.
    pub fields: Vec<MessageField>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct MessageField {
    pub name: String,
    /// The layout's label, which is the user's text.
    pub unit: Option<String>,
    /// Whether any of its values is text.
    pub is_text: bool,
    /// The length of its longest list, if it has any.
    pub longest_list: Option<usize>,
}

impl MessageField {
    /// Makes room for the values of `other`, which has the same name.
    pub fn widen(&mut self, other: &Self) {
        self.is_text |= other.is_text;
        self.longest_list = self.longest_list.max(other.longest_list);
    }
}
