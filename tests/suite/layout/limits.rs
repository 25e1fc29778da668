//! No layout and no payload makes much more than the payload's size.

use proptest::prelude::*;
use sbdshore_archive::{Codec, Platform, Reader, Settings};
use sbdshore_decode::layout::Layout;
use sbdshore_tests::{Station, hour, seeded};

use super::{layout_of, text_of};

#[test]
fn counts_that_the_payload_cannot_hold_cost_nothing() {
    let station = Station::empty();
    let count = "{name='n',type='u64'},{name='zero',type='u8'}";
    let huge = [&[0xff; 8][..], &[0]].concat();
    let long = vec![0; 60_000];
    for (fields, payload, words) in [
        (format!("{count},{{name='a',type='u8',repeat='n'}}"), &huge, "is cut short"),
        ("{name='a',type='u1',repeat=9223372036854775807}".to_owned(), &huge, "is cut short"),
        ("{skip=9223372036854775807},{type='text',bytes=9223372036854775807}".to_owned(), &huge, "is cut short"),
        ("{type='u1',repeat='rest'},{repeat=9223372036854775807,fields=[{type='u63',repeat=9223372036854775807}]}".to_owned(), &huge, "is cut short"),
        // Passes that read nothing, and a long list that each record would copy.
        (format!("{count},{{repeat='n',fields=[{{name='a',type='u8',repeat='zero'}}]}}"), &huge, "limit of 100576 values"),
        ("{name='a',type='u8',repeat=30000},{repeat='rest',fields=[{name='b',type='u8'}]}".to_owned(), &long, "pass the limit"),
    ] {
        station.write("l.toml", text_of(&fields));
        station.write("payload", payload);
        station.run_capped(&["decode", "--layout=l.toml", "payload"]).failed_saying(&[words]);
    }
}

#[test]
fn a_checksum_in_each_pass_does_not_read_the_payload_again() {
    let layout = layout_of("{repeat='rest',fields=[{checksum='xor8'}]}");
    assert_eq!(layout.read(&[0; 200_000], hour(0)).unwrap().records.len(), 200_000);
}

/// An entry that is often sound, with `depth` more levels of groups in it at most.
fn entry(depth: u32) -> BoxedStrategy<String> {
    let field = "\\{name='(n|a|b|c|d|e|f|time|latitude)',type='([ui](1|3|8|13|64)|f16|f32|gfp2|text|number|nmea)'\
                 (,repeat=(2|'n'|'rest'))?(,byte_order='big'|,scale='n'|,divide=0\\.3|,missing=0){0,1}\\}";
    let other = "\\{(skip=1|skip='rest'|equals='0'|checksum='xor8'|time_format='%y%m%d')\\}";
    let single = prop_oneof![6 => field, 1 => other];
    if depth == 0 {
        return single.boxed();
    }
    let group = ("2|'n'|'rest'", prop::collection::vec(entry(depth - 1), 1..3))
        .prop_map(|(count, fields)| format!("{{repeat={count},fields=[{}]}}", fields.join(",")));
    prop_oneof![3 => single, 1 => group].boxed()
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_layout_and_payload_give_lines_that_read_back(
        fields in prop::collection::vec(entry(2), 1..4),
        bytes in prop::collection::vec(prop_oneof![any::<u8>(), 0..3_u8, b','..=b'3'], 24),
    ) {
        let Ok(layout) = Layout::parse(&text_of(&fields.join(","))) else { return Ok(()) };
        let mut settings = Settings::default();
        settings.layout = Some(layout.clone());
        for payload in (1..=bytes.len()).map(|length| &bytes[..length]) {
            let decoded = Codec::new(Platform::Layout, &settings).decode(payload, hour(0), None).unwrap();
            let text: String = decoded.records.iter().map(ToString::to_string).collect();
            let again: Vec<_> = Reader::new(text.as_bytes()).map(Result::unwrap).collect();
            prop_assert_eq!(&again, &decoded.records);
            prop_assert_eq!(layout.explain(payload).contains("`m` fits"), decoded.refusal.is_none());
        }
    }
}
