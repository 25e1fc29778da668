//! What each fuzz target does with its input. A panic, an overflow or a broken assertion is a fault.

use std::io::Cursor;
use std::path::PathBuf;

use chrono::{DateTime, TimeDelta, Utc};
use sbdshore_archive::{Codec, Context, Cycle, Platform, Reader, Record, Settings};
use sbdshore_decode::join::{Framing, Joined, Joiner, Measure, Piece};
use sbdshore_decode::layout::Layout;
use sbdshore_decode::{pd0, xbt};
use sbdshore_export::{EXPORTERS, Request, Source};
use sbdshore_gateway::{Receipt, ReceiptKind, Route, VendorKey, files};
use sbdshore_observations::Dives;
use sbdshore_sim::frame::frame;

fn time() -> DateTime<Utc> {
    DateTime::UNIX_EPOCH + TimeDelta::days(20_000)
}

fn scratch(name: &str, bytes: &[u8]) -> PathBuf {
    let path =
        std::env::temp_dir().join(format!("sbdshore-fuzz-{}", std::process::id())).join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, bytes).unwrap();
    path
}

/// Whatever is decoded must make clean lines, which read back as the same lines.
fn check_lines(records: &[Record]) {
    let text: String = records.iter().map(Record::to_string).collect();
    assert!(
        text.split_terminator("\r\n")
            .all(|line| !line.is_empty() && line.bytes().all(|byte| (0x20..0x7f).contains(&byte))),
        "{text}"
    );
    let again: String =
        Reader::new(text.as_bytes()).map(|record| record.unwrap().to_string()).collect();
    assert!(again.split_whitespace().eq(text.split_whitespace()), "{text}\n{again}");
}

fn decode(platform: Platform, message: &[u8]) {
    platform.identify(message);
    platform.role(message);
    if let Ok(decoded) = platform.decode(message, &Context::new(&Settings::default(), time())) {
        check_lines(&decoded.records);
    }
}

/// Cuts the input into pieces, each led by its length.
fn pieces(mut input: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (&length, rest) = input.split_first()?;
        let piece;
        (piece, input) = rest.split_at(rest.len().min(length.into()));
        Some(piece)
    })
}

/// A piece as a block whose length and end are right: its ID, its format code, and its payload.
fn block(piece: &[u8]) -> Option<Vec<u8>> {
    let [id, code, payload @ ..] = piece else { return None };
    let length = (payload.len() as u16 + 4) | u16::from(code & 3) << 12;
    Some([&[*id][..], &length.to_be_bytes(), payload, b";"].concat())
}

pub fn email(input: &[u8]) {
    let email = Receipt::read(ReceiptKind::Email, input.to_vec());
    assert!(!email.sessions.is_empty() || email.problem.is_some());
    assert!(!email.subject.contains(char::is_control) && !email.sender.contains(char::is_control));
    email.is_authenticated_by("mx.example");
}

/// It gives a session or a reason, and never both.
fn direct(route: Route, raw: &[u8]) -> Receipt {
    let receipt = Receipt::read(ReceiptKind::Direct { route, received: None }, raw.to_vec());
    assert_eq!(receipt.sessions.is_empty(), receipt.problem.is_some());
    let reason = receipt.problem.as_ref().map_or("", |problem| &problem.reason);
    assert!(!reason.contains(char::is_control) && !receipt.subject.contains(char::is_control));
    receipt
}

pub fn directip(input: &[u8]) {
    direct(Route::DirectIp, input);
    // With its length made right, so that its elements are reached.
    direct(Route::DirectIp, &sbdshore_sim::routes::element(1, input.get(3..).unwrap_or_default()));
}

pub fn webhook(input: &[u8]) {
    direct(Route::Cloudloop, input);
    let receipt = direct(Route::RockBlock, input);
    let is_admitted = receipt.check_signature(&[VendorKey::of_rockblock()]).is_ok();
    let is_forged = input.starts_with(b"{\"") && is_admitted && !receipt.sessions.is_empty();
    assert!(!is_forged, "only RockBLOCK can sign its JSON");
}

pub fn mail_files(input: &[u8]) {
    let items = files::items_in(&scratch("mail", input)).unwrap();
    let bytes: Vec<u8> = items.iter().flat_map(|item| item.read(None).unwrap().raw).collect();
    assert!(items.is_empty() || bytes == input, "cutting an mbox must lose no byte");
}

/// Whatever is read must be stored in a form that reads as the same session.
pub fn download(input: &[u8]) {
    let heading = b"Date Time (UTC),Device,Direction,Payload,Approx Lat/Lng\n";
    for table in [input, &[heading, input].concat()] {
        let messages = sbdshore_gateway::download::read(table).ok().flatten();
        for message in messages.unwrap_or_default() {
            let stored = message.to_stored(1.try_into().unwrap());
            assert_eq!(Receipt::read(ReceiptKind::Download, stored).sessions.len(), 1);
        }
    }
}

pub fn config(input: &[u8]) {
    for (station, mission) in [(input, &b""[..]), (b"", input)] {
        scratch("missions/m.toml", mission);
        // The input must not choose a folder to be read.
        if !String::from_utf8_lossy(station).contains("_dir")
            && !station.contains(&b'\\')
            && !station.contains(&0)
        {
            let _ = sbdshore_station::config::Config::load(&scratch("station.toml", station));
        }
    }
}

pub fn spray(input: &[u8]) {
    decode(Platform::Spray, input);
    decode(Platform::Spray, &frame(1, 1, 0, &pieces(input).filter_map(block).collect::<Vec<_>>()));
}

pub fn solo2(input: &[u8]) {
    float(Platform::Solo2, input);
}

pub fn bgc_solo(input: &[u8]) {
    float(Platform::BgcSolo, input);
}

/// Each block of the input is a packet of one dive, whose first half has printed before.
fn float(platform: Platform, input: &[u8]) {
    decode(platform, input);
    let packets: Vec<Vec<u8>> = pieces(input)
        .filter_map(block)
        .zip(0..=255)
        .map(|(block, packet)| frame(1, 1, packet, &[block]))
        .collect();
    packets.iter().for_each(|packet| decode(platform, packet));
    let group: Vec<&[u8]> = packets.iter().map(Vec::as_slice).collect();
    platform.progress(&group);
    check_lines(&platform.assemble(&group, 0));
    check_lines(&platform.assemble(&group, group.len() / 2));
}

pub fn arvor(input: &[u8]) {
    for model in Platform::Arvor.models() {
        let mut settings = Settings::default();
        settings.model = Platform::Arvor.model(model).ok();
        let codec = Codec::new(Platform::Arvor, &settings);
        let packets: Vec<&[u8]> = input.chunks(100).take(40).collect();
        let (context, own) = packets.split_at(packets.len() / 4);
        let mut cycle = Cycle::new(1, time(), own);
        cycle.context = context;
        let cycles = codec.cycles().unwrap();
        for packet in &packets {
            cycles.place(packet).map(|place| place.dating.reset_by(time()));
            cycles.admits(&cycle, packet);
            codec.decode(packet, time(), None).iter().for_each(|it| check_lines(&it.records));
        }
        cycles.state(&cycle);
        check_lines(&cycles.assemble(&cycle));
    }
}

pub fn xbt(input: &[u8]) {
    decode(Platform::Xbt, input);
    let mut joiner = xbt::argos::Joiner::default();
    for packet in input.as_chunks().0 {
        joiner
            .push(packet)
            .into_iter()
            .flatten()
            .for_each(|message| decode(Platform::Xbt, &message));
    }
    joiner.finish();
}

pub fn pd0(input: &[u8]) {
    let mut reader = pd0::Reader::new();
    let streamed: usize = input.chunks(61).map(|chunk| reader.push(chunk).len()).sum();
    assert_eq!(
        streamed + reader.finish().readings.len(),
        pd0::Reader::read_all(input).readings.len()
    );
    decode(Platform::Pd0, input);
    // With its length and checksum made right, the input reaches the blocks.
    let mut sound = input.to_vec();
    if let ([_, _, low, high, ..], Ok(length)) = (&mut sound[..], u16::try_from(input.len())) {
        [*low, *high] = length.to_le_bytes();
        sound.extend(
            sound.iter().fold(0u16, |sum, &byte| sum.wrapping_add(byte.into())).to_le_bytes(),
        );
        decode(Platform::Pd0, &sound);
    }
}

/// A layout's text, a NUL, and a payload.
pub fn layout(input: &[u8]) {
    let end = input.iter().position(|&byte| byte == 0).unwrap_or(input.len());
    let payload = input.get(end + 1..).unwrap_or_default();
    let Ok(layout) = Layout::parse(&String::from_utf8_lossy(&input[..end])) else { return };
    let _ = (layout.explain(payload), layout.length(payload), layout.why_not_joinable());
    let mut settings = Settings::default();
    settings.layout = Some(layout);
    let codec = Codec::new(Platform::Layout, &settings);
    let records = [codec.header(), codec.decode(payload, time(), None).unwrap().records].concat();
    check_lines(&records);
    archive(records.iter().map(Record::to_string).collect::<String>().as_bytes());
}

pub fn join(input: &[u8]) {
    for (framing, platform) in [
        (Framing::Parcel, Platform::Xbt),
        (Framing::Momsn, Platform::Spray),
        (Framing::Momsn, Platform::Xbt),
        (Framing::Momsn, Platform::Pd0),
    ] {
        let (mut joiner, mut used) = (Joiner::new(framing, TimeDelta::hours(24)), Vec::new());
        for (piece, id) in pieces(input).zip(0..) {
            let [momsn, hours, bytes @ ..] = piece else { continue };
            let piece = Piece::new(
                id,
                u16::from(*momsn).wrapping_sub(4),
                time() + TimeDelta::hours((*hours).into()),
                bytes.to_vec(),
            );
            for joined in joiner.push(piece, &platform) {
                if let Joined::Message(whole) = joined {
                    assert!(
                        whole.pieces.iter().all(|piece| !used.contains(piece)),
                        "a piece is in two messages"
                    );
                    used.extend(whole.pieces);
                }
            }
        }
        for pieces in joiner.incomplete(&platform) {
            check_lines(
                &platform.salvage(&pieces, &Context::new(&Settings::default(), time())).records,
            );
        }
    }
}

pub fn archive(input: &[u8]) {
    // Whatever the first pass has indexed must be there when it is read again.
    let mut dives = Dives::open(Cursor::new(input.to_vec()), None).unwrap();
    assert!(dives.iter().all(|dive| dive.is_ok()));
    assert!(dives.ensembles().all(|ensemble| ensemble.is_ok()));
    assert!(dives.pings().all(|ping| ping.is_ok()));
    let _ = sbdshore_export::OldArchive::read(input).unwrap().upgrade(&mut std::io::sink());
    export(input);
}

pub fn drop_file(input: &[u8]) {
    if sbdshore_export::xbt::DropFile::read(input).is_ok() {
        export(input);
    }
}

/// The input's length chooses the format.
fn export(input: &[u8]) {
    if let Ok(source) = Source::read(Cursor::new(input.to_vec()), &Default::default()) {
        let request = Request::new(&EXPORTERS[input.len() % EXPORTERS.len()], time());
        let _ = request.write(source, &mut std::io::sink(), &mut Vec::new());
    }
}
