//! A layout's messages in pieces.

use sbdshore_tests::{emails, hour, lines};

use super::{file, sessions, station, text_of};

const LONG: &str = "{equals='LONG'},{name='id',type='u8'},{name='a',type='u8',repeat=395}";

/// The `id` of each record that these sessions give, when they are imported one by one in `order`.
fn ids(fields: &str, framing: &str, pieces: Vec<Vec<u8>>, order: &[usize]) -> Vec<String> {
    let station = station(&text_of(fields), &format!("framing = '{framing}'\n"));
    let times = (0..).map(|place| hour(10) + chrono::TimeDelta::seconds(20 * place));
    let mail = emails(&sessions(times.zip(pieces)));
    order.iter().for_each(|&place| drop(station.import(&mail[place..=place])));
    lines(&file(&station), "REC")
        .iter()
        .map(|line| line.split(' ').nth(3).unwrap().to_owned())
        .collect()
}

fn long(id: u8) -> Vec<u8> {
    [&b"LONG"[..], &[id], &[id; 395]].concat()
}

fn cut(messages: &[Vec<u8>]) -> Vec<Vec<u8>> {
    messages.iter().flat_map(|message| message.chunks(340)).map(<[u8]>::to_vec).collect()
}

#[test]
fn pieces_with_no_header_join_by_the_layouts_own_length() {
    assert_eq!(ids(LONG, "momsn", cut(&[long(1), long(2)]), &[1, 2, 3, 0]), ["id=2", "id=1"]);
    // The end of one and the start of the next have the length of a message.
    assert_eq!(ids(LONG, "momsn", cut(&[long(1), long(2)]), &[1, 2]), [""; 0]);
    let counted = "{equals='N'},{name='id',type='u16'},{name='a',type='u8',repeat='id'}";
    let message = [&b"N\x90\x01"[..], &[7; 400]].concat();
    assert_eq!(
        ids(counted, "momsn", cut(&[message, b"N\x01\x00x".to_vec()]), &[0, 1, 2]),
        ["id=400", "id=1"]
    );
    let closed =
        "{equals='LONG'},{name='id',type='u8'},{name='a',type='u8',repeat='rest'},{equals='END'}";
    assert_eq!(
        ids(closed, "momsn", cut(&[[long(3), b"END".to_vec()].concat()]), &[0, 1]),
        ["id=3"]
    );
}

#[test]
fn parcels_join_under_any_layout() {
    let message = long(5);
    let parcels =
        message.chunks(335).zip(1..).map(|(body, place)| [&[0, 9, place, 2, 0], body].concat());
    assert_eq!(
        ids("{skip=4},{name='id',type='u8'},{skip='rest'}", "parcel", parcels.collect(), &[1, 0]),
        ["id=5"]
    );
}

#[test]
fn a_layout_that_hides_its_start_or_end_cannot_have_pieces_with_no_header() {
    for (fields, words) in [
        ("{equals='A'},{type='u8',repeat='rest'}", "shows where it ends"),
        ("{equals='A'},{type='number'}", "shows where it ends"),
        ("{type='u8',repeat=400}", "tells its first piece"),
    ] {
        station(&text_of(fields), "framing = 'momsn'\n")
            .run(&["check"])
            .failed_saying(&["m.toml, line 1", words]);
    }
}
