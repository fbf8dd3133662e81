//! `cargo forward-stable`: checks whole crates and FPCore files without building them.

fn main() -> std::process::ExitCode {
    stable_cli::main()
}
