//! What a report says, whichever format it came in.

/// The fate of a part that was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Outcome {
    /// It arrived.
    Delivered,
    /// The centre is still trying, and will report again.
    Pending,
    /// The centre has given up.
    Failed,
}

impl Outcome {
    /// `delivered`, `pending` or `failed`.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Delivered => "delivered",
            Outcome::Pending => "pending",
            Outcome::Failed => "failed",
        }
    }
}
