//! App tokens: a text that holds one goes to the app that made it, and not to the inbox.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::time::Duration;

use crate::service::binder::{Binder, Caller};
use crate::time::{Clock, Time};

/// How long a token made with package info lasts, as on Android.
const LIFETIME: Duration = Duration::from_secs(5 * 60);
/// Eleven characters of URL-safe base64, like Android's.
const TOKEN_LENGTH: usize = 11;
const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/// The tokens in force. Each user has at most one, and the first text that holds it uses it up.
pub(super) struct Tokens {
    by_uid: HashMap<u32, TokenRequest>,
    /// It counts time spent suspended, and setting the date does not move it.
    clock: Clock,
}

impl Default for Tokens {
    fn default() -> Self {
        Self { by_uid: HashMap::new(), clock: Clock::start() }
    }
}

/// An app that waits for a text with its token.
pub(super) struct TokenRequest {
    pub(super) caller: Caller,
    pub(super) intent: Binder,
    token: String,
    prefixes: String,
    expires: Option<Time>,
}

impl Tokens {
    /// Makes a token, and returns it with the same user's earlier request, which it replaces.
    /// As on Android, only a token with `prefixes` expires.
    pub(super) fn create(
        &mut self,
        caller: Caller,
        intent: Binder,
        prefixes: Option<String>,
    ) -> io::Result<(String, Option<TokenRequest>)> {
        let mut random = [0_u8; TOKEN_LENGTH];
        File::open("/dev/urandom")?.read_exact(&mut random)?;
        let token: String =
            random.iter().map(|n| char::from(ALPHABET[usize::from(n % 64)])).collect();
        let expires = prefixes.is_some().then(|| self.clock.now() + LIFETIME);
        let prefixes = prefixes.unwrap_or_default();
        let request = TokenRequest { caller, intent, token: token.clone(), prefixes, expires };
        Ok((token, self.by_uid.insert(caller.uid, request)))
    }

    /// Removes the requests whose time is up. As on Android, this is noticed when a text comes.
    pub(super) fn take_expired(&mut self) -> Vec<TokenRequest> {
        let now = self.clock.now();
        let expired = |request: &TokenRequest| request.expires.is_some_and(|at| at <= now);
        std::iter::from_fn(|| self.take(expired)).collect()
    }

    /// Removes the request that `text` answers.
    pub(super) fn take_match(&mut self, text: &str) -> Option<TokenRequest> {
        self.take(|request| {
            text.contains(&request.token)
                && request.prefixes.split(',').any(|p| text.starts_with(p))
        })
    }

    fn take(&mut self, wanted: impl Fn(&TokenRequest) -> bool) -> Option<TokenRequest> {
        let uid = self.by_uid.values().find(|request| wanted(request))?.caller.uid;
        self.by_uid.remove(&uid)
    }
}
