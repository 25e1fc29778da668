//! A server's own certificate in `ca_file` admits that certificate, under its name and dates.

use std::process::Command;

use sbdshore_tests::*;

/// Makes `NAME.pem` and `NAME.key` for each case.
fn certificates() -> Station {
    let folder = Station::empty();
    let script = r#"
        new="-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
        make() { name=$1; shift; openssl req -x509 $new -keyout $name.key -out $name.pem "$@"; }
        make good -subj /CN=mail -addext subjectAltName=IP:127.0.0.1
        make twin -subj /CN=mail -addext subjectAltName=IP:127.0.0.1
        make common -subj /O=lab/CN=127.0.0.1
        make other -subj /CN=127.0.0.1 -addext subjectAltName=DNS:mail.lab.example
        make nameless -subj /CN=127.0.0.10
        printf 'basicConstraints=CA:TRUE\nsubjectAltName=IP:127.0.0.1\n' > extensions
        openssl req $new -keyout expired.key -subj /CN=mail |
          openssl x509 -req -signkey expired.key -days 0 -extfile extensions -out expired.pem
        sleep 1"#;
    run(Command::new("sh").args(["-ec", script]).current_dir(folder.path(""))).succeeded();
    folder
}

/// What the server shows, what `ca_file` names, and whether that is trusted.
const CASES: [(&str, &str, bool); 6] = [
    ("good", "good", true),
    ("common", "common", true),
    ("twin", "good", false),
    ("other", "other", false),
    ("nameless", "nameless", false),
    ("expired", "expired", false),
];

#[test]
#[ignore = "needs Dovecot and aiosmtpd"]
fn a_self_signed_certificate_admits_only_itself_for_imap_and_for_smtp() {
    let folder = certificates();
    for (shown, named, is_trusted) in CASES {
        let [pem, key] = ["pem", "key"].map(|end| folder.path(&format!("{shown}.{end}")));
        let settings = format!("ssl_cert = <{}\nssl_key = <{}", pem.display(), key.display());
        let imap = Dovecot::configured(&settings, &[]);
        let mut smtp = SmtpServer::stopped();
        smtp.start_with(&["--tlscert".as_ref(), pem.as_ref(), "--tlskey".as_ref(), key.as_ref()]);

        let ca_file = format!("ca_file = {:?}\n", folder.path(&format!("{named}.pem")));
        let station = Station::empty().with(&format!(
            "{}{ca_file}{}{ca_file}[alerts]\nemail = 'pilot@lab.example'",
            plain_mailbox(imap.tls_port).replace("plain", "tls"),
            smtp.table().replace("plain", "starttls"),
        ));
        for command in [["check", "--connect"], ["alert", "test"]] {
            let ran = station.run(&command);
            let verdict = (ran.code == Some(0), ran.log.contains("certificate"));
            assert_eq!(verdict, (is_trusted, !is_trusted), "{shown}: {}", ran.log);
        }
        assert_eq!(smtp.take().len(), usize::from(is_trusted));
    }
}
