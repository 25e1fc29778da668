//! `login`: a person's consent, which gives the first refresh token.

use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver};

use anyhow::{Context, Result, bail, ensure};
use sbdshore_gateway::Secret;
use sbdshore_gateway::oauth::{BrowserLogin, DeviceLogin, Error};
use sbdshore_station::config::{Account, Config};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The `user` of a mailbox or of [smtp] [default: each that needs a refresh token]
    user: Option<String>,
    /// A code to type on another device, or an address to open in a browser [default: device, if
    /// the provider has it]
    #[arg(long, value_enum, ignore_case = true)]
    flow: Option<Flow>,
    /// The loopback port for the browser's answer, as for `ssh -L` [default: any free one]
    #[arg(long)]
    port: Option<u16>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Flow {
    Device,
    Browser,
}

pub(crate) fn run(config: &Config, args: &Args) -> Result<()> {
    let accounts = choose(config, args.user.as_deref())?;
    let typed = LazyLock::new(typed_lines);
    for account in &accounts {
        let Account { user, oauth, refresh_token } = account;
        refresh_token.require_writable()?;
        let flow = args.flow.or(args.port.map(|_| Flow::Browser));
        let token = match (flow, &oauth.device_code_url, &oauth.authorize_url) {
            (None | Some(Flow::Device), Some(url), _) => by_device(account, url),
            (None | Some(Flow::Browser), _, Some(url)) => {
                by_browser(account, url, args.port.unwrap_or(0), &typed)
            }
            (Some(Flow::Device), None, Some(_)) => {
                bail!("{user} has no `device_code_url`, and Gmail has none; use --flow browser")
            }
            _ => bail!("the `oauth2` table of {user} needs a `provider`, or an `authorize_url`"),
        };
        refresh_token.replace(&token.with_context(|| format!("{user} is not logged in"))?)?;
        say!("{user} is logged in. Its token is in {}", refresh_token.given.path.display());
    }
    say!("`sbdshore check --connect` tries it.");
    let is_copied =
        |account: &Account| !account.refresh_token.given.path.starts_with(&config.data_dir);
    if accounts.iter().any(is_copied) {
        let how = if config.has_service() { ": systemctl restart sbdshore" } else { "" };
        say!("A service that is given its credentials at its start needs a restart{how}");
    }
    Ok(())
}

fn choose(config: &Config, user: Option<&str>) -> Result<Vec<Account>> {
    let mut accounts = config.accounts();
    ensure!(
        !accounts.is_empty(),
        "no account needs a login: a password or a client's own secret needs none, and the others have an `oauth2` table with a `provider`"
    );
    let users: Vec<String> = accounts.iter().map(|account| account.user.clone()).collect();
    if let Some(user) = user {
        accounts.retain(|account| account.user.eq_ignore_ascii_case(user));
        ensure!(!accounts.is_empty(), "{user:?} needs no login; name one of {}", users.join(", "));
    }
    Ok(accounts)
}

fn by_device(account: &Account, url: &str) -> Result<Secret> {
    let login = DeviceLogin::start(&account.oauth, url).map_err(advise_browser)?;
    say!("On any device, open {} and enter the code {}", login.address, login.user_code);
    say!("Then sign in as {}. Waiting...", account.user);
    login.finish().map_err(advise_browser)
}

fn advise_browser(error: Error) -> anyhow::Error {
    match error {
        Error::Passing { .. } => error.into(),
        _ => anyhow::anyhow!("{error}; where a policy blocks device codes, use --flow browser"),
    }
}

fn by_browser(account: &Account, url: &str, port: u16, typed: &Receiver<String>) -> Result<Secret> {
    let login = BrowserLogin::start(&account.oauth, url, &account.user, port)?;
    say!("Open this in a browser, and sign in as {}:\n\n{}\n", account.user, login.address);
    say!(
        "A browser on another machine ends at an address that it cannot open, which starts with {}",
        login.redirect_uri
    );
    say!("If so, paste that whole address here. Waiting...");
    Ok(login.finish(typed)?)
}

/// Standard input, which can then be looked at without waiting for it.
fn typed_lines() -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || {
        std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    lines
}
