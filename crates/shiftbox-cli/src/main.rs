//! The `shiftbox` command.

fn main() -> std::process::ExitCode {
    shiftbox_cli::run(std::env::args_os(), None).into()
}
