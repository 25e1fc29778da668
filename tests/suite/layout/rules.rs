//! A bad layout for each rule of the language.

use sbdshore_decode::layout::Layout;
use sbdshore_tests::Station;

use super::{mission, station, text_of};

/// Fields whose last line is at fault, and words of the fault and of the fix.
const BAD_FIELDS: &[(&str, &str, &str)] = &[
    ("{name='a',type='u8',scal=2}", "unknown key `scal`", "did you mean `scale`?"),
    ("{name='a',type='uint16_t'}", "unknown type `uint16_t`", "did you mean `u16`?"),
    ("{name='a',type='u0'}", "unknown type", "`u1` to `u64`"),
    ("{name='a',type='i65'}", "unknown type", "`i1` to `i64`"),
    ("{name='a',type=8}", "`type` is not text", "in quotes"),
    ("{name='a'}", "has no `type`", "add one"),
    ("{equals=5}", "has no `type`", "add one"),
    ("{name='air temp',type='u8'}", "`name` is `air temp`", "letters"),
    ("{name='',type='u8'}", "`name` is ``", "letters"),
    ("{type='u8',byte_order='litle'}", "`byte_order` is `litle`", "did you mean `little`?"),
    ("{type='u8',bytes=2}", "`bytes` does not suit the type `u8`", "remove it"),
    ("{type='nmea',bytes=2}", "`bytes` does not suit", "remove it"),
    ("{type='text',scale=2}", "`scale` does not suit", "remove it"),
    ("{type='text',missing=2}", "`missing` does not suit", "remove it"),
    ("{type='number',byte_order='big'}", "`byte_order` does not suit", "remove it"),
    ("{type='f32',equals=2}", "`equals` does not suit", "remove it"),
    ("{name='a',equals='G'}", "`name` does not suit a literal", "remove it"),
    ("{skip=1,type='u8'}", "`type` does not suit `skip`", "remove it"),
    ("{checksum='sum8',name='a'}", "`name` does not suit", "remove it"),
    ("{time_format='%Y%m%d',repeat=2}", "`repeat` does not suit", "remove it"),
    ("{name='a',repeat=2,fields=[{skip=1}]}", "`name` does not suit a group", "remove it"),
    ("{fields=[{skip=1}]}", "has no `repeat`", "add one"),
    ("{type='u8',equals='G'}", "is text beside a `type`", "write a number"),
    ("{type='u8',equals=256}", "cannot hold", "from 0 to 255"),
    ("{type='u8',equals=1.5}", "is not an integer", "the raw one"),
    ("{type='i16',missing=0xffff}", "cannot hold", "from -32768 to 32767"),
    ("{type='f32',missing='none'}", "is not a number", "without quotes"),
    ("{type='u8',offset='a'}", "`offset` is not a number", "without quotes"),
    ("{type='u8',scale=nan}", "`scale` is not a number", "such as 0.1"),
    ("{type='u8',unit=\"a\\nb\"}", "is not a short label", "m/s"),
    ("{checksum='crc32'}", "is unknown", "`crc16`"),
    // Empty lists and literals, and zero sizes and divisors.
    ("{equals=''}", "is empty", "write the bytes"),
    ("{type='u8',missing=[]}", "is an empty list", "write the raw numbers"),
    ("{repeat=2,fields=[]}", "is an empty list", "fields = [{"),
    ("{repeat=2,fields=[1]}", "not a table", "fields = [{"),
    ("{skip=0}", "`skip` is 0", "from 1"),
    ("{skip='all'}", "is not a whole number", "\"rest\""),
    ("{type='text',bytes=0}", "`bytes` is 0", "from 1"),
    ("{type='u8',repeat=0}", "`repeat` is 0", "from 1"),
    ("{type='u8',repeat=-1}", "`repeat` is -1", "from 1"),
    ("{type='u8',divide=0.0}", "`divide` is 0", "remove it"),
    // Names.
    (
        "{name='a',type='u8'},\n{name='a',type='u8'}",
        "twice in one record, here and on line 5",
        "rename",
    ),
    ("{name='a',type='u8'},\n{repeat=2,fields=[{name='a',type='u8'}]}", "twice", "rename"),
    ("{repeat=2,fields=[{name='a',type='u8'}]},\n{name='a',type='u8'}", "twice", "rename"),
    ("{name='latitude',type='i32',repeat=2}", "cannot be a list", "rename it"),
    (
        "{repeat=2,fields=[{repeat=2,fields=[\n{name='battery',type='u8'}]}]}",
        "cannot be a list",
        "rename it",
    ),
    ("{name='time',type='text'}", "cannot be text", "`time_format`"),
    // References.
    (
        "{name='gain',type='u8'},\n{type='u8',scale='gian'}",
        "not an earlier field",
        "did you mean `gain`?",
    ),
    ("{type='u8',repeat='n'},{name='n',type='u8'}", "not an earlier field", "name an earlier"),
    ("{name='a',type='u8',scale='a'}", "not an earlier field", "name an earlier"),
    ("{type='u8',scale='0.1'}", "not an earlier field", "without quotes"),
    ("{name='n',type='u8',repeat=2},\n{type='u8',scale='n'}", "is a list", "name an earlier"),
    (
        "{repeat=2,fields=[{repeat=2,fields=[{name='n',type='u8'},\n{type='u8',scale='n'}]}]}",
        "is a list",
        "name an earlier",
    ),
    ("{name='n',type='text'},\n{type='u8',scale='n'}", "is text", "name an earlier"),
    (
        "{repeat=2,fields=[{name='n',type='u8'}]},\n{type='u8',repeat='n'}",
        "another group",
        "name an earlier",
    ),
    ("{name='n',type='f32'},\n{type='u8',repeat='n'}", "not an integer", "such as `u8`"),
    // Repeats.
    (
        "{repeat=2,fields=[{repeat=2,fields=[\n{type='u8',repeat=2}]}]}",
        "inside two others",
        "two deep",
    ),
    (
        "{repeat=2,fields=[\n{type='u8',repeat='rest'}]}",
        "\"rest\" inside a group",
        "give it a number",
    ),
    ("{repeat=2,fields=[\n{skip='rest'}]}", "\"rest\" inside a group", "give it a number"),
    (
        "{type='u8',repeat='rest'},\n{type='text'}",
        "no fixed size, and follows the \"rest\" of line 5",
        "`bytes`",
    ),
    ("{type='u8',repeat='rest'},\n{skip='rest'}", "no fixed size", "move it"),
    (
        "{name='n',type='u8'},{skip='rest'},\n{type='u8',repeat='n'}",
        "no fixed size",
        "a fixed count",
    ),
    // Times.
    (
        "{name='time',type='u32'},\n{name='hour',type='u8'}",
        "stands beside the `time`",
        "rename one",
    ),
    (
        "{time_format='%Y%m%d'},\n{repeat=2,fields=[{name='time',type='u32'}]}",
        "stands beside the `year`",
        "rename one",
    ),
    ("{name='day',type='u8'},\n{time_format='%Y%m%d'}", "`day` is twice", "remove one"),
    ("{time_format='%H%M'}", "has no `year`", "give the whole date"),
    ("{repeat=2,fields=[{time_format='%y%m'}]}", "has no `day`", "give the whole date"),
    ("{time_format='%Y%j'}", "has `%j`", "use %Y"),
    ("{time_format=''}", "holds no part", "use %Y"),
    ("{time_format='%Y%m%d,%H'}", "spans columns", "for each column"),
    (
        "{repeat=2,fields=[{repeat=2,fields=[{time_format='%Y%m%d'}]}]}",
        "cannot be a list",
        "outermost group",
    ),
    ("{name='a',type='u32',epoch=2000-01-01}", "suits only the field `time`", "remove it"),
    ("{name='time',type='u32',epoch=2000}", "is not a date", "2000-01-01"),
    // TOML's own.
    ("{name='a' type='u8'}", "", "missing comma"),
    ("{name=“a”,type='u8'}", "", "straight quotes"),
    ("{type='u8',type='u8'}", "duplicate", "each key once"),
];

/// Whole files, with the line at fault.
const BAD_FILES: &[(&str, usize, &str, &str)] = &[
    ("", 1, "there is no message", "[[message]]"),
    ("\nmessage=[]", 2, "is an empty list", "[[message]]"),
    ("\n[message]\nname='m'", 2, "is not a list", "[[message]]"),
    ("\n[[messages]]", 2, "unknown key `messages`", "did you mean `message`?"),
    ("\nbyte_order='network'", 2, "is `network`", "`big`"),
    ("\n[[message]]\nfields=[{skip=1}]", 2, "has no `name`", "add name"),
    ("\n[[message]]\nname='m'", 2, "has no `fields`", "add fields"),
    ("[[message]]\nname='a b'\nfields=[{skip=1}]", 2, "`name` is `a b`", "letters"),
    ("[[message]]\nname='m'\nfields=[]", 3, "is an empty list", "fields = [{"),
    ("[[message]]\nname='m'\nseperator=';'", 3, "unknown key", "did you mean `separator`?"),
    ("[[message]]\nname='m'\nbyte_order='big'", 3, "does not suit a message", "move it above"),
    (
        "[[message]]\nname='m'\nseparator=';;'\nfields=[{skip=1}]",
        3,
        "not one ASCII character",
        "such as",
    ),
    (
        "[[message]]\nname='m'\nfields=[{type='u8'}]",
        3,
        "needs a `byte_order`",
        "start the file with",
    ),
    (
        "[[message]]\nname='m'\nfields=[{checksum='crc16'}]",
        3,
        "needs a `byte_order`",
        "start the file with",
    ),
];

#[test]
fn each_breach_names_its_file_line_and_fix() {
    let of_fields = BAD_FIELDS
        .iter()
        .map(|&(fields, fault, fix)| (text_of(fields), 4 + fields.lines().count(), fault, fix));
    let of_files =
        BAD_FILES.iter().map(|&(text, line, fault, fix)| (text.to_owned(), line, fault, fix));
    let station = Station::new(&mission("../buoy.toml"));
    for (text, line, fault, fix) in of_fields.chain(of_files) {
        let error = Layout::parse(&text).expect_err(&text);
        assert!(
            error.line == line && error.fault.contains(fault) && error.fix.contains(fix),
            "{text}\n{error}"
        );
        station.write("buoy.toml", &text);
        let told =
            sbdshore_station::config::Config::load(&station.path("station.toml")).unwrap_err();
        assert!(told.to_string().ends_with(&format!("buoy.toml, {error}")), "{told}");
    }
}

#[test]
fn a_layout_past_a_limit_is_refused() {
    let fault = |fields: String| Layout::parse(&text_of(&fields)).unwrap_err().fault;
    assert!(fault("{skip=1},".repeat(2001)).contains("over 2000 entries"));
    assert!(fault("#".repeat(Layout::MAX_BYTES)).contains("limit of 256 KiB"));
}

#[test]
fn a_vehicle_has_a_layout_exactly_if_its_platform_is_that() {
    let station = station(super::BUOY, "");
    for (old, new, words) in [
        ("layout = 'buoy.toml'", "", "needs a `layout`"),
        ("'layout'", "'raw'", "takes no `layout`"),
        ("buoy.toml", "buoy", "no built-in layout `buoy`"),
        ("buoy.toml", "other.toml", "line 4: there is no layout"),
    ] {
        station.write("missions/m.toml", mission("buoy.toml").replace(old, new));
        station.run(&["check"]).failed_saying(&["m.toml, line", words]);
    }
}
