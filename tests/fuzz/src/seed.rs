//! Writes a first input for each target into the folder that it is given.

// The coverage hooks are in libFuzzer, so even this program links it.
use libfuzzer_sys as _;
use std::path::{Path, PathBuf};

use chrono::DateTime;
use sbdshore_decode::layout::BuiltIn;
use sbdshore_sim::fleet::Fleet;
use sbdshore_sim::{bgc_solo, frame, solo2};

/// An X frame's blocks, in the form that the targets cut their input into.
fn as_pieces(frame: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut pieces) = (frame.strip_prefix(b"X")?.get(7..frame.len() - 5)?, Vec::new());
    while let [id, high, low, ..] = *rest {
        let (block, after) =
            rest.split_at_checked(usize::from(high & 0xf) << 8 | usize::from(low))?;
        let payload = block.get(3..block.len().min(256) - 1)?;
        pieces.extend([payload.len() as u8 + 2, id, high >> 4].iter().chain(payload));
        rest = after;
    }
    Some(pieces)
}

fn bgc_frame() -> Vec<u8> {
    let mut blocks = vec![
        bgc_solo::mission(solo2::USUAL_GAINS),
        bgc_solo::engineering(&solo2::Engineering::default(), 1),
        bgc_solo::fix(2, DateTime::UNIX_EPOCH + chrono::TimeDelta::days(20_000), [30.0, -64.0]),
        bgc_solo::pump(None, 300),
    ];
    blocks.extend(bgc_solo::ctd(0, 0, &[300, 350, 410], 1));
    for (number, scale) in [(0, None), (1, Some([86, 2]))] {
        let channel = bgc_solo::Channel { id: bgc_solo::PH, kind: 0, number, scale };
        blocks.extend(channel.blocks(&[Some(900), None, Some(800), Some(750)], 1));
    }
    frame::frame(1, 1, 0, &blocks)
}

fn main() -> std::io::Result<()> {
    let (corpus, project) = (
        PathBuf::from(std::env::args_os().nth(1).unwrap_or_default()),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."),
    );
    let mut count = 0;
    let mut write = |targets: &[&str], bytes: &[u8]| {
        count += 1;
        targets.iter().try_for_each(|target| {
            std::fs::create_dir_all(corpus.join(target))?;
            std::fs::write(corpus.join(target).join(format!("seed-{count}")), bytes)
        })
    };
    let (mut fleet, mut blocks) = (Fleet::new(1), Vec::new());
    for session in fleet.round(DateTime::from_timestamp(1_700_000_000, 0).unwrap_or_default()) {
        write(&["spray", "solo2", "xbt", "pd0", "arvor"], &session.payload)?;
        write(&["xbt", "pd0"], &session.payload[5..])?;
        write(&["directip", "mail_files"], &session.directip(1))?;
        for body in [session.rockblock_form(), session.lingo(1), session.certus("a")] {
            write(&["webhook"], body.as_bytes())?;
        }
        let piece = &session.payload[..session.payload.len().min(253)];
        write(&["join"], &[&[piece.len() as u8 + 2, 0, 0], piece].concat())?;
        blocks.extend(as_pieces(&session.payload).unwrap_or_default());
        write(&["spray", "solo2"], &blocks)?;
    }
    for layout in BuiltIn::ALL {
        for payload in [
            &[0; 20][..],
            &[0; 32],
            &[0; 26],
            b"G\x07F@*\xa4a@\x18\xa3'\xe0\xa0_\xedE",
            b"20240229120000,5,1,6,0,0",
        ] {
            write(&["layout"], &[layout.text.as_bytes(), &[0], payload].concat())?;
        }
    }
    write(&["download"], b"03/May/2022 08:14:52,buoy,MO,0a12,\"66.5,-32.25\"\n")?;
    write(&["bgc_solo"], &as_pieces(&bgc_frame()).unwrap_or_default())?;
    // A token that says {"alg":"RS256"} and {"momsn":"1"}.
    write(&["webhook"], br#"{"momsn":1,"JWT":"eyJhbGciOiJSUzI1NiJ9.eyJtb21zbiI6IjEifQ.AAAA"}"#)?;
    for entry in project.join("tests/samples/mail-forms/mail/readable").read_dir()? {
        write(&["email", "mail_files"], &std::fs::read(entry?.path())?)?;
    }
    for name in [
        "config/station.toml",
        "config/missions/line90.toml",
        "tests/samples/spray/missions/line90.toml",
    ] {
        write(
            &["config"],
            std::fs::read_to_string(project.join(name))?.replace("\n# ", "\n").as_bytes(),
        )?;
    }
    for block in
        std::fs::read_to_string(project.join("docs/archive.md"))?.split("```text\n").skip(1)
    {
        write(&["archive"], block.split("```").next().unwrap_or_default().as_bytes())?;
    }
    write(&["drop_file"], &std::fs::read(project.join("tests/fixtures/turo/drop.nc"))?)
}
