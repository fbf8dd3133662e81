//! Writes files so that an interruption leaves the old contents or the new.

use crate::source::{Problem, display_name};
use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

/// Makes `bytes` the contents of `path`. A file that exists keeps its permissions.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    // A link stays a link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    replace(&target, bytes)
        .map_err(|error| Problem::new(format!("cannot write `{}`: {error}", display_name(path))))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }
    let draft = path.with_file_name(format!(".forward-stable-{}.tmp", std::process::id()));
    let mut file = File::create_new(&draft)?;
    let written = old
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| file.write_all(bytes))
        .and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}
