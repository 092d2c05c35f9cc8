//! The `signwalk` command.

fn main() -> std::process::ExitCode {
    signwalk::run_command_line()
}
