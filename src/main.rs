//! The `polc` command.

fn main() -> std::process::ExitCode {
    polc::run_command()
}
