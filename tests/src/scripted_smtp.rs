//! An SMTP server on loopback whose answers a script may replace.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

/// Serves one client at a time, until the process ends.
pub struct ScriptedSmtp {
    port: u16,
    heard: Arc<Mutex<Vec<String>>>,
}

impl ScriptedSmtp {
    /// `script` gets each command, and each email as its `Subject:` line.
    pub fn start(mut script: impl FnMut(&str) -> Option<&'static str> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { port: listener.local_addr().unwrap().port(), heard: Arc::default() };
        let heard = server.heard.clone();
        let mut answer = move |line: &str| {
            let answer = script(line).unwrap_or(match line.split(' ').next() {
                Some("EHLO") => "250-here\r\n250 AUTH PLAIN XOAUTH2",
                Some("AUTH") => "235 welcome",
                Some("DATA") => "354 go on",
                _ => "250 done",
            });
            heard.lock().unwrap().push(format!("{} {line}", &answer[..3]));
            answer
        };
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let _ = serve(&stream, &mut answer);
            }
        });
        server
    }

    /// An `[smtp]` table for this server.
    pub fn table(&self) -> String {
        crate::smtp::plain_table(self.port)
    }

    /// What follows `start` in each thing heard. Each begins with the code of its answer.
    pub fn heard(&self, start: &str) -> Vec<String> {
        let heard = self.heard.lock().unwrap();
        heard.iter().filter_map(|line| line.strip_prefix(start)).map(str::to_owned).collect()
    }
}

fn serve(mut stream: &TcpStream, answer: &mut impl FnMut(&str) -> &'static str) -> io::Result<()> {
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    stream.write_all(b"220 here\r\n")?;
    while let Some(line) = lines.next() {
        stream.write_all(format!("{}\r\n", answer(&line)).as_bytes())?;
        if line == "DATA" {
            let email: Vec<String> = lines.by_ref().take_while(|line| line != ".").collect();
            let subject = email.iter().find(|line| line.starts_with("Subject: ")).unwrap();
            stream.write_all(format!("{}\r\n", answer(subject)).as_bytes())?;
        }
    }
    Ok(())
}
