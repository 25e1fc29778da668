//! The hosts, addresses and scopes of the providers that are known by name.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Provider {
    Microsoft,
    Gmail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Imap,
    Smtp,
}

impl Provider {
    pub fn host(self, protocol: Protocol) -> &'static str {
        match (self, protocol) {
            (Self::Microsoft, Protocol::Imap) => "outlook.office365.com",
            (Self::Microsoft, Protocol::Smtp) => "smtp.office365.com",
            (Self::Gmail, Protocol::Imap) => "imap.gmail.com",
            (Self::Gmail, Protocol::Smtp) => "smtp.gmail.com",
        }
    }

    /// Only Microsoft has tenants. With none named, any work or school account may log in.
    pub fn token_url(self, tenant: Option<&str>) -> String {
        match self {
            Self::Microsoft => {
                let tenant = tenant.unwrap_or("organizations");
                format!("https://login.microsoftonline.com/{tenant}/oauth2/v2.0/token")
            }
            Self::Gmail => "https://oauth2.googleapis.com/token".to_owned(),
        }
    }

    pub fn authorize_url(self, token_url: &str) -> String {
        match self {
            Self::Microsoft => beside(token_url, "authorize"),
            Self::Gmail => "https://accounts.google.com/o/oauth2/v2/auth".to_owned(),
        }
    }

    /// Google's device flow does not grant access to mail.
    pub fn device_code_url(self, token_url: &str) -> Option<String> {
        (self == Self::Microsoft).then(|| beside(token_url, "devicecode"))
    }

    /// What a person consents to.
    pub fn user_scope(self, protocol: Protocol) -> &'static str {
        match (self, protocol) {
            (Self::Microsoft, Protocol::Imap) => {
                "offline_access https://outlook.office.com/IMAP.AccessAsUser.All"
            }
            (Self::Microsoft, Protocol::Smtp) => {
                "offline_access https://outlook.office.com/SMTP.Send"
            }
            (Self::Gmail, _) => "https://mail.google.com/",
        }
    }

    /// What a client asks for in its own name, where the provider allows that.
    pub fn client_scope(self) -> Option<&'static str> {
        (self == Self::Microsoft).then_some("https://outlook.office365.com/.default")
    }
}

/// Microsoft's addresses differ only in their last word, also in its national clouds.
fn beside(token_url: &str, name: &str) -> String {
    let has_path = token_url.matches('/').count() > 2;
    let folder = token_url.rsplit_once('/').filter(|_| has_path);
    format!("{}/{name}", folder.map_or(token_url, |(folder, _)| folder))
}
