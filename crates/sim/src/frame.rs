//! The X frame, its blocks, and the ways to cut a message into attachments.

pub const ATTACHMENT_BYTES: usize = 340;

pub fn frame(serial: u16, dive: i16, packet: u8, blocks: &[Vec<u8>]) -> Vec<u8> {
    let body = blocks.concat();
    let count = (body.len() + 5) as u16;
    let mut bytes = [
        &b"X"[..],
        &count.to_be_bytes(),
        &serial.to_be_bytes(),
        &dive.to_be_bytes(),
        &[packet],
        &body,
    ]
    .concat();
    let sum = bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8;
    bytes.extend([b'$', b'0' + sum / 16, b'0' + sum % 16, b'>']);
    bytes
}

pub fn block(id: u8, payload: &[u8]) -> Vec<u8> {
    [&[id][..], &(payload.len() as u16 + 4).to_be_bytes(), payload, b";"].concat()
}

/// Packs scaled first differences. Returns the bytes, and the values that they stand for, which
/// differ from those given wherever a step needs a scale.
pub fn first_differences(values: &[i32], values_per_sub_block: usize) -> (Vec<u8>, Vec<i32>) {
    let (mut bytes, mut sent) = (Vec::new(), Vec::new());
    for run in values.chunks(values_per_sub_block) {
        let widest = run.windows(2).map(|pair| (pair[1] - pair[0]).abs()).max().unwrap_or(0);
        let scale = if widest <= 127 { 1 } else { (widest / 126 + 1).min(255) };
        let mut value = run[0];
        bytes.push(scale as u8);
        bytes.extend((value as u16).to_be_bytes());
        sent.push(value);
        for next in &run[1..] {
            let step = (f64::from(next - value) / f64::from(scale)).round() as i8;
            value += i32::from(step) * scale;
            bytes.push(step as u8);
            sent.push(value);
        }
    }
    (bytes, sent)
}

/// Cuts a message into attachments with the five-byte parcel header.
pub fn parcels(sequence: u16, message: &[u8]) -> Vec<Vec<u8>> {
    let bodies = message.chunks(ATTACHMENT_BYTES - 5);
    let count = bodies.len() as u8;
    bodies
        .zip(1..=count)
        .map(|(body, number)| [&sequence.to_be_bytes()[..], &[number, count, 0], body].concat())
        .collect()
}
