//! What each part of the language reads.

use sbdshore_archive::lines::layout::LayoutRecord;
use sbdshore_archive::{Position, Reader, Record};
use sbdshore_decode::layout::{BuiltIn, Layout};
use sbdshore_tests::{hour, time};

use super::{layout_of, text_of};

/// The records' lines without their tag, message or the session's time; or the misfit. Each line
/// must read back as its record.
#[track_caller]
fn read_with(layout: &Layout, payload: &[u8]) -> String {
    let reading = match layout.read(payload, hour(0)) {
        Ok(reading) => reading,
        Err(misfit) => return format!("{} at {} {}", misfit.field, misfit.offset, misfit.reason),
    };
    let lines = reading.records.into_iter().map(|record| {
        let record = Record::from(LayoutRecord::Values(record));
        let line = record.to_string();
        assert_eq!(Reader::new(line.as_bytes()).collect::<Vec<_>>(), [Ok(record)]);
        line.replace("REC m ", "").replace("2025-01-01T00:00:00Z", "").trim().to_owned()
    });
    lines.chain(reading.note).collect::<Vec<_>>().join(" | ")
}

#[track_caller]
fn read(fields: &str, payload: &[u8]) -> String {
    read_with(&layout_of(fields), payload)
}

#[test]
fn bits_come_from_the_top_or_the_bottom_and_never_share_a_byte_between_orders() {
    let fields = "{name='a',type='u3'},{name='b',type='i9'},{name='c',type='u4'}";
    assert_eq!(read(fields, &[0b1111_0101, 0b0110_1111]), "a=5 b=-2 c=6");
    let big = Layout::parse(&text_of(fields).replace("little", "big")).unwrap();
    assert_eq!(read_with(&big, &[0b1011_1111, 0b1110_0110]), "a=5 b=-2 c=6");
    let mixed = "{name='a',type='u4'},{name='b',type='u4',byte_order='big'},{name='c',type='u4'}";
    assert_eq!(read(mixed, &[0x21, 0x43, 0x65]), "a=1 b=4 c=5");
    assert_eq!(read("{name='a',type='u4'},{skip=1},{name='b',type='i1'}", &[1, 9, 1]), "a=1 b=-1");
    let wide = "{type='u4'},{name='a',type='u64'},{name='b',type='i64'}";
    let payload = [&[0xe0][..], &[0xff; 7], &[0x0f], &[0; 7], &[0x08]].concat();
    assert_eq!(read(wide, &payload), "a=18446744073709551614 b=-9223372036854775808");
}

#[test]
fn floats_and_what_is_missing() {
    let halves = [0x3c00, 0xc100, 0x0001, 0x7bff, 0x7c00, 0x7e00].map(u16::to_le_bytes).concat();
    assert_eq!(
        read("{name='a',type='f16',repeat=6}", &halves),
        "a=[1.0,-2.5,5.960464477539063e-8,65504.0,NaN,NaN]"
    );
    let geus = [0x6327, 0x92cc, 0x1ffe, 0x9fff].map(u16::to_le_bytes).concat();
    assert_eq!(read("{name='a',type='gfp2',repeat=4}", &geus), "a=[807.0,-4.812,NaN,NaN]");
    let floats = [-999.9, 0.5, f32::INFINITY].map(f32::to_le_bytes).concat();
    assert_eq!(read("{name='a',type='f32',repeat=3,missing=-999.9}", &floats), "a=[NaN,0.5,NaN]");
    assert_eq!(read("{name='a',type='f16',missing=9999}", &0x70e2_u16.to_le_bytes()), "a=NaN");
    assert_eq!(read("{name='a',type='f64'}", &0.1_f64.to_le_bytes()), "a=0.1");
    assert_eq!(read("{name='a',type='u64',missing=0xFFFF_FFFF_FFFF_FFFF}", &[0xff; 8]), "a=NaN");
    assert_eq!(
        read("{name='a',type='i8',repeat=3,missing=[-1,2],offset=1}", &[0xff, 2, 1]),
        "a=[NaN,NaN,2]"
    );
}

#[test]
fn scaling_is_as_exact_as_its_decimals() {
    assert_eq!(
        read("{name='a',type='u8',scale=0.1,offset=-25.5,repeat=2}", &[255, 243]),
        "a=[0.0,-1.2]"
    );
    assert_eq!(read("{name='a',type='u8',scale=3,divide=0.5,offset=1}", &[2]), "a=13.0");
    assert_eq!(read("{name='a',type='u8',scale=1e-20}", &[2]), "a=2e-20");
    let named = "{name='top',type='u8',divide=2,missing=0},{name='a',type='u8',scale='top',divide=4,offset=1}";
    assert_eq!(read(named, &[6, 2]), "top=3.0 a=2.5");
    assert_eq!(read(named, &[0, 2]), "top=NaN a=NaN");
}

#[test]
fn columns_end_at_a_separator_a_line_end_or_the_payloads() {
    let two = "{name='a',type='number'},{name='b',type='text'}";
    assert_eq!(
        read(two, b" -1.5e3 , a\x01 \"b\\ \r\n\0"),
        r#"a=-1500.0 b="a\x5cx01\x20\x22b\x5c""#
    );
    assert_eq!(read(two, b"nan\r\n\r\nnan"), r#"a=NaN b="nan""#);
    assert_eq!(read(two, b"-INF,"), "a=NaN b=NaN");
    assert_eq!(read(two, b"7\r\n"), "b at 3 is cut short: the payload ends at byte 3");
    assert_eq!(read(two, b"7,x,"), r#"a=7 b="x""#);
    assert_eq!(read(two, b"7x,"), r#"a at 0 is "7x", which is not a number"#);
    let three = "{name='a',type='number',repeat=3}";
    assert_eq!(read(three, b"1,"), "a at 2 is cut short: the payload ends at byte 2");
    let sized = "{name='a',type='number',bytes=4},{name='b',type='text',bytes=5}";
    assert_eq!(read(sized, b" 12\0a,b\0\0"), r#"a=12 b="a\x2cb""#);
    let other =
        Layout::parse(&(text_of(two).replace("byte_order = 'little'", "") + "separator = ';'"))
            .unwrap();
    assert_eq!(read_with(&other, b"1;a b"), r#"a=1 b="a\x20b""#);
}

#[test]
fn nmea_takes_two_columns() {
    let fields = "{name='a',type='nmea'},{name='b',type='nmea'}";
    assert_eq!(read(fields, b"5130.0,N,00515.0000,W"), "a=51.5 b=-5.25");
    assert_eq!(read(fields, b",,9999.99,E"), "a=NaN b=NaN");
    assert!(read(fields, b"5130.0,Q,,").starts_with(r#"a at 0 is "5130.0,Q""#));
}

#[test]
fn checksums_cover_every_earlier_byte() {
    for (kind, check) in [
        ("'sum8'", &[0xdd][..]),
        ("'xor8'", &[0x31]),
        ("'fletcher8'", &[0xdd, 0x15]),
        ("'crc16'", &[0xb1, 0x29]),
        ("'crc16',byte_order='big'", &[0x29, 0xb1]),
    ] {
        let fields = format!("{{name='a',type='number',bytes=9}},{{checksum={kind}}}");
        assert_eq!(read(&fields, &[b"123456789", check].concat()), "a=123456789");
        assert!(read(&fields, &[b"123456788", check].concat()).starts_with("(checksum) at 9 is"));
    }
    let each = "{repeat=2,fields=[{name='a',type='u8'},{checksum='sum8'}]}";
    assert_eq!(read(each, &[1, 1, 3, 5]), "a=1 | a=3");
    let twice = "{skip=4},{checksum='xor8'},{skip=4},{checksum='crc16'}";
    let payload = b"1234\x046789";
    let once = "{skip=9},{checksum='crc16'}";
    let fitting = |fields| {
        let layout = layout_of(fields);
        (0..=u16::MAX)
            .find(|crc| layout.read(&[&payload[..], &crc.to_le_bytes()].concat(), hour(0)).is_ok())
    };
    assert_eq!(fitting(twice).unwrap(), fitting(once).unwrap());
}

#[test]
fn each_pass_of_a_group_is_a_record_with_the_values_outside() {
    let fields = "{name='n',type='u8'},{repeat='n',fields=[{name='a',type='u8'},\
                  {repeat='a',fields=[{name='x',type='u4'},{name='y',type='u4'}]}]},\
                  {repeat='rest',fields=[{name='a',type='i8'}]},{name='z',type='u8'}";
    assert_eq!(
        read(fields, &[2, 2, 0x21, 0x43, 0, 0xff, 9]),
        "n=2 a=2 x=[1,3] y=[2,4] z=9 | n=2 a=0 x=[] y=[] z=9 | n=2 a=-1 z=9"
    );
    assert_eq!(read(fields, &[0, 9]), "n=0 z=9");
    let counted = "{name='n',type='i8',missing=9},{name='a',type='u8',repeat='n'}";
    assert_eq!(read(counted, &[0xff]), "a at 1 has -1 for its count");
    assert_eq!(read(counted, &[9]), "a at 1 has a missing count");
}

#[test]
fn the_rest_leaves_room_for_the_later_fields() {
    assert_eq!(read("{name='a',type='u12',repeat='rest'},{equals='E'}", b"\x01\x00E"), "a=[1]");
    assert_eq!(
        read("{name='a',type='u4',repeat='rest'},{name='b',type='u4'}", &[0x21]),
        "a=[1] b=2"
    );
    let turning =
        "{name='a',type='u4',repeat='rest'},{name='b',type='u4',byte_order='big',repeat=3}";
    assert_eq!(read(turning, &[0x21, 0x34, 0x50]), "a=[1,2] b=[3,4,5]");
    assert_eq!(
        read("{name='a',type='u16',repeat='rest'}", &[1, 0, 2]),
        "its end at 2 leaves 1 byte unread"
    );
    assert_eq!(read("{skip='rest'},{name='a',type='u8'}", &[1, 2, 3]), "a=3");
    assert_eq!(read("{name='a',type='number',repeat='rest'}", b"1,2,"), "a=[1,2,NaN]");
    assert_eq!(read("{name='a',type='number',repeat='rest'},{equals='*'}", b"1,2*"), "a=[1,2]");
    let rows = "{repeat='rest',fields=[{name='a',type='number'},{name='b',type='number'}]}";
    for payload in [&b"1,2\r\n3,4\r\n"[..], b"1,2,3,4,", b"1,2\n3,4"] {
        assert_eq!(read(rows, payload), "a=1 b=2 | a=3 b=4");
    }
    assert!(read(rows, b"1,2,3").starts_with("b at 5 is cut short"));
    let sized = "{repeat='rest',fields=[{name='n',type='u8'},{name='a',type='u8',repeat='n'}]},{equals='E'}";
    assert_eq!(read(sized, b"\x01\x07\x00E"), "n=1 a=[7] | n=0 a=[]");
}

#[test]
fn the_first_message_that_fits_wins_and_a_misfit_names_the_furthest() {
    let layout = Layout::parse(
        "byte_order='big'
         message=[{name='short',fields=[{name='a',type='u8',equals=1}]},
                  {name='long',fields=[{name='a',type='u16'},{equals='E'}]},
                  {name='late',fields=[{type='u24'},{type='u8',equals=7}]}]",
    )
    .unwrap();
    assert_eq!(read_with(&layout, &[1]), "REC short  a=1");
    assert_eq!(read_with(&layout, b"\x01\x02E"), "REC long  a=258");
    assert_eq!(read_with(&layout, &[]), "");
    assert_eq!(
        layout.read(b"\x01\x02FG", hour(0)).unwrap_err().to_string(),
        "no message fits; `late` read furthest: (u8) at byte 3 is 71, not 7"
    );
}

#[test]
fn a_time_is_counted_or_combined_and_the_sessions_stands_in() {
    let counted = "{name='time',type='number',divide=1000,epoch=2024-01-01}";
    assert_eq!(read(counted, b"61999"), "2024-01-01T00:01:01Z");
    assert_eq!(read(counted, b" "), "");
    let note = |payload: &[u8]| read(counted, payload);
    assert!(note(b"-9e11").contains("1995-06-25T08:00:00Z is before 2000"));
    assert_eq!(note(b"31708800000"), "2025-01-02T00:00:00Z");
    assert!(note(b"31708801000").contains("is over a day after the session"));
    assert!(note(b"1e300").contains("is impossible"));

    let parts = "{name='year',type='u8',offset=2000},{name='month',type='u8'},{name='day',type='u8',missing=0}";
    assert_eq!(read(parts, &[24, 2, 29]), "2024-02-29T00:00:00Z");
    assert_eq!(read(parts, &[24, 2, 0]), "");
    assert!(read(parts, &[23, 2, 29]).contains("2023-2-29 0:0:0 is impossible"));

    let columns = "{time_format='%d/%m/%y'},{repeat='rest',fields=[{time_format='%H%M%S'},{name='a',type='number'}]}";
    assert_eq!(read(columns, b"29/02/24,235959.99,1,,2"), "2024-02-29T23:59:59Z a=1 | a=2");
    assert_eq!(read(columns, b"29/02/24"), "2024-02-29T00:00:00Z");
    assert!(read(columns, b"29/2/24").contains("is not a time in that format"));
}

#[test]
fn a_fix_needs_a_place_on_the_earth_and_any_age() {
    let layout = layout_of(
        "{name='latitude',type='number'},{name='longitude',type='number'},{name='fix_age',type='number'}",
    );
    let fix = |payload: &str| {
        Position::of_record(&layout.read(payload.as_bytes(), hour(0)).unwrap().records[0])
    };
    let expected =
        Position { time: time("2024-12-31T23:59:00Z"), latitude_deg: 0.0, longitude_deg: -180.0 };
    assert_eq!(fix("0,-180,60"), Some(expected));
    assert_eq!(["0,0,0", "91,1,0", "1,181,0", ",1,0", "1,1,", "1,1,1e300"].map(fix), [None; 6]);
}

#[test]
fn the_digest_follows_what_a_layout_says_and_not_how() {
    let digest = |fields| layout_of(fields).digest();
    let first = digest("{name='a',type='u8',divide=100}");
    assert_eq!(first, digest("# a comment\n{ divide = 1e2, type = \"u8\", name = 'a' },"));
    assert_ne!(first, digest("{name='a',type='u8',divide=10}"));
    assert!(BuiltIn::ALL.iter().all(|layout| Layout::parse(layout.text).is_ok()));
    // Stores and archives keep it.
    assert_eq!(format!("{first:08x}"), "27c224f8");
}
