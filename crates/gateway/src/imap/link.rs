//! A buffered connection that hands on whole replies, each in the standard's form. It counts what
//! it receives, so that slow can be told from silent.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::{fmt, io};

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, BufStream, ReadBuf};

use super::reply_form::RawReply;

pub(super) trait Io: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Io for T {}

pub(super) struct Link {
    stream: BufStream<Box<dyn Io>>,
    incoming: RawReply,
    /// The latest whole reply, and how much of it has been handed on.
    standard: Vec<u8>,
    handed_on: usize,
    pub(super) bytes_received: u64,
}

impl Link {
    pub(super) fn new(stream: impl Io + 'static) -> Self {
        Self {
            stream: BufStream::with_capacity(64 << 10, 8 << 10, Box::new(stream)),
            incoming: RawReply::default(),
            standard: Vec::new(),
            handed_on: 0,
            bytes_received: 0,
        }
    }

    /// Drops whatever is buffered: nothing sent before STARTTLS may be read after it.
    pub(super) fn into_inner(self) -> Box<dyn Io> {
        self.stream.into_inner()
    }
}

impl fmt::Debug for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Link").finish_non_exhaustive()
    }
}

impl AsyncRead for Link {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let link = self.get_mut();
        while link.handed_on == link.standard.len() {
            let bytes = ready!(Pin::new(&mut link.stream).poll_fill_buf(context))?;
            if bytes.is_empty() {
                return Poll::Ready(Ok(()));
            }
            let taken = link.incoming.take_from(bytes)?;
            Pin::new(&mut link.stream).consume(taken);
            link.bytes_received += taken as u64;
            if link.incoming.is_whole() {
                link.standard.clear();
                link.handed_on = 0;
                link.incoming.drain_into(&mut link.standard)?;
            }
        }
        let rest = &link.standard[link.handed_on..];
        let count = rest.len().min(buffer.remaining());
        buffer.put_slice(&rest[..count]);
        link.handed_on += count;
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Link {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
