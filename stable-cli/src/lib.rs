//! `cargo forward-stable`: checks whole crates and FPCore files without building them.
//!
//! Install it through the `cli` feature of `forward-stable`. This crate is no public interface.

mod arguments;
mod check;
mod diagram;
mod explain;
mod fix;
mod fpcore;
mod project;
mod record;
mod select;
mod source;
mod store;
mod study;
mod terminal;

use arguments::Command;
use source::Problem;
use std::{process::ExitCode, thread};

/// The stack of a thread that handles syntax. It is address space, of which little is ever used.
const STACK_BYTES: usize = if usize::BITS >= 64 { 1 << 30 } else { 1 << 28 };

/// How a command ends.
#[derive(Clone, Copy)]
enum Exit {
    /// Nothing was found.
    Clean = 0,
    /// A check raised an error.
    Findings = 1,
    /// The command line or a file could not be read.
    Trouble = 2,
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = arguments::parse();
    let run = move || match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Fix(arguments) => fix::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Graph(arguments) => diagram::run(&arguments),
    };
    let ended = match deep_thread().spawn(run) {
        // A panic has printed its own message.
        Ok(thread) => thread.join().unwrap_or(Ok(Exit::Trouble)),
        Err(error) => Err(Problem::new(format!("cannot start a thread: {error}"))),
    };
    let exit = ended.unwrap_or_else(|problem| {
        terminal::complain(&problem);
        Exit::Trouble
    });
    ExitCode::from(exit as u8)
}

/// A thread with room for syn's recursion on the deepest syntax that is let through.
fn deep_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}
