//! The binder services.
