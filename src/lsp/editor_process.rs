//! Watches the editor's process. If it dies while another holds its pipes, the input never ends.

use std::process::{Command, Stdio};
use std::time::Duration;

const INTERVAL: Duration = Duration::from_secs(2);

/// Returns once the process has ended, and never if the system cannot say.
pub fn wait_for_end(process: u32) {
    loop {
        std::thread::sleep(INTERVAL);
        if is_running(process) == Some(false) {
            return;
        }
    }
}

/// A zombie, in state `Z`, has ended and only waits for its parent to notice.
fn is_running(process: u32) -> Option<bool> {
    if cfg!(windows) {
        let list = output("tasklist", &["/NH", "/FO", "CSV", "/FI", &format!("PID eq {process}")])?;
        return Some(list.contains(&format!("\"{process}\"")));
    }
    if !std::path::Path::new("/proc/self/stat").exists() {
        let state = output("ps", &["-o", "stat=", "-p", &process.to_string()])?;
        return Some(!state.trim().is_empty() && !state.trim().starts_with('Z'));
    }
    match std::fs::read(format!("/proc/{process}/stat")) {
        // The state follows the name, which is in brackets and may hold anything.
        Ok(status) => Some(!status.rsplit(|&byte| byte == b')').next()?.starts_with(b" Z")),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Some(false),
        Err(_) => None,
    }
}

/// What a command prints, unless it cannot be run or complains.
fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.stderr.is_empty().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}
