//! Random programs, through the real attribute, against high-precision arithmetic.
//!
//! Each program is written twice from one seed: on floats with the attribute, and on the harness's
//! own number type, so that rustc is the reference's interpreter. `FORWARD_STABLE_LONG=n` runs n
//! batches of 100 programs at 1,000 points each, from batch `FORWARD_STABLE_SEED` on; with
//! `--release` the programs are optimised.

mod generate;
mod grammar;
pub mod harness;

use std::any::TypeId;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|value| value.parse().expect("a whole number"))
}

/// Runs rustc with the libraries that this test was linked with.
struct Compiler {
    /// Where its sources and outputs go.
    directory: PathBuf,
    /// Where cargo keeps the libraries.
    libraries: PathBuf,
    externs: Vec<String>,
}

impl Compiler {
    fn new(directory: PathBuf) -> Self {
        fs::create_dir_all(&directory).unwrap();
        let libraries = env::current_exe().unwrap().parent().unwrap().to_owned();
        let mut compiler = Self { directory, libraries, externs: Vec::new() };
        compiler.externs = vec![
            compiler.library::<forward_stable::Verdict>("forward_stable", "Verdict"),
            compiler.library::<dashu_float::DBig>("dashu_float", "DBig"),
            compiler.library::<num_traits::ParseFloatError>("num_traits", "ParseFloatError"),
        ];
        compiler
    }

    /// The argument that names a library. Cargo may hold several builds of it, with different
    /// features; ours is the newest whose type `item` is `T`.
    fn library<T: 'static>(&self, name: &str, item: &str) -> String {
        let paths = fs::read_dir(&self.libraries).unwrap().map(|entry| entry.unwrap().path());
        let mut paths: Vec<_> = paths
            .filter(|path| {
                let file = path.file_name().unwrap().to_string_lossy();
                file.starts_with(&format!("lib{name}-")) && file.ends_with(".rlib")
            })
            .collect();
        paths.sort_by_key(|path| path.metadata().unwrap().modified().unwrap());
        let (probe, ours) = (self.directory.join("probe.rs"), format!("{:?}", TypeId::of::<T>()));
        let text =
            format!("fn main() {{ print!(\"{{:?}}\", std::any::TypeId::of::<{name}::{item}>()) }}");
        fs::write(&probe, text).unwrap();
        let is_ours = |argument: &String| {
            self.rustc(&probe, false).arg(argument).output().unwrap().status.success()
                && Command::new(self.directory.join("probe")).output().unwrap().stdout
                    == ours.as_bytes()
        };
        let mut arguments =
            paths.iter().rev().map(|path| format!("--extern={name}={}", path.display()));
        arguments.find(|argument| paths.len() == 1 || is_ours(argument)).unwrap()
    }

    fn rustc(&self, source: &Path, optimise: bool) -> Command {
        let mut command = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
        command.arg(source).args(["--edition=2024", "-Dwarnings"]).args(optimise.then_some("-O"));
        command.arg("--out-dir").arg(&self.directory).args(&self.externs);
        command.arg("-L").arg(&self.libraries).arg("-L").arg(&self.directory);
        command
    }
}

fn succeeds(command: &mut Command) -> bool {
    command.status().unwrap().success()
}

#[test]
fn the_promises_hold_for_random_programs() {
    let long = setting("FORWARD_STABLE_LONG");
    let (batches, programs, points) = long.map_or((1, 24, 60), |batches| (batches, 100, 1000));
    let first = setting("FORWARD_STABLE_SEED").unwrap_or(0);
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("random-{first}"));
    let compiler = Compiler::new(directory.clone());
    let harness = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/random/harness/mod.rs");
    let library = ["--crate-type=lib", "--crate-name=harness"];
    assert!(succeeds(compiler.rustc(&harness, long.is_some()).args(library)));
    // A batch that fails leaves its source behind, and the others still run.
    let failure = |batch: u64| {
        let source = directory.join(format!("batch_{batch}.rs"));
        fs::write(&source, generate::batch(batch * programs..(batch + 1) * programs, points))
            .unwrap();
        let binary = ["--extern=harness", "--crate-name=programs"];
        if succeeds(compiler.rustc(&source, !cfg!(debug_assertions)).args(binary))
            && succeeds(&mut Command::new(directory.join("programs")))
        {
            fs::remove_file(source).unwrap();
            return None;
        }
        Some(source)
    };
    let failures: Vec<_> = (first..first + batches).filter_map(failure).collect();
    assert!(failures.is_empty(), "these batches failed: {failures:#?}");
}
