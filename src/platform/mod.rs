//! What the daemon needs from the system around it.
