//! The command line.

use crate::{project::Levels, source::Features};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::{num::NonZeroUsize, path::PathBuf};

/// Finds unstable floating-point code in Rust and FPCore files, without building them
#[derive(Parser)]
#[command(name = "cargo-forward-stable", bin_name = "cargo forward-stable", version)]
#[command(after_help = "Exit status: 0 clean, 1 findings, 2 a usage or read error.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

/// What to do.
#[derive(Subcommand)]
pub enum Command {
    /// Analyse every float function, annotated or not
    Check(Check),
    /// Apply the rewrites that are proved stable, then report what is left
    Fix(Fix),
    /// Write an HTML page about one function: its graph, loss, witness and fix
    Explain(Explain),
    /// Print one function's composition graph
    Graph(Graph),
}

/// The arguments of `check`.
#[derive(Args)]
pub struct Check {
    /// Rust or FPCore files, crates or workspaces [default: the current package]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value = "human")]
    pub format: ReportFormat,
    /// List every function, and say why each is unproven or skipped
    #[arg(short, long)]
    pub verbose: bool,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Report only the findings that FILE does not list
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// List the present findings in FILE, and so accept them
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub levels: Levels,
    #[command(flatten)]
    pub features: Features,
}

/// Which packages to check.
#[derive(Args)]
#[command(next_help_heading = "Package selection")]
pub struct Selection {
    /// Check this package of the workspace: a name, a pattern with `*`, or `NAME@VERSION`
    #[arg(short, long, value_name = "SPEC", conflicts_with = "paths")]
    pub package: Vec<String>,
    /// Check every package of the workspace
    #[arg(long, conflicts_with = "paths")]
    pub workspace: bool,
    /// Leave out this package, file or directory, or those that match a pattern
    #[arg(long, value_name = "SPEC")]
    pub exclude: Vec<String>,
    /// The `Cargo.toml` of the package or the workspace
    #[arg(long, value_name = "PATH", conflicts_with = "paths")]
    pub manifest_path: Option<PathBuf>,
}

/// The arguments of `fix`.
#[derive(Args)]
pub struct Fix {
    /// Fix even if there are changes that are not committed
    #[arg(long)]
    pub allow_dirty: bool,
    /// Fix even if there are changes that are staged
    #[arg(long)]
    pub allow_staged: bool,
    /// Fix even if the files are not under Git
    #[arg(long)]
    pub allow_no_vcs: bool,
    #[command(flatten)]
    pub check: Check,
}

/// The forms of `check`'s output.
#[derive(Clone, Copy, ValueEnum)]
pub enum ReportFormat {
    /// Messages like rustc's, and a summary
    Human,
    /// One JSON object
    Json,
    /// A SARIF 2.1.0 log, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
}

/// The arguments that pick one function.
#[derive(Args)]
pub struct Target {
    /// A Rust or FPCore file, a crate or a workspace
    pub path: PathBuf,
    /// `name`, `Type::name` or `module::name`; add `:LINE` where that is ambiguous
    pub function: String,
    #[command(flatten)]
    pub features: Features,
}

/// The arguments of `explain`.
#[derive(Args)]
pub struct Explain {
    /// The file to write, or `-` for standard output [default: FUNCTION.html]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub target: Target,
}

/// The arguments of `graph`.
#[derive(Args)]
pub struct Graph {
    /// The language to print
    #[arg(long, value_enum, default_value = "dot")]
    pub format: GraphFormat,
    #[command(flatten)]
    pub target: Target,
}

/// The forms of `graph`'s output.
#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    /// For Graphviz
    Dot,
    /// For Markdown
    Mermaid,
}

/// Reads the command line, or exits with status 2.
pub fn parse() -> Command {
    // Cargo passes the subcommand's own name first.
    let words = std::env::args_os().enumerate();
    let words = words.filter(|(position, word)| *position != 1 || word != "forward-stable");
    Arguments::parse_from(words.map(|(_, word)| word)).command
}
