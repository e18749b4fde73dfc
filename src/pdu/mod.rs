//! The SMS codecs: bytes in, types out.
