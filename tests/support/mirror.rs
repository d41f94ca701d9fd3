//! A stand-in for the publishers of schemas, on loopback.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Default)]
struct State {
    /// For each address, the responses still to be given. The last one is given for ever.
    responses: HashMap<String, Vec<String>>,
    asked: Vec<String>,
    agents: Vec<String>,
}

pub struct Mirror {
    pub url: String,
    state: Arc<Mutex<State>>,
}

pub fn response(status: u16, headers: &str, body: &str) -> String {
    format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n{headers}\r\n{body}", body.len())
}

impl Mirror {
    /// Serves each text at its address, which is written without a scheme.
    pub fn start(files: &[(&str, &str)]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mirror = Self { url: format!("http://{}", listener.local_addr().unwrap()), state: Arc::default() };
        for (address, text) in files {
            mirror.serve(address, text);
        }
        let state = mirror.state.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                answer(stream, &state);
            }
        });
        mirror
    }

    pub fn serve(&self, address: &str, text: &str) {
        self.respond(address, &[response(200, "", text)]);
    }

    pub fn respond(&self, address: &str, responses: &[String]) {
        self.state.lock().unwrap().responses.insert(address.into(), responses.into());
    }

    /// The addresses asked for since the last call.
    pub fn asked(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().asked)
    }

    pub fn agents(&self) -> Vec<String> {
        self.state.lock().unwrap().agents.clone()
    }
}

fn answer(mut stream: TcpStream, state: &Mutex<State>) {
    let lines: Vec<_> =
        BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    // Asked as a proxy, it is given a whole address.
    let Some(target) = lines.first().and_then(|line| line.split(' ').nth(1)) else { return };
    let address = target.strip_prefix('/').unwrap_or(target);
    let mut state = state.lock().unwrap();
    state.asked.push(address.into());
    state.agents.extend(lines.iter().filter_map(|line| line.strip_prefix("user-agent: ")).map(String::from));
    let reply = match state.responses.get_mut(address) {
        Some(responses) if responses.len() > 1 => responses.remove(0),
        Some(responses) => responses[0].clone(),
        None => response(404, "", ""),
    };
    // A client may refuse the rest of a response.
    let _ = stream.write_all(reply.as_bytes());
}
