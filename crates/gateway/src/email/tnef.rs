//! `winmail.dat`, in which Outlook packs a body and attachments (Microsoft's MS-OXTNEF).
//!
//! Only names, attachments, plain and HTML bodies and attached emails are read. Each of these is an
//! attribute of its own, or a MAPI property within one.

const SIGNATURE: [u8; 4] = [0x78, 0x9f, 0x3e, 0x22];

const SUBJECT: u16 = 0x8004;
const BODY: u16 = 0x800c;
const ATTACHMENT_DATA: u16 = 0x800f;
const ATTACHMENT_TITLE: u16 = 0x8010;
const ATTACHMENT_START: u16 = 0x9002;
const MESSAGE_PROPERTIES: u16 = 0x9003;
const ATTACHMENT_PROPERTIES: u16 = 0x9005;

const PROPERTY_SUBJECT: u16 = 0x0037;
const PROPERTY_BODY: u16 = 0x1000;
const PROPERTY_HTML: u16 = 0x1013;
const PROPERTY_DATA: u16 = 0x3701;
const PROPERTY_LONG_NAME: u16 = 0x3707;

const TYPE_OBJECT: u16 = 0x0d;
const TYPE_UTF16: u16 = 0x1f;
const MULTIPLE: u16 = 0x1000;
const GUID_BYTES: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Unpacked<'a> {
    pub(super) subject: String,
    pub(super) plain: String,
    pub(super) html: String,
    pub(super) files: Vec<File<'a>>,
    /// Whether something was cut short or failed its checksum. What precedes it is unpacked.
    pub(super) is_broken: bool,
}

/// An attached email is a file that is itself a `winmail.dat`.
#[derive(Debug, Default)]
pub(super) struct File<'a> {
    pub(super) name: String,
    pub(super) bytes: &'a [u8],
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(&SIGNATURE)
}

pub(super) fn unpack(bytes: &[u8]) -> Unpacked<'_> {
    // A key of two bytes follows the signature.
    let mut reader = Reader(bytes.get(SIGNATURE.len() + 2..).unwrap_or_default());
    let mut unpacked = Unpacked::default();
    // Some writers end with a line break.
    while !reader.0.trim_ascii_start().is_empty() {
        let Some((id, data)) = reader.attribute() else {
            unpacked.is_broken = true;
            break;
        };
        unpacked.add_attribute(id, data);
    }
    unpacked
}

impl<'a> Unpacked<'a> {
    fn add_attribute(&mut self, id: u16, data: &'a [u8]) {
        match (id, self.files.last_mut()) {
            (SUBJECT, _) => self.subject = text(data, false),
            (BODY, _) => self.plain = text(data, false),
            (ATTACHMENT_START, _) => self.files.push(File::default()),
            (ATTACHMENT_TITLE, Some(file)) => file.name = text(data, false),
            (ATTACHMENT_DATA, Some(file)) => file.bytes = data,
            (MESSAGE_PROPERTIES | ATTACHMENT_PROPERTIES, _) => {
                let mut reader = Reader(data);
                let count = reader.length().unwrap_or(0);
                let properties = (0..count).map_while(|_| reader.property());
                properties.for_each(|property| self.add_property(&property));
            }
            _ => {}
        }
    }

    fn add_property(&mut self, property: &Property<'a>) {
        let Property { id, kind, value } = *property;
        let as_text = || text(value, kind == TYPE_UTF16);
        match (id, self.files.last_mut()) {
            (PROPERTY_SUBJECT, None) => self.subject = as_text(),
            (PROPERTY_BODY, None) => self.plain = as_text(),
            (PROPERTY_HTML, None) => self.html = as_text(),
            (PROPERTY_LONG_NAME, Some(file)) => file.name = as_text(),
            (PROPERTY_DATA, Some(file)) if kind == TYPE_OBJECT => {
                file.bytes = value.get(GUID_BYTES..).unwrap_or_default();
            }
            (PROPERTY_DATA, Some(file)) => file.bytes = value,
            _ => {}
        }
    }
}

fn text(bytes: &[u8], is_utf16: bool) -> String {
    let text = if is_utf16 {
        super::mime::in_charset(bytes, Some("utf-16le"))
    } else {
        String::from_utf8_lossy(bytes).into_owned()
    };
    text.trim_end_matches('\0').to_owned()
}

#[derive(Clone, Copy)]
struct Property<'a> {
    id: u16,
    kind: u16,
    /// The last, if it has several.
    value: &'a [u8],
}

/// Numbers are little-endian.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn word(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(self.take(2)?.try_into().ok()?))
    }

    fn length(&mut self) -> Option<usize> {
        u32::from_le_bytes(self.take(4)?.try_into().ok()?).try_into().ok()
    }

    /// A length, and so many bytes, padded to a multiple of four.
    fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.length()?;
        self.take(length.checked_next_multiple_of(4)?)?.get(..length)
    }

    fn attribute(&mut self) -> Option<(u16, &'a [u8])> {
        let _level = self.take(1)?;
        let id = self.word()?;
        let _kind = self.word()?;
        let length = self.length()?;
        let data = self.take(length)?;
        let checksum = self.word()?;
        let sum = data.iter().fold(0u16, |sum, &byte| sum.wrapping_add(byte.into()));
        // Outlook itself gets the sums of some other attributes wrong.
        (sum == checksum || id != ATTACHMENT_DATA).then_some((id, data))
    }

    fn property(&mut self) -> Option<Property<'a>> {
        let kind = self.word()?;
        let id = self.word()?;
        if id >= 0x8000 {
            // It is known by a GUID, and by a number or a name.
            self.take(GUID_BYTES)?;
            let has_name = self.length()? == 1;
            if has_name { self.counted() } else { self.take(4) }?;
        }
        let fixed_size = match kind & !MULTIPLE {
            0x01..=0x04 | 0x0a | 0x0b => Some(4),
            0x05..=0x07 | 0x14 | 0x40 => Some(8),
            0x48 => Some(GUID_BYTES),
            TYPE_OBJECT | 0x1e | TYPE_UTF16 | 0x102 => None,
            _ => return None,
        };
        let count = if fixed_size.is_none() || kind & MULTIPLE != 0 { self.length()? } else { 1 };
        let mut value: &[u8] = &[];
        for _ in 0..count {
            value = match fixed_size {
                Some(size) => self.take(size)?,
                None => self.counted()?,
            };
        }
        Some(Property { id, kind, value })
    }
}
