//! Messages on standard input and output. A malformed one is answered with an error, and reading
//! goes on; lsp-server's own reader would stop there.

use lsp_server::{ErrorCode, Message, Request};
use serde_json::{Value, json};
use std::io::{BufRead, Read, Write};
use std::sync::atomic::{AtomicI32, Ordering};

const MOST_BYTES: u64 = 256 << 20;

pub fn send(message: &impl serde::Serialize) {
    let Ok(mut value) = serde_json::to_value(message) else { return };
    value["jsonrpc"] = "2.0".into();
    let (body, mut out) = (value.to_string(), std::io::stdout().lock());
    // If the client has gone, its end of the input closes too, which stops the server.
    let _ = out
        .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
        .and_then(|()| out.flush());
}

/// Sends a request whose answer is not needed.
pub fn ask(method: &str, params: Value) {
    static NEXT_ID: AtomicI32 = AtomicI32::new(0);
    send(&Request::new(NEXT_ID.fetch_add(1, Ordering::Relaxed).into(), method.to_owned(), params));
}

/// Hands over each message until the input ends.
pub fn receive(input: &mut impl BufRead, mut deliver: impl FnMut(Message)) {
    let refuse = |id: &Value, code: ErrorCode, message: String| {
        send(&json!({ "id": id, "error": { "code": code as i32, "message": message } }))
    };
    while let Some(body) = next_body(input) {
        match serde_json::from_slice::<Value>(&body) {
            Err(error) => refuse(&Value::Null, ErrorCode::ParseError, error.to_string()),
            Ok(value) => {
                let id = value.get("id").cloned();
                match serde_json::from_value(value) {
                    Ok(Message::Notification(_)) | Err(_) if id.is_some() => refuse(
                        &id.unwrap_or_default(),
                        ErrorCode::InvalidRequest,
                        "not a request".to_owned(),
                    ),
                    Ok(message) => deliver(message),
                    Err(_) => {
                        refuse(&Value::Null, ErrorCode::InvalidRequest, "not a message".to_owned())
                    }
                }
            }
        }
    }
}

fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut bytes) = (None, Vec::new());
    loop {
        bytes.clear();
        if input.take(MOST_BYTES).read_until(b'\n', &mut bytes).ok()? == 0 {
            return None;
        }
        // After a body of the wrong length, the next header follows its remains on the same line.
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, number)), _) => {
                length = number.trim().parse().ok().filter(|&length| length <= MOST_BYTES)
            }
            (None, Some(length)) if line.trim().is_empty() => {
                bytes.clear();
                input.take(length).read_to_end(&mut bytes).ok()?;
                return Some(bytes);
            }
            _ => {}
        }
    }
}
