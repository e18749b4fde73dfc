//! The JNI seam. Each thing that crosses it has a method and types of its own on both sides.
//!
//! The compilers check each side. What they cannot check, that the two sides agree on every name
//! and signature, is resolved once, as the library loads. JNI signatures are never written by
//! hand: they follow from the Rust types.
//!
//! `upcalls` has the calls to Java, `mirrored` the types that cross, and the other files the
//! machinery. This folder may use those types and `java_binder`, but not the link or its tasks.

#[macro_use]
mod mirror;
mod classes;
mod convert;
mod mirrored;
mod upcalls;

pub use classes::{mismatch, native_method_count, Classes};
pub use convert::{Crossing, FromJava, JavaType, ToJava, WithBinders};
use ismsd::service::binder::Error;
use jni::JNIEnv;
pub use upcalls::Upcalls;

/// Why something could not cross.
#[derive(Debug)]
pub struct SeamError(Error);

pub type Result<T> = std::result::Result<T, SeamError>;

impl SeamError {
    pub fn new(reason: impl std::fmt::Display) -> Self {
        Self(Error::illegal_state(reason))
    }
}

impl From<jni::errors::Error> for SeamError {
    fn from(error: jni::errors::Error) -> Self {
        Self::new(format!("the call between Java and Rust failed: {error}"))
    }
}

impl From<Error> for SeamError {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<SeamError> for Error {
    fn from(SeamError(error): SeamError) -> Self {
        error
    }
}

/// Logs and clears any pending exception, with which the next JNI call would abort the process.
pub fn clear_exception(env: &mut JNIEnv<'_>) {
    if env.exception_check().unwrap_or(false) {
        // Neither can fail on a thread that is attached.
        let _ = env.exception_describe();
        let _ = env.exception_clear();
    }
}

/// Java's name for a Rust field or function: `default_app` is `defaultApp`.
pub fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let mut camel = words.next().unwrap_or_default().to_owned();
    for mut letters in words.map(str::chars) {
        camel.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        camel.extend(letters);
    }
    camel
}
