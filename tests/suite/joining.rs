//! Pieces in any order, with repeats, leftovers and restarts.

use chrono::TimeDelta;
use proptest::collection::vec;
use proptest::prelude::*;
use sbdshore_decode::join::{
    Framing, Joined, Joiner, Length, MAX_WAITING_PIECES, Measure, Piece, XFrames,
};
use sbdshore_sim::frame::{block, frame, parcels};
use sbdshore_tests::{hour, seeded};

/// A format with a length and no checksum, as an XBT drop is: `C`, then the length in two bytes.
struct Unchecked;

impl Measure for Unchecked {
    fn length(&self, prefix: &[u8]) -> Length {
        match *prefix {
            [b'C', high, low, ..] => Length::Exactly(u16::from_be_bytes([high, low]).into()),
            _ => Length::NotAStart,
        }
    }
}

fn unchecked(length: u16, filler: u8) -> Vec<u8> {
    let body = (3..length).map(|place| filler.wrapping_add((place / 340) as u8) | 0x80);
    [b'C'].into_iter().chain(length.to_be_bytes()).chain(body).collect()
}

#[derive(Debug, Clone)]
struct Sent {
    momsn: u16,
    minute: i64,
    bytes: Vec<u8>,
}

/// Numbers and times some attachments, a minute apart.
fn send(momsn: u16, minute: i64, attachments: impl IntoIterator<Item = Vec<u8>>) -> Vec<Sent> {
    attachments
        .into_iter()
        .zip(0..)
        .map(|(bytes, place)| Sent {
            momsn: momsn.wrapping_add(place),
            minute: minute + i64::from(place),
            bytes,
        })
        .collect()
}

fn cut(message: &[u8]) -> Vec<Vec<u8>> {
    message.chunks(340).map(<[u8]>::to_vec).collect()
}

/// The whole messages, sorted. With `restarts`, the joiner is made anew after every piece.
fn join(
    framing: Framing,
    measure: &dyn Measure,
    arrivals: &[Sent],
    restarts: bool,
) -> Vec<Vec<u8>> {
    let piece = |id: u64| {
        let sent = &arrivals[id as usize];
        Piece::new(id, sent.momsn, hour(0) + TimeDelta::minutes(sent.minute), sent.bytes.clone())
    };
    let new = || Joiner::new(framing, TimeDelta::hours(24));
    let (mut joiner, mut messages) = (new(), Vec::new());
    for id in 0..arrivals.len() as u64 {
        messages.extend(joiner.push(piece(id), measure).into_iter().filter_map(
            |joined| match joined {
                Joined::Message(whole) => Some(whole.bytes),
                _ => None,
            },
        ));
        if restarts {
            for kept in std::mem::replace(&mut joiner, new()).marked() {
                // A store of the first release has no marks.
                if arrivals.len().is_multiple_of(2) {
                    joiner.restore(piece(kept.piece), kept.mark, measure);
                } else {
                    joiner.push(piece(kept.piece), measure);
                }
            }
        }
    }
    messages.sort();
    messages
}

fn shuffled_with_repeats(mut sent: Vec<Sent>, seed: u64) -> Vec<Sent> {
    let mut random = fastrand::Rng::with_seed(seed);
    sent.extend(sent.clone().into_iter().filter(|_| random.u8(..3) == 0));
    random.shuffle(&mut sent);
    sent
}

fn x_frames(bodies: &[Vec<u8>]) -> Vec<Vec<u8>> {
    bodies.iter().zip(0..).map(|(body, dive)| frame(1, dive, 0, &[block(0xde, body)])).collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn parcels_in_any_order_give_each_message_once(bodies in vec(vec(any::<u8>(), 0..1500), 1..6), sequence: u16, seed: u64, restarts: bool) {
        let mut messages = x_frames(&bodies);
        let pieces = messages.iter().zip(0..).flat_map(|(message, step)| parcels(sequence.wrapping_add(step), message));
        let arrivals = shuffled_with_repeats(send(0, 0, pieces), seed);
        messages.sort();
        prop_assert_eq!(join(Framing::Parcel, &XFrames, &arrivals, restarts), messages);
    }

    #[test]
    fn headerless_pieces_do_so_across_mailbox_checks_and_the_wrap(bodies in vec(vec(prop_oneof![any::<u8>(), Just(b'X')], 0..1500), 1..6), momsn in 65_520..=65_535u16, seed: u64, restarts: bool) {
        let mut messages = x_frames(&bodies);
        let mut random = fastrand::Rng::with_seed(seed);
        let pieces = messages.iter().flat_map(|message| cut(message)).flat_map(|piece| [piece].into_iter().chain(random.bool().then(Vec::new)));
        let arrivals = shuffled_with_repeats(send(momsn, 0, pieces), seed);
        messages.sort();
        prop_assert_eq!(join(Framing::Momsn, &XFrames, &arrivals, restarts), messages);
    }

    /// The same sequence numbers and MOMSNs come again, and both messages lose pieces.
    #[test]
    fn an_old_piece_never_joins_a_new_message(length in 400..2000u16, lost: [u8; 2], gap_min in 1450..100_000i64, parcelled: bool, seed: u64, restarts: bool) {
        let messages = [unchecked(length, 0x10), unchecked(length, 0x40)];
        let (mut sent, mut whole) = (Vec::new(), Vec::new());
        for (age, message) in messages.iter().enumerate() {
            let mut pieces = send(7, age as i64 * gap_min, if parcelled { parcels(7, message) } else { cut(message) });
            let count = pieces.len();
            pieces.retain(|piece| lost[age] >> (piece.momsn - 7) & 1 == 0);
            whole.extend((pieces.len() == count).then(|| message.clone()));
            sent.extend(pieces);
        }
        let framing = if parcelled { Framing::Parcel } else { Framing::Momsn };
        prop_assert_eq!(join(framing, &Unchecked, &shuffled_with_repeats(sent, seed), restarts), whole);
    }

    /// The sequence number comes again within the day, and both messages lose emails.
    #[test]
    fn parcels_of_two_messages_never_mix(length in 400..2000u16, lost: [u8; 2], pause_min in 6..1300i64, seed: u64, restarts: bool) {
        let (mut sent, mut whole) = (Vec::new(), Vec::new());
        for (age, message) in [unchecked(length, 0x10), unchecked(length, 0x40)].iter().enumerate() {
            let count = parcels(7, message).len() as u16;
            let first = age as u16 * count;
            let mut pieces = send(first, age as i64 * (i64::from(count) + pause_min), parcels(7, message));
            pieces.retain(|piece| lost[age] >> (piece.momsn - first) & 1 == 0);
            whole.extend((pieces.len() == usize::from(count)).then(|| message.clone()));
            sent.extend(pieces);
        }
        prop_assert_eq!(join(Framing::Parcel, &Unchecked, &shuffled_with_repeats(sent, seed), restarts), whole);
    }

    #[test]
    fn arbitrary_pieces_join_only_into_messages_of_their_own_length(pieces in vec((0..6u16, 0..3000i64, vec(prop_oneof![0..5u8, Just(b'C')], 0..8)), 0..60)) {
        let arrivals: Vec<_> = pieces.into_iter().map(|(momsn, minute, bytes)| Sent { momsn, minute, bytes }).collect();
        join(Framing::Parcel, &Unchecked, &arrivals, true);
        for message in join(Framing::Momsn, &Unchecked, &arrivals, true) {
            prop_assert_eq!(Unchecked.length(&message), Length::Exactly(message.len()));
        }
    }
}

#[test]
fn other_bytes_in_a_filled_place_start_a_new_group() {
    let [old, new] = [0x10, 0x40].map(|filler| parcels(7, &unchecked(900, filler)));
    // The new message's last parcel must not complete the old one, which lacks just that.
    let arrivals = send(0, 0, [&old[0], &old[1], &new[0], &new[2], &new[1]].map(Vec::clone));
    assert_eq!(join(Framing::Parcel, &Unchecked, &arrivals, true), [unchecked(900, 0x40)]);
}

#[test]
fn a_message_that_the_vehicle_gave_up_does_not_swallow_the_next() {
    // The lengths add up: one piece of the first and all of the second make 924 bytes.
    let (given_up, next) = (unchecked(924, 0x10), unchecked(584, 0x40));
    let arrivals = send(0, 0, [given_up[..340].to_vec()].into_iter().chain(cut(&next)));
    assert_eq!(join(Framing::Momsn, &Unchecked, &arrivals, false), [next]);
}

#[test]
fn a_number_that_no_session_accounts_for_keeps_pieces_apart() {
    let pieces = cut(&unchecked(500, 0x10));
    let mut arrivals = send(0, 0, [pieces[0].clone(), Vec::new(), pieces[1].clone()]);
    let check = arrivals.remove(1);
    assert!(join(Framing::Momsn, &Unchecked, &arrivals, true).is_empty());
    arrivals.push(check);
    assert_eq!(join(Framing::Momsn, &Unchecked, &arrivals, true), [unchecked(500, 0x10)]);
}

#[test]
fn past_the_limit_the_oldest_pieces_are_given_up() {
    for framing in [Framing::Parcel, Framing::Momsn] {
        let mut joiner = Joiner::new(framing, TimeDelta::hours(24));
        let mut push = |id: u16| {
            joiner.push(
                Piece::new(
                    id.into(),
                    id * 2,
                    hour(0),
                    [&id.to_be_bytes()[..], &[1, 2, 0]].concat(),
                ),
                &Unchecked,
            )
        };
        assert!((0..MAX_WAITING_PIECES as u16).all(|id| push(id).is_empty()));
        assert!(matches!(&push(5000)[..], [Joined::Abandoned(oldest)] if oldest.newest_piece == 0));
        assert_eq!(joiner.retained().len(), MAX_WAITING_PIECES);
    }
}

#[test]
fn a_piece_sent_again_under_the_next_number_is_left_out_only_if_a_checksum_agrees() {
    let message = frame(1, 1, 0, &[block(0xde, &unchecked(900, 0x10))]);
    let resent = |message: &[u8]| send(0, 0, [0, 1, 1, 2].map(|place| cut(message).remove(place)));
    assert_eq!(join(Framing::Momsn, &XFrames, &resent(&message), true), [message]);
    assert!(join(Framing::Momsn, &Unchecked, &resent(&unchecked(900, 0x10)), true).is_empty());
}

#[test]
fn file_times_that_run_a_little_backwards_keep_nothing_apart() {
    let mut arrivals = send(0, 0, cut(&unchecked(900, 0x10)));
    arrivals.iter_mut().for_each(|piece| piece.minute *= -1);
    assert_eq!(join(Framing::Momsn, &Unchecked, &arrivals, true), [unchecked(900, 0x10)]);
}

#[test]
fn parcels_join_across_a_pause_once_every_number_between_them_has_come() {
    let message = unchecked(900, 0x10);
    let parts = parcels(7, &message);
    let mut arrivals =
        [send(0, 0, parts[..1].to_vec()), send(2, 360, parts[1..].to_vec())].concat();
    assert!(join(Framing::Parcel, &Unchecked, &arrivals, true).is_empty());
    arrivals.extend(send(1, 100, [Vec::new()]));
    assert_eq!(join(Framing::Parcel, &Unchecked, &arrivals, true), [message]);
}

#[test]
fn a_checksum_settles_what_the_sessions_leave_in_doubt() {
    let message = frame(1, 1, 0, &[block(0xde, &unchecked(900, 0x10))]);
    let parts = parcels(7, &message);
    let arrivals = [send(1, 0, parts[1..].to_vec()), send(40, 360, parts[..1].to_vec())].concat();
    assert_eq!(join(Framing::Parcel, &XFrames, &arrivals, true), [message]);
}

#[test]
fn a_second_try_at_a_message_gives_it_once_whichever_parcel_was_lost() {
    let message = unchecked(900, 0x10);
    for lost in 0..3 {
        let mut arrivals = send(0, 0, parcels(7, &message));
        arrivals.remove(lost);
        arrivals.extend(send(9, 360, parcels(7, &message)));
        arrivals.extend(send(20, 720, parcels(7, &message)));
        assert_eq!(
            join(Framing::Parcel, &Unchecked, &arrivals, true),
            std::slice::from_ref(&message)
        );
    }
}

/// Counts the bytes that it is asked about. Every piece opens a message that never ends.
#[derive(Default)]
struct Counting(std::cell::Cell<usize>);

impl Measure for Counting {
    fn length(&self, prefix: &[u8]) -> Length {
        self.0.set(self.0.get() + prefix.len());
        Length::NeedsMore
    }
}

#[test]
fn one_more_piece_reads_those_that_wait_a_bounded_number_of_times() {
    let piece = |id: u16| Piece::new(id.into(), id, hour(0), id.to_be_bytes().repeat(170));
    for waiting in [40, 400, 2000] {
        let (mut joiner, measure) =
            (Joiner::new(Framing::Momsn, TimeDelta::hours(24)), Counting::default());
        (0..waiting).for_each(|id| joiner.restore(piece(id), 0, &measure));
        assert!(joiner.push(piece(waiting), &measure).is_empty());
        assert!(measure.0.get() < 10 * 340 * usize::from(waiting), "{waiting}: {:?}", measure.0);
    }
}
