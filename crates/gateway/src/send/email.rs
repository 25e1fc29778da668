//! An email whose subject is the IMEI, and whose attachment is the message.

use lettre::message::header::{ContentTransferEncoding, ContentType};
use lettre::message::{Attachment, Body, MultiPart, SinglePart};

use super::{Outcome, Outgoing};
use crate::smtp::{Address, Message, Server};

#[derive(Debug, Clone, PartialEq)]
pub struct Email {
    /// The gateway's notice goes to its `from`.
    pub server: Server,
    pub to: Address,
}

impl Email {
    pub const GATEWAY: &str = "data@sbd.iridium.com";

    pub(super) fn send(&self, message: &Outgoing<'_>) -> Outcome {
        let Some(email) = self.compose(message) else {
            return Outcome::Refused("it was not sent: no email could be made of it".to_owned());
        };
        match self.server.send_message(&email) {
            Ok(()) => Outcome::Posted(format!("by email to {}, as {}", self.to, message.file_name)),
            Err(error) if error.may_have_gone => Outcome::Doubtful(format!(
                "the mail server was given it, and did not answer: {error}"
            )),
            Err(error) => Outcome::Refused(format!("it was not sent: {error}")),
        }
    }

    fn compose(&self, message: &Outgoing<'_>) -> Option<Message> {
        // Left to itself, lettre would send text as text, and mail servers would mend its line ends.
        let body =
            Body::new_with_encoding(message.payload.to_vec(), ContentTransferEncoding::Base64);
        let media_type = ContentType::parse("application/octet-stream").ok()?;
        let attachment = Attachment::new(message.file_name.to_owned()).body(body.ok()?, media_type);
        let text = SinglePart::plain("A message for a modem is attached.".to_owned());
        let from = &self.server.from;
        Message::builder()
            .from(from.clone())
            .to(self.to.clone())
            .subject(message.imei.to_string())
            .message_id(Some(format!("<{}@{}>", message.file_name, from.email.domain())))
            .multipart(MultiPart::mixed().singlepart(text).singlepart(attachment))
            .ok()
    }
}
