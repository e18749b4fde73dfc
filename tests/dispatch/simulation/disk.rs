//! A disk that can fail, and that loses in a power cut whatever was not synced.

use ismsd::dispatch::{Bookkeeping, Commit, Saved, Stored};
use ismsd::store::Store;
use tempfile::TempDir;

type Transaction = (Commit, Bookkeeping);

#[derive(Default)]
pub struct Disk {
    synced: (Saved, Bookkeeping),
    unsynced: Vec<Transaction>,
    /// Written, though the sync failed. A restart finds it, unless a later commit has replaced it.
    in_doubt: Option<Transaction>,
    pub failing: Option<Stored>,
    /// Says yes to each commit, and makes it only when the next one comes.
    pub lagging: Option<Option<Transaction>>,
    sqlite: Option<(TempDir, Option<Store>)>,
}

impl Disk {
    pub fn use_sqlite(&mut self) {
        self.sqlite = Some((TempDir::new().unwrap(), None));
    }

    pub fn commit(&mut self, commit: Transaction) -> Stored {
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
    pub fn open(&mut self) -> (Saved, Bookkeeping) {
        self.in_doubt.take().into_iter().for_each(|commit| self.write(commit));
        self.lagging = self.lagging.take().map(|_| None);
        let saved = self.contents();
        if let Some((state, store)) = &mut self.sqlite {
            *store = None;
            let (reopened, found, books) = Store::open_with_bookkeeping(state.path()).unwrap();
            assert_eq!((found, books), saved);
            *store = Some(reopened);
        }
        saved
    }

    pub fn contents(&self) -> (Saved, Bookkeeping) {
        let mut saved = self.synced.clone();
        self.unsynced.iter().for_each(|commit| apply(&mut saved, commit));
        saved
    }

    fn write(&mut self, commit: Transaction) {
        if let Some((_, Some(store))) = &mut self.sqlite {
            assert_eq!(store.commit_with_bookkeeping(&commit.0, &commit.1), Stored::Yes);
        }
        self.in_doubt = None;
        let sync = commit.0.sync;
        self.unsynced.push(commit);
        if sync {
            self.unsynced.drain(..).for_each(|commit| apply(&mut self.synced, &commit));
        }
    }
}

fn apply((saved, bookkeeping): &mut (Saved, Bookkeeping), (commit, books): &Transaction) {
    saved.apply(commit);
    bookkeeping.clone_from(books);
}
