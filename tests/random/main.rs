//! Random programs, through the real attribute, against high-precision arithmetic.
//!
//! Each program is written twice from one seed: on floats with the attribute, and on the harness's
//! own number type, so that rustc is the reference's interpreter. `FORWARD_STABLE_LONG=n` runs n
//! batches of 100 programs at 1,000 points each, from batch `FORWARD_STABLE_SEED` on; with
//! `--release` the programs are optimised.

mod generate;
pub mod harness;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

/// The library of this name that cargo last built beside this test.
fn library(directory: &Path, name: &str) -> PathBuf {
    let paths = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let matching = paths.filter(|path| {
        let file = path.file_name().unwrap().to_string_lossy();
        file.starts_with(&format!("lib{name}-")) && file.ends_with(".rlib")
    });
    matching.max_by_key(|path| path.metadata().unwrap().modified().unwrap()).unwrap()
}

fn rustc(source: &Path, output: &Path, optimise: bool) -> Command {
    let executable = env::current_exe().unwrap();
    let libraries = executable.parent().unwrap();
    let mut command = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.arg(source).args(["--edition=2024", "-Dwarnings", "--out-dir"]).arg(output);
    command.args(optimise.then_some("-O")).arg("-L").arg(libraries).arg("-L").arg(output);
    for name in ["forward_stable", "dashu_float", "num_traits"] {
        command.arg(format!("--extern={name}={}", library(libraries, name).display()));
    }
    command
}

#[track_caller]
fn run(command: &mut Command) {
    assert!(command.status().unwrap().success(), "failed: {command:?}");
}

#[test]
fn the_promises_hold_for_random_programs() {
    let long = setting("FORWARD_STABLE_LONG");
    let (batches, programs, points) = long.map_or((1, 24, 60), |batches| (batches, 100, 1000));
    let first = setting("FORWARD_STABLE_SEED").unwrap_or(0);
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("random-{first}"));
    fs::create_dir_all(&directory).unwrap();
    let harness = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/random/harness/mod.rs");
    run(rustc(&harness, &directory, long.is_some())
        .args(["--crate-type=lib", "--crate-name=harness"]));
    for batch in first..first + batches {
        let source = directory.join("programs.rs");
        fs::write(&source, generate::batch(batch * programs..(batch + 1) * programs, points))
            .unwrap();
        run(rustc(&source, &directory, !cfg!(debug_assertions)).arg("--extern=harness"));
        run(&mut Command::new(directory.join("programs")));
    }
}
