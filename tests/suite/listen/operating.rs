//! Setting listeners up, changing them, and watching them.

use std::net::TcpListener;
use std::process::Command;

use super::*;
use crate::mail_forms::watching;

#[test]
fn check_names_what_a_table_lacks_and_what_to_tell_the_provider() {
    let table = |kind: &str, more: &str| {
        format!("[[listen]]\nkind = '{kind}'\naddress = '127.0.0.1:8080'\n{more}\n")
    };
    let directip = table("DirectIP", "allow = '192.0.2.7'");
    let webhook = |more: &str| table("rockblock", &format!("secret_file = 'password'\n{more}"));
    for (text, words) in [
        (table("directip", ""), "needs `allow`"),
        (table("directip", "allow = []"), "admits nobody"),
        (table("directip", "allow = 'gateway.example'"), "not an address or a range"),
        (table("cloudloop", ""), "needs `secret_file`"),
        (table("cloudloop", "secret_file = 'gone'"), "gone cannot be read"),
        (table("rockblok", ""), "did you mean `rockblock`?"),
        (webhook("key_file = 'password'"), "needs both"),
        (webhook("key_file = 'password'\ncertificate_file = 'gone'"), "certificate_file"),
        (webhook("public_key_file = 'password'"), "PUBLIC KEY"),
        (format!("{directip}[web]"), "the fleet page's"),
        (directip.clone() + &webhook(""), "has this port"),
    ] {
        Station::empty().with(&text).run(&["check"]).failed_saying(&[words]);
    }
    let said = Station::empty().with(&directip).ok(&["check"]).out;
    assert!(said.contains("port 8080, with acknowledgement"), "{said}");
    let ran = Station::empty().with(&webhook("").replace("127.0.0.1", "0.0.0.0")).ok(&["check"]);
    assert!(ran.out.contains("http://HOST:8080/SECRET"), "{}", ran.out);
    assert!(ran.log.contains("in the clear") && ran.log.contains("under 20 characters"));
}

#[test]
fn a_reload_starts_moves_and_stops_a_listener_and_takes_a_new_secret() {
    let station = Station::new(&glider_table());
    let daemon = station.start();
    wait_until("the daemon runs", || station.status()["daemon_running"] == true);
    let reload = |opened: usize| {
        station.ok(&["reload"]);
        wait_until("they are open", || daemon.log().matches("is open on port").count() >= opened);
    };
    let ports = Ports::add_to(&station);
    reload(3);
    let dives = glider_dives(3);
    send_directip(ports, &dives[0], 0);

    let moved = Ports { directip: own_address(), ..ports };
    let [old, new] = [ports, moved].map(|ports| ports.directip.to_string());
    station.write("station.toml", station.read("station.toml").replace(&old, &new));
    station.write("secret", "\u{feff}/another-secret \r\n");
    reload(6);
    send_directip(moved, &dives[1], 0);
    assert!(connect(ports.directip).is_err());
    assert_eq!(post(ports.cloudloop, &dives[2].lingo(0)), 404);
    let request = post_request("another-secret", dives[2].lingo(0).as_bytes());
    assert_eq!(status_of(&exchange(ports.cloudloop, &request).unwrap()), 200);

    station.write("station.toml", "");
    station.ok(&["reload"]);
    wait_until("it is closed", || connect(ports.cloudloop).is_err());
    assert_eq!(lines(&station.glider_file(), "SBD").len(), 3);
    daemon.stop();
}

#[test]
fn a_taken_port_is_an_alert_until_it_is_free_and_the_metrics_follow() {
    let page = own_address();
    let station = Station::new(&glider_table()).with(&format!("[web]\nlisten = '{page}'"));
    let ports = Ports::add_to(&station);
    station.ok(&["run", "--once"]);
    assert_eq!(concerns(&station, "stopped").len(), 1);

    let occupant = TcpListener::bind(ports.directip).unwrap();
    let daemon = station.start();
    wait_until("it is a concern", || concerns(&station, "listener").concat().contains("in use"));
    let wait_for_metric = |name: &str, value: &str| {
        let labels = format!(r#"{{listener="directip {}",kind="directip"}}"#, ports.directip);
        let request = format!("GET /metrics HTTP/1.0\r\nHost: {page}\r\n\r\n");
        wait_until(&format!("{name} is {value}"), || {
            let text = String::from_utf8(exchange(page, request.as_bytes()).unwrap()).unwrap();
            text.contains(&format!("sbdshore_listener_{name}{labels} {value}"))
        });
    };
    wait_for_metric("up", "0");
    drop(occupant);
    wait_for_metric("up", "1");
    send_directip(ports, &glider_dives(1)[0], 0);
    wait_for_metric("messages", "1");
    assert!(concerns(&station, "listener").is_empty());
    daemon.stop();
}

#[test]
fn a_route_is_quiet_only_if_another_still_delivers_for_its_modems() {
    let alerts = "[alerts]\nroute_quiet_for = '0s'\ncommand = ['sh', '-c', 'echo \"$0\" >> told']";
    let (station, mailbox) = watching(Vec::new(), alerts);
    let ports = Ports::add_to(&station);
    let daemon = start_listening(&station);
    let now = chrono::DateTime::from(std::time::SystemTime::now());
    let session = |momsn: u16, imei| {
        let time = now - chrono::TimeDelta::minutes(10 - i64::from(momsn));
        Session::new(imei, momsn, time, vec![1])
    };
    let [shared, other] = [300_000_000_000_010, 300_000_000_000_020];
    let mail = |session: Session| {
        let before = station.count("SELECT count(*) FROM mail");
        mailbox.deliver([session.email()]);
        wait_until("it is stored", || station.count("SELECT count(*) FROM mail") > before);
    };
    send_directip(ports, &session(1, shared), 0);
    mail(session(1, shared));
    assert_eq!(post(ports.cloudloop, &session(5, other).lingo(0)), 200);
    assert_eq!(concerns(&station, "route_quiet"), [""; 0]);

    mail(session(2, shared));
    let quiet = concerns(&station, "route_quiet");
    assert!(quiet.len() == 1 && quiet[0].starts_with("the listener directip"), "{quiet:?}");
    wait_until("the operator is told", || station.read("told").contains("has been quiet"));

    send_directip(ports, &session(3, shared), 0);
    let quiet = concerns(&station, "route_quiet");
    assert!(quiet.len() == 1 && quiet[0].starts_with("the mailbox"), "{quiet:?}");
    mail(session(3, shared));
    assert_eq!(concerns(&station, "route_quiet"), [""; 0]);
    daemon.stop();
}

#[test]
#[ignore = "needs openssl"]
fn a_webhook_speaks_tls_with_a_key_that_only_systemd_can_read() {
    let station = Station::new(&glider_table());
    let ports = Ports::add_to(&station);
    let tls = "certificate_file = 'own.pem'\nkey_file = 'credentials/key'";
    station.write("station.toml", station.read("station.toml") + tls);
    let shell = |script: &str| {
        run(Command::new("sh").args(["-ec", script]).current_dir(station.path(""))).succeeded().out
    };
    shell(
        "mkdir copies; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
         -subj /CN=station -keyout copies/sbdshore_key -out own.pem",
    );
    let daemon = station
        .spawn(station.command(&["run"]).env("CREDENTIALS_DIRECTORY", station.path("copies")));
    wait_until("it listens", || daemon.log().matches("is open on port").count() == 3);
    let body = glider_dives(1)[0].lingo(0);
    assert_eq!(post(ports.cloudloop, &body), 0);
    station.write("request", post_request(SECRET, body.as_bytes()));
    let client = "openssl s_client -quiet -verify_return_error -CAfile own.pem";
    let answer = shell(&format!("{client} -connect {} < request", ports.cloudloop));
    assert_eq!(status_of(answer.as_bytes()), 200);
    assert_eq!(lines(&station.glider_file(), "SBD").len(), 1);
    daemon.stop();
}
