//! What a report says, whichever format it came in.

use super::Format;

/// The fate of a part that was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Delivery {
    /// It arrived.
    Delivered,
    /// The centre is still trying, and will report again.
    Pending,
    /// The centre has given up.
    Failed,
}

impl Delivery {
    /// Reads TP-ST (TS 23.040 9.2.3.15) or a [`Status::code`](super::cdma::Status::code)
    /// (C.S0015 4.5.21). Reserved values count as failures.
    pub fn of(format: Format, status: u16) -> Delivery {
        match (format, status) {
            (Format::Gsm, 0x00..=0x1F) | (Format::Cdma, 0x000..=0x0FF) => Delivery::Delivered,
            (Format::Gsm, 0x20..=0x3F) | (Format::Cdma, 0x200..=0x2FF) => Delivery::Pending,
            _ => Delivery::Failed,
        }
    }

    /// `delivered`, `pending` or `failed`.
    pub fn name(self) -> &'static str {
        match self {
            Delivery::Delivered => "delivered",
            Delivery::Pending => "pending",
            Delivery::Failed => "failed",
        }
    }
}
