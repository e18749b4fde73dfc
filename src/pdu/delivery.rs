//! What a status report says, whichever format it came in.

use super::Format;

const CDMA_DEPOSITED_TO_INTERNET: u16 = 0x001;
const CDMA_DELIVERED: u16 = 0x002;
const CDMA_CANCELLED: u16 = 0x003;

/// The fate of a part that was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Delivery {
    /// It arrived.
    Delivered,
    /// The centre is still trying, and will report again.
    Pending,
    /// The centre has given up, or the message was cancelled.
    Failed,
}

impl Delivery {
    /// Reads TP-ST (TS 23.040 9.2.3.15) or a [`Status::code`](super::cdma::Status::code)
    /// (C.S0015 4.5.21).
    ///
    /// In 3GPP2, "no error" does not mean that the message arrived. The centre also uses that
    /// class to say that it has accepted the message, which is pending, or cancelled it.
    pub fn of(format: Format, status: u16) -> Delivery {
        match (format, status) {
            (Format::Gsm, 0x00..=0x1F) => Delivery::Delivered,
            (Format::Gsm, 0x20..=0x3F) => Delivery::Pending,
            // An Internet gateway is as far as the centre can follow a message.
            (Format::Cdma, CDMA_DELIVERED | CDMA_DEPOSITED_TO_INTERNET) => Delivery::Delivered,
            (Format::Cdma, CDMA_CANCELLED) => Delivery::Failed,
            (Format::Cdma, 0x000..=0x0FF | 0x200..=0x2FF) => Delivery::Pending,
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
