//! Keeps digests on disk, under the target folder. Any fault here is a miss, and costs only time.

use crate::compiler;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::{fs, path::PathBuf, sync::LazyLock, sync::Once};

/// Past so many files, the older half go.
const MAX_FILES: usize = 4096;
/// A longer text is not kept.
const MAX_BYTES: usize = 256 * 1024;

/// Gathers what is hashed, since an unoptimised hasher is slow on small pieces.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        unreachable!("only its bytes are read")
    }
}

fn fingerprint(bytes: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    let first = hasher.finish();
    hasher.write_u64(first);
    format!("{first:016x}{:016x}", hasher.finish())
}

/// The place of one text.
pub struct Entry(PathBuf);

impl Entry {
    /// That of `key` for this compiler, this host and this build of ours, if there is a target folder.
    pub fn of(key: impl Hash) -> Option<Self> {
        static SHARED: LazyLock<Option<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
            let mut bytes = Bytes::default();
            for file in compiler::own_libraries().into_iter().chain(std::env::current_exe()) {
                let facts = fs::metadata(&file).ok()?;
                (file, facts.len(), facts.modified().ok()?).hash(&mut bytes);
            }
            // The search runs the host's own functions.
            let x = std::hint::black_box(0.7310585786300049_f64);
            let probes = [x.sin(), x.tan(), x.exp_m1(), x.ln_1p(), x.cbrt(), x.powf(x), x.tanh()];
            (env!("CARGO_PKG_VERSION"), probes.map(f64::to_bits)).hash(&mut bytes);
            Some((compiler::output_folder()?.join("forward-stable"), bytes.0))
        });
        let (folder, shared) = SHARED.as_ref()?;
        let mut bytes = Bytes(shared.clone());
        key.hash(&mut bytes);
        Some(Self(folder.join(fingerprint(&bytes.0))))
    }

    /// What tells that a file holds `text` whole, and in this place.
    fn seal(&self, text: &str) -> String {
        fingerprint(
            &[self.0.file_name().unwrap_or_default().as_encoded_bytes(), text.as_bytes()].concat(),
        )
    }

    pub fn read(&self) -> Option<String> {
        let file = fs::read_to_string(&self.0).ok()?;
        let (seal, text) = file.split_once('\n')?;
        (seal == self.seal(text)).then(|| text.to_owned())
    }

    pub fn write(&self, text: &str) -> Option<()> {
        static PRUNED: Once = Once::new();
        let folder = self.0.parent().filter(|_| text.len() <= MAX_BYTES)?;
        fs::create_dir_all(folder).ok()?;
        PRUNED.call_once(|| prune(folder, MAX_FILES));
        // Another compiler writes the same bytes, and a reader of half of them finds the seal broken.
        fs::write(&self.0, format!("{}\n{text}", self.seal(text))).ok()
    }
}

fn prune(folder: &std::path::Path, most: usize) {
    let mut files: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().collect();
    if files.len() <= most {
        return;
    }
    files.sort_by_cached_key(|file| file.metadata().and_then(|it| it.modified()).ok());
    files[..files.len() - most / 2].iter().for_each(|file| drop(fs::remove_file(file.path())));
}

#[cfg(test)]
mod tests {
    use super::{Entry, fs, prune};

    #[test]
    fn a_damaged_file_is_a_miss_and_a_full_folder_is_halved() {
        let folder =
            std::env::temp_dir().join(format!("forward-stable-cache-{}", std::process::id()));
        let [first, second] = ["a", "b"].map(|name| Entry(folder.join(name)));
        assert_eq!(first.read(), None);
        first.write("one\ntwo").unwrap();
        assert_eq!(first.read().as_deref(), Some("one\ntwo"));
        let whole = fs::read(&first.0).unwrap();
        fs::write(&second.0, &whole).unwrap();
        assert_eq!(second.read(), None);
        for length in 0..whole.len() {
            fs::write(&first.0, &whole[..length]).unwrap();
            assert_eq!(first.read(), None);
        }
        assert_eq!(Entry(first.0.join("inside a file")).write(""), None);
        (0..8).for_each(|name| Entry(folder.join(name.to_string())).write("").unwrap());
        prune(&folder, 6);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
        fs::remove_dir_all(folder).unwrap();
    }
}
