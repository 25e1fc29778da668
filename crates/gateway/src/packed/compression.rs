//! The four kinds of compressed file. Each may be several streams in a row, as parallel
//! compressors and `cat` make them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The most memory that a file may ask its decompressor to use. `xz -9` needs 65 MiB.
const MAX_WINDOW_BYTES: u32 = 128 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstandard,
}

impl Compression {
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Self::Zstandard)
            }
            _ => None,
        }
    }

    pub(super) fn open(self, path: &Path) -> io::Result<Box<dyn Read>> {
        let input = BufReader::new(File::open(path)?);
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(input)),
            Self::Bzip2 => Box::new(Bzip2Streams::new(input)?),
            Self::Xz => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(input, true, MAX_WINDOW_BYTES >> 10))
            }
            Self::Zstandard => Box::new(ZstandardFrames { input, frame: None }),
        })
    }
}

/// The decoder stops at the end of one stream and does not say where that was, so the streams are
/// found first, by the ten bytes that start each.
struct Bzip2Streams {
    file: File,
    /// Where each stream that is still to be read starts, the last one first.
    starts: Vec<u64>,
    stream: Option<bzip2_rs::DecoderReader<BoundedEnd<File>>>,
}

impl Bzip2Streams {
    fn new(mut input: BufReader<File>) -> io::Result<Self> {
        let mut starts = vec![0];
        let mut latest = [0; 10];
        for (byte, bytes_read) in input.by_ref().bytes().zip(1u64..) {
            latest.rotate_left(1);
            latest[9] = byte?;
            if bytes_read > 10 && latest.starts_with(b"BZh") && latest.ends_with(b"1AY&SY") {
                starts.push(bytes_read - 10);
            }
        }
        starts.reverse();
        Ok(Self { file: input.into_inner(), starts, stream: None })
    }
}

impl Read for Bzip2Streams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.stream.as_mut().map_or(Ok(0), |stream| stream.read(buffer))?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(start) = self.starts.pop() else { return Ok(0) };
            self.file.seek(SeekFrom::Start(start))?;
            let input = BoundedEnd { input: self.file.try_clone()?, reads_at_end: 0 };
            self.stream = Some(bzip2_rs::DecoderReader::new(input));
        }
    }
}

/// The decoder reads past the end of a sound file now and then, and of one cut short for ever.
struct BoundedEnd<R> {
    input: R,
    reads_at_end: usize,
}

impl<R: Read> Read for BoundedEnd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const MAX_READS_AT_END: usize = 100_000;
        let count = self.input.read(buffer)?;
        self.reads_at_end += usize::from(count == 0);
        if self.reads_at_end > MAX_READS_AT_END {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(count)
    }
}

struct ZstandardFrames {
    input: BufReader<File>,
    frame: Option<FrameDecoder>,
}

impl ZstandardFrames {
    /// `None` for a frame that holds no data.
    fn next_frame(&mut self) -> io::Result<Option<FrameDecoder>> {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(MAX_WINDOW_BYTES.into());
        match frame.init(&mut self.input) {
            Ok(()) => Ok(Some(frame)),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => self.input.seek_relative(length.into()).map(|()| None),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

impl Read for ZstandardFrames {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(frame) = &mut self.frame {
                let count = read_frame(frame, &mut self.input, buffer)?;
                if count > 0 || buffer.is_empty() {
                    return Ok(count);
                }
                let stated = frame.get_checksum_from_data();
                if stated.is_some() && stated != frame.get_calculated_checksum() {
                    return Err(io::Error::other("its checksum does not match"));
                }
            }
            if self.input.fill_buf()?.is_empty() {
                return Ok(0);
            }
            self.frame = self.next_frame()?;
        }
    }
}

fn read_frame(
    frame: &mut FrameDecoder,
    input: &mut impl Read,
    buffer: &mut [u8],
) -> io::Result<usize> {
    while frame.can_collect() == 0 && !frame.is_finished() {
        let one_block = BlockDecodingStrategy::UptoBlocks(1);
        frame.decode_blocks(&mut *input, one_block).map_err(io::Error::other)?;
    }
    frame.read(buffer)
}
