//! A disk that can fail, and that loses in a power cut whatever was not synced.

use ismsd::dispatch::{Commit, Saved, Stored};
use ismsd::store::Store;
use tempfile::TempDir;

#[derive(Default)]
pub struct Disk {
    synced: Saved,
    unsynced: Vec<Commit>,
    /// Written, though the sync failed. A restart finds it, unless a later commit has replaced it.
    in_doubt: Option<Commit>,
    pub failing: Option<Stored>,
    /// Says yes to each commit, and makes it only when the next one comes.
    pub lagging: Option<Option<Commit>>,
    sqlite: Option<(TempDir, Option<Store>)>,
}

impl Disk {
    pub fn use_sqlite(&mut self) {
        self.sqlite = Some((TempDir::new().unwrap(), None));
    }

    pub fn commit(&mut self, commit: Commit) -> Stored {
        match (self.failing, &mut self.lagging) {
            (Some(Stored::InDoubt), _) => self.in_doubt = Some(commit),
            (Some(_), _) => {}
            (None, Some(held)) => {
                held.replace(commit).into_iter().for_each(|commit| self.write(commit))
            }
            (None, None) => self.write(commit),
        }
        self.failing.unwrap_or(Stored::Yes)
    }

    pub fn cut_power(&mut self) {
        if self.sqlite.is_none() {
            self.unsynced.clear();
        }
    }

    /// What a new daemon finds.
    pub fn open(&mut self) -> Saved {
        self.in_doubt.take().into_iter().for_each(|commit| self.write(commit));
        self.lagging = self.lagging.take().map(|_| None);
        let saved = self.contents();
        if let Some((state, store)) = &mut self.sqlite {
            *store = None;
            let (reopened, found) = Store::open(state.path()).unwrap();
            assert_eq!(found, saved);
            *store = Some(reopened);
        }
        saved
    }

    pub fn contents(&self) -> Saved {
        let mut saved = self.synced.clone();
        self.unsynced.iter().for_each(|commit| saved.apply(commit));
        saved
    }

    fn write(&mut self, commit: Commit) {
        if let Some((_, Some(store))) = &mut self.sqlite {
            assert_eq!(store.commit(&commit), Stored::Yes);
        }
        self.in_doubt = None;
        let sync = commit.sync;
        self.unsynced.push(commit);
        if sync {
            self.unsynced.drain(..).for_each(|commit| self.synced.apply(&commit));
        }
    }
}
