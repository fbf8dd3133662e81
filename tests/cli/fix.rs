//! `fix`.

use crate::{AREA, GROWTH, Project, assert_has, manifest};
use std::{fs, process::Command};

const FIX: &[&str] = &["fix", "--allow-no-vcs"];

fn mended(source: &str) -> String {
    source.replace("x.exp() - 1.0", "x.exp_m1()")
}

#[test]
fn only_what_git_can_bring_back_is_changed() {
    let project = Project::new(&[("a.rs", GROWTH)]);
    let git = |words: &str| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]);
        assert!(
            git.args(words.split(' ')).current_dir(&project.0).output().unwrap().status.success()
        );
    };
    let refuses = |arguments: &[&str], way_out: &str| {
        let run = project.run(arguments);
        assert_has(&run.stderr, &[way_out]);
        assert_eq!((run.status, project.read("a.rs").as_str()), (2, GROWTH));
    };
    let fixes = |arguments: &[&str]| {
        assert_eq!((project.run(arguments).status, project.read("a.rs")), (0, mended(GROWTH)));
        project.write("a.rs", GROWTH.as_bytes());
    };
    refuses(&["fix", "--allow-dirty"], "--allow-no-vcs");
    git("init");
    refuses(&["fix", "--allow-staged"], "--allow-dirty");
    fixes(&["fix", "--allow-dirty"]);
    git("add .");
    refuses(&["fix"], "a.rs");
    fixes(&["fix", "--allow-staged"]);
    git("commit --no-gpg-sign -m start");
    fixes(&["fix"]);
}

#[test]
fn the_other_bytes_stay_as_they_are() {
    let text = format!("\u{FEFF}// é 𝄞\n{AREA}{GROWTH}").replace('\n', "\r\n") + "// end\n";
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| {
            [b"// \xE9\xF0\x9F\r", text[3..].replace("\r\n", "\n").replace('\n', "\r").as_bytes()]
                .concat()
        },
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect(),
    ];
    let project = Project::new(&[]);
    let name = |at: usize| format!("a{at}.rs");
    encodings.iter().enumerate().for_each(|(at, encode)| project.write(&name(at), &encode(&text)));
    assert_eq!(project.run(FIX).status, 0);
    for (at, encode) in encodings.iter().enumerate() {
        assert_eq!(fs::read(project.0.join(name(at))).unwrap(), encode(&mended(&text)), "{at}");
    }
}

#[test]
fn a_comment_inside_is_kept() {
    let source = "fn f(x: f64) -> f64 {\r\n\tx.exp() // the factor\r\n\t\t- 1.0\r\n}\r\n";
    let project = Project::new(&[("a.rs", source)]);
    project.run(FIX);
    assert_eq!(
        project.read("a.rs"),
        "fn f(x: f64) -> f64 {\r\n\t// the factor\r\n\tx.exp_m1()\r\n}\r\n"
    );
}

#[test]
fn a_callee_is_mended_and_its_caller_left_alone() {
    let source = format!("fn twice(x: f64) -> f64 {{ 2.0 * growth(x) }}\n{GROWTH}");
    let project = Project::new(&[("a.rs", &source)]);
    let run = project.run(FIX);
    assert_has(&run.stdout, &["2 proved"]);
    assert_eq!(project.read("a.rs"), mended(&source));
}

#[test]
fn a_macro_and_what_is_allowed_are_left_alone() {
    let source = format!(
        "fn f(x: f64) -> Vec<f64> {{ vec![x.exp() - 1.0] }}\n\
         #[forward_stable(domain(x in 0.0..=1.0), allow(unstable))]\n{GROWTH}"
    );
    let project = Project::new(&[("a.rs", &source)]);
    assert_eq!((project.run(FIX).status, project.read("a.rs")), (1, source));
}

#[test]
fn a_rewrite_that_does_not_compile_is_taken_back() {
    let generic = "\
        pub trait Float: Copy + std::ops::Sub<Output = Self> { fn one() -> Self; fn exp(self) -> Self; }\n\
        pub fn rise<T: Float>(y: T) -> T { y.exp() - T::one() }\n";
    let source = format!("{generic}{GROWTH}");
    let project = Project::new(&[("Cargo.toml", &manifest("a", "")), ("src/lib.rs", &source)]);
    let run = project.run(FIX);
    assert_has(&run.stderr, &["`rise`", "does not compile", "Fixed `growth`"]);
    assert_eq!((run.status, project.read("src/lib.rs")), (1, mended(&source)));
}
