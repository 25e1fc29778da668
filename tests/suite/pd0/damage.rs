//! Finding frames again after damage, in each encoding.

use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_archive::Platform;
use sbdshore_decode::join::Measure;
use sbdshore_decode::pd0::Reader;
use sbdshore_tests::seeded;

use super::*;

fn frames() -> Vec<Vec<u8>> {
    (1..=3).map(|number| sent(number, 2).bytes()).collect()
}

/// Hex cut into lines with no regard for frames.
fn wrapped(stamp: &str, bytes_a_line: usize) -> Vec<u8> {
    let bytes = frames().concat();
    bytes
        .chunks(bytes_a_line)
        .flat_map(|line| format!("{stamp}{}\n", hex::encode(line)).into_bytes())
        .collect()
}

#[test]
fn any_one_damaged_byte_loses_one_frame_at_most_and_changes_none() {
    let plain = ENCODINGS.map(|encode| frames().iter().flat_map(|frame| encode(frame)).collect());
    let content = |bytes: &[u8]| -> Vec<_> {
        ensembles(bytes)
            .into_iter()
            .map(|it| (it.variable, it.fixed, it.velocity_mm_s, it.echo))
            .collect()
    };
    for sound in plain.into_iter().chain([wrapped("", 32), wrapped("2025/01/01 00:00:01.003 ", 40)])
    {
        let all = content(&sound);
        assert_eq!(all.len(), 3);
        for place in 0..sound.len() {
            let byte = sound[place];
            for damage in [&[byte ^ 1][..], &[byte ^ 0x80], &[0x7f], b" ", b"7", b"", &[byte, byte]]
            {
                let found = content(&[&sound[..place], damage, &sound[place + 1..]].concat());
                assert!(
                    found.len() >= 2 && found.iter().all(|it| all.contains(it)),
                    "{damage:?} at {place} of {}",
                    sound.len()
                );
            }
        }
    }
}

#[test]
fn stamps_and_log_messages_are_not_data() {
    for stamp in [
        "2025-01-01T00:00:01.003000Z,",
        "1735689601 ",
        "20250101 000001\t",
        "[1735689601.003]",
        "# Idle state, no data\n",
    ] {
        let ending = Reader::read_all(&wrapped(stamp, 20));
        assert_eq!((ending.readings.len(), ending.tally.skipped_bytes), (3, 0), "{stamp}");
    }
    let relayed =
        [&b"DA01F2E425001000001G40+1NN012EN101550 \r\n"[..], &sim::pd15(&frames()[0]), b",\r\n"];
    assert_eq!(ensembles(&relayed.concat()), ensembles(&frames()[0]));
}

#[test]
fn what_is_skipped_is_counted_and_the_first_cause_named() {
    let mut frames = frames();
    frames[1][100] ^= 1;
    let length = frames[0].len();
    let tally = Reader::read_all(&[b"boot", &frames.concat()[..], &frames[0][..50]].concat()).tally;
    assert_eq!(
        (tally.decoded_frames, tally.skipped_bytes, tally.skipped_stretches),
        (2, 54 + length as u64, 3)
    );
    let cause = tally.first_damage.unwrap();
    assert_eq!((cause.field, cause.offset), ("checksum", 2 + 2 * length));
    let cut = Reader::read_all(&sim::hex_text(&frames[0][..50])).tally.failure().unwrap();
    assert_eq!(
        cut.to_string(),
        format!("frame at byte 0 is cut short: it needs {length} bytes and has 50")
    );
}

/// Summing each candidate afresh would take billions of steps.
#[test]
fn frames_are_found_among_endless_false_starts() {
    for filler in [&[0x7f; 9][..], &[0x7f, 0x7f, 0x61, 0xea, 0, 1, 8, 0, 1]] {
        for encode in ENCODINGS {
            let noise = encode(&filler.repeat(30_000));
            assert_eq!(
                numbers(
                    &[&noise[..], &encode(&frames()[1]), &noise, &encode(&frames()[2])].concat()
                ),
                [2, 3]
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn frames_are_found_in_any_noise_however_the_stream_is_cut(
        noise in vec(vec(prop_oneof![any::<u8>(), Just(0x7f), 0..9u8], 0..80), 3),
        encoding in 0..3usize,
        step in 1..300usize,
    ) {
        let parts = noise.iter().zip(frames()).flat_map(|(noise, frame)| [noise.clone(), frame]);
        let bytes: Vec<u8> = parts.flat_map(|part| ENCODINGS[encoding](&part)).collect();
        prop_assert_eq!(numbers(&bytes), [1, 2, 3]);
        let (mut reader, whole) = (Reader::new(), Reader::read_all(&bytes));
        let early: Vec<_> = bytes.chunks(step).flat_map(|chunk| reader.push(chunk)).collect();
        let ending = reader.finish();
        prop_assert_eq!(([early, ending.readings].concat(), &ending.tally), (whole.readings, &whole.tally));
        if encoding == 0 {
            prop_assert_eq!(ending.tally.skipped_bytes, noise.concat().len() as u64);
        }
    }

    #[test]
    fn arbitrary_bytes_are_refused_without_a_panic(head in "(\x7f\x7f|7F7F|_w|\x7fy)[0-9A-F@ \n\0-\x08]{0,40}", tail in vec(any::<u8>(), 0..300)) {
        let bytes = [head.as_bytes(), &tail].concat();
        let _ = Platform::Pd0.length(&bytes);
        prop_assert!(Reader::read_all(&bytes).tally.failure().is_some());
    }
}
