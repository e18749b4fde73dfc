//! App tokens: a text that holds one goes to the app that made it, and not to the inbox.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::time::{Duration, Instant};

use crate::service::binder::{Binder, Caller};

/// How long a token made with package info lasts, as on Android.
const LIFETIME: Duration = Duration::from_secs(5 * 60);
/// Eleven characters of URL-safe base64, like Android's.
const TOKEN_LENGTH: usize = 11;
const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/// The tokens in force: one a user, each good for one text.
#[derive(Default)]
pub(super) struct Tokens(HashMap<u32, Claim>);

/// Who waits for a token, and for what.
pub(super) struct Claim {
    pub(super) caller: Caller,
    pub(super) intent: Binder,
    token: String,
    prefixes: String,
    expires: Option<Instant>,
}

impl Tokens {
    /// Makes a token, and gives it with the claim that it displaces. With `prefixes` it expires.
    pub(super) fn create(
        &mut self,
        caller: Caller,
        intent: Binder,
        prefixes: Option<String>,
    ) -> io::Result<(String, Option<Claim>)> {
        let mut random = [0_u8; TOKEN_LENGTH];
        File::open("/dev/urandom")?.read_exact(&mut random)?;
        let token: String =
            random.iter().map(|n| char::from(ALPHABET[usize::from(n % 64)])).collect();
        let expires = prefixes.is_some().then(|| Instant::now() + LIFETIME);
        let prefixes = prefixes.unwrap_or_default();
        let claim = Claim { caller, intent, token: token.clone(), prefixes, expires };
        Ok((token, self.0.insert(caller.uid, claim)))
    }

    /// Removes the claims whose time is up. As on Android, this is noticed when a text comes.
    pub(super) fn take_expired(&mut self) -> Vec<Claim> {
        let expired = |claim: &Claim| claim.expires.is_some_and(|at| at <= Instant::now());
        std::iter::from_fn(|| self.take(expired)).collect()
    }

    /// Removes the claim that `text` answers.
    pub(super) fn take_match(&mut self, text: &str) -> Option<Claim> {
        self.take(|claim| {
            text.contains(&claim.token) && claim.prefixes.split(',').any(|p| text.starts_with(p))
        })
    }

    fn take(&mut self, wanted: impl Fn(&Claim) -> bool) -> Option<Claim> {
        let uid = self.0.values().find(|claim| wanted(claim))?.caller.uid;
        self.0.remove(&uid)
    }
}
