//! Single blocks. In the fixed ones each field holds its own offset in the block, so the lines show
//! where each was read from.

use sbdshore_archive::Fact;
use sbdshore_sim::frame::{block, frame};
use sbdshore_sim::solo2::{USUAL_GAINS, coded_block};
use sbdshore_tests::{lines, time, without_notes};

use super::*;

/// The lines of one message, with single spaces.
fn lines_of(blocks: &[Vec<u8>]) -> String {
    let text = text(&records(&[frame(SERIAL, 1, 0, blocks)]));
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

fn facts(blocks: &[Vec<u8>]) -> Vec<Fact> {
    decoded(&frame(SERIAL, 1, 0, blocks)).facts
}

/// A block of one packet. `layout` gives counts and sizes of fields from byte 5 on.
fn numbered(id: u8, version: u8, layout: &[(usize, usize)]) -> Vec<u8> {
    let mut payload = vec![version, 1];
    for size in layout.iter().flat_map(|&(count, size)| std::iter::repeat_n(size, count)) {
        let offset = payload.len() as u32 + 3;
        payload.extend(&offset.to_be_bytes()[4 - size..]);
    }
    block(id, &payload)
}

fn bytes(digits: &str) -> Vec<u8> {
    hex::decode(digits.replace(' ', "")).unwrap()
}

const USUAL: &str = "FG 1 usual 25 10 1000 5 1000 1\n";
const COMMON: &str = "1 0.13 0.15 0.17 0.19 0.21 0.23 27 29 31 33";

#[test]
fn normal_dives_of_each_version() {
    let v1 = |version: u8, last: &str| {
        format!(
            "FC 1 5 7 00 9 11\nFE 1 {version} {COMMON} 53 37 8.9 5A 25 0057\n\
             FN 1 79 81 83 8.5 9.3 0.11375 51 95 {last}\nFS 1 11\n\
             fs before_reset 35 0 0\nfs after_reset 37 0 0\nfs ascent_start 39 41 43\n\
             fs shallowest 45 47 49\nfs fall_start 57 0 0\nfs fall_end 59 0 0\nfs drift_start 61 0 0\n\
             fs drift_end 63 0 0\nfs ascent_end 65 0 0\nfs drift_mean_1 67 69 71\n\
             fs drift_mean_2 73 75 77\n{USUAL}"
        )
    };
    let v1_6 = numbered(0xe2, 5, &[(42, 2), (2, 1), (3, 2), (2, 1)]);
    assert_eq!(lines_of(&[v1_6]), v1(5, "6 1 98"));
    assert_eq!(lines_of(&[numbered(0xe2, 3, &[(42, 2), (2, 1), (3, 2)])]), v1(3, "NaN NaN NaN"));
    let v2 = [(17, 2), (6, 3), (3, 2), (6, 3), (5, 2), (2, 1), (3, 2), (2, 1)];
    assert_eq!(
        lines_of(&[numbered(0xe2, 5, &v2)]),
        format!(
            "FC 1 5 7 00 9 11\nFE 1 5 {COMMON} 59 3D 9.1 5C 25 0059\n\
             FN 1 81 83 85 8.7 9.5 0.11625 57 97 6 3 100\nFS 1 6\n\
             fs before_reset 35 0 0\nfs after_reset 37 0 0\nfs ascent_start 39 42 45\n\
             fs shallowest 48 51 54\nfs drift_mean_1 63 66 69\nfs drift_mean_2 72 75 78\n{USUAL}"
        )
    );
}

#[test]
fn test_dives_of_each_version() {
    let tail = [(2, 1), (3, 2), (2, 1), (1, 2)];
    assert_eq!(
        lines_of(&[numbered(0xe0, 5, &[&[(29, 2)][..], &tail].concat())]),
        format!(
            "FE 1 5 {COMMON} 47 31 7.1 48 25 0045\nFI 1 73 11 0.67 0.65 0.57 59 61 63 64\nFS 1 5\n\
             fs ascent_end 35 0 0\nfs before_reset 37 0 0\nfs after_reset 39 0 0\n\
             fs in_water 41 43 45\nfs shallowest 51 53 55\n{USUAL}"
        )
    );
    let v2 = [(17, 2), (3, 3), (2, 2), (3, 3), (3, 2)];
    assert_eq!(
        lines_of(&[numbered(0xe0, 5, &[&v2[..], &tail].concat())]),
        format!(
            "FE 1 5 {COMMON} 48 32 7.5 4C 25 0049\nFI 1 77 11 0.71 0.69 0.61 63 65 67 68\nFS 1 4\n\
             fs before_reset 35 0 0\nfs after_reset 37 0 0\nfs in_water 39 42 45\n\
             fs shallowest 52 55 58\n{USUAL}"
        )
    );
}

fn self_test(id: u8) -> Vec<u8> {
    let words = if id == 0xe5 { 6 } else { 7 };
    let head = numbered(id, 5, &[(words, 2), (2, 1), (2, 2), (2, 1), (1, 2)]);
    block(
        id,
        &[&head[3..head.len() - 1], b"  -0.12, 21.3\r\nS>\0\0\0\0\0\0\0\0\0\0\0\0\0"].concat(),
    )
}

#[test]
fn aborts_and_self_tests() {
    let abort = |version| lines_of(&[numbered(0xe3, version, &[(12, 2)])]);
    assert_eq!(abort(5), "FC 1 5 7 00 9 11\nFA 1 5 1 25 0.13 0.15 0.17 0.19 23 0015 001B\n");
    assert_eq!(abort(3), "FC 1 5 7 00 9 11\nFA 1 3 1 25 0.13 0.15 0.19 0.17 23 0015 001B\n");
    assert_eq!(
        lines_of(&[self_test(0xe5), self_test(0xe6)]),
        "FB 1 5 1 1 0000 0.07 0.09 0.11 0.19 0.21 13 15 17 18 23 24 25 0.00625 -0.12, 21.3\\x0d\\x0aS>\n\
         FB 1 5 1 0 0005 0.09 0.11 0.13 0.21 0.23 15 17 19 20 25 26 27 0.00875 -0.12, 21.3\\x0d\\x0aS>\n"
    );
}

#[test]
fn mission_blocks_give_their_gains_or_say_that_they_have_none() {
    let mission = "FM 1 0 1 6 1000 500 300 200 60 30 10 1 15 30\n";
    let block_with = |gains| solo2::mission(gains);
    assert_eq!(
        lines_of(&[block_with([50, 10, 2000, 5, 5000, -25])]),
        format!("{mission}FG 1 f0 50 10 2000 5 5000 -25\n")
    );
    let v1_2 = block(0xf0, &block_with(USUAL_GAINS)[3..24]);
    assert_eq!(lines_of(&[v1_2]), format!("{mission}{USUAL}"));

    let text = text(&records(&dive(1, &[block_with([25, 10, 0, 5, 1000, 1])])));
    assert!(text.contains("temperature gain at byte 36 is 0, but counts are divided by it"));
    assert_eq!(lines(&text, "FG"), ["FG    1 assumed    25  10  1000   5  1000   1"]);
}

#[test]
fn fixes_keep_their_signs_and_impossible_ones_are_refused() {
    let fix = solo2::fix(5, time("2026-12-31T23:59:00Z"), [-0.5, -179.99999]);
    let line =
        "G 1 5 31 Dec 2026 23:59 1 -0 30.00 -180 0.00 40 7 33 40 47 1.2 0 0 -0.5000 -180.0000\n";
    assert_eq!(lines_of(std::slice::from_ref(&fix)), line);
    let changed = |place: usize, byte| {
        let mut fix = fix.clone();
        fix[place] = byte;
        [fix]
    };
    assert_eq!(lines_of(&changed(3, 0)), line.replace("59 1", "59 0"));
    assert_eq!(facts(&changed(3, 0)), []);
    for (place, byte, field) in [(3, 1, "fix flag"), (4, 0x40, "latitude"), (15, 24, "hour")] {
        assert!(
            lines_of(&changed(place, byte))
                .starts_with(&format!("# block 0x05 is not decoded ({field}"))
        );
    }
}

#[test]
fn each_record_format_is_read_by_its_code() {
    let coded = |id, format, digits| coded_block(id, format, &bytes(digits));
    let text = lines_of(&[
        coded(0x41, 0, "00000000 ffff ffff 0001 00fa"),
        coded(0x40, 1, "00015180 0002 a12345"),
        coded(0x50, 2, "00000001 0003 d000fa 5000 ffff"),
        coded(0x60, 0, "0100 fffe 05dc 012c 0a 14"),
        coded(0x61, 1, "200100 0009 05dc 012c 0b 15"),
        coded(0x62, 2, "700100 0009 05dc 012c 0259"),
        coded(0xeb, 0, "f1 1000fa 0064 0222"),
    ]);
    assert!(
        without_notes(&text).ends_with(
            "FT 1 fall 0 2000-01-02T00:00:00Z 1\nft 2 10 74565 0 0\n\
         FT 1 fall 1 NaN 2\nft 65535 NaN 0 0 0\nft 1 NaN 250 0 0\n\
         FT 1 rise 0 2000-01-01T00:00:01Z 1\nft 3 13 250 20480 0\n\
         FP 1 0 1\nfp NaN 256 -2 15.00 300 10 20 NaN\nFP 1 1 1\nfp 2 256 9 15.00 300 11 21 NaN\n\
         FP 1 2 1\nfp 7 256 9 15.00 300 NaN NaN 6.01\nFV 1 1 1\nfv 1 250 100 5.46\n"
        ),
        "{text}"
    );
}

#[test]
fn what_is_not_laid_out_is_kept_as_hex() {
    for unknown in [
        coded_block(0x40, 3, &[0; 24]),
        coded_block(0x40, 1, &[0; 12]),
        coded_block(0x10, 3, &[0; 21]),
        numbered(0xe2, 5, &[(49, 2)]),
        numbered(0xe2, 6, &[(47, 2)]),
        numbered(0xe5, 7, &[(26, 2)]),
        block(0xf0, &[1; 36]),
        block(0xd0, &[0x80, 1]),
        block(0xc3, &[]),
    ] {
        let text = lines_of(&[unknown.clone(), block(0xf1, &[4, 0, 1])]);
        assert!(text.starts_with("# block"), "{text}");
        assert!(text.ends_with(&format!(": {}\nFY 1 040001\n", hex::encode(unknown))), "{text}");
    }
}

#[test]
fn parameters_straddle_blocks_and_no_broken_one_prints() {
    let parts =
        ["PchSec=   -1|MaxHrs= 14", "40|dBarGo=    5|  XP", "dly=    0|   XP2=    7|", "\0\r\n"];
    let blocks: Vec<_> =
        parts.iter().zip(0xd0..).map(|(text, id)| block(id, text.as_bytes())).collect();
    assert_eq!(
        lines_of(&[2, 0, 3, 1].map(|part| blocks[part].clone())),
        "FX 1 5\nfx PchSec -1\nfx MaxHrs 1440\nfx dBarGo 5\nfx XPdly 0\nfx XP2 7\n"
    );
    let gap = lines_of(&[0, 2].map(|part| blocks[part].clone()));
    assert_eq!(without_notes(&gap), "FX 1 2\nfx PchSec -1\nfx XP2 7\n");
    assert!(gap.contains("MaxHrs= 14") && gap.contains("dly= 0"));
}

#[test]
fn health_follows_the_bytes() {
    let mut e2 = Engineering { exceptions: 0x0041, ..Engineering::default() }.block(1);
    e2[7] = 0x04;
    assert_eq!(
        facts(&[e2]),
        [
            Fact::BatteryV(14.5),
            Fact::VacuumInHg(9.8),
            Fact::Exceptions(vec!["valve did not open".into(), "undocumented bit 0x0040".into()]),
            Fact::CommandRejected("the float reports error bits 0x04".into()),
            Fact::Diving,
        ]
    );
    let mut e3 = numbered(0xe3, 5, &[(12, 2)]);
    e3[26] = 7;
    let fixes = [2, 3].map(|phase| solo2::fix(phase, hour(0), [1.0, 2.0]));
    let aborted = facts(&[&[e3][..], &fixes].concat());
    assert_eq!(aborted.last(), Some(&Fact::Aborted("the pressure sensor failed".into())));
    assert!(aborted.contains(&Fact::CommandAccepted) && !aborted.contains(&Fact::Diving));
    assert_eq!(facts(&[self_test(0xe6)])[0], Fact::SelfTestFailed(true));
    assert_eq!(facts(&[self_test(0xe5)])[0], Fact::SelfTestFailed(false));
}
