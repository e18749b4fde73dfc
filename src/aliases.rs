//! The names that release 0.1.0 had for items that have since been renamed or moved.
//!
//! Each module here is re-exported, hidden, by the one whose path it spells. Nothing in the crate
//! uses these names; `tests/api` checks that other programs still can.

pub mod root {
    pub use crate::simulator as modem;
}

pub mod dispatch {
    pub use crate::dispatch::{
        AwaitedReport as Wait, Fingerprint as Seen, Holder as Phase, InboundSmsTracker as Arrival,
        MessageSummary as Finish, PartState as Stage, SendResult as Ending, SentIntent as Outcome,
        StatusReport as Report,
    };
}

pub mod pdu {
    pub use crate::pdu::{
        DecodeError as Error, DecodedBody as Body, SubmitContent as Content,
        SubmitOptions as Options, SubmitPdu as Submit,
    };
}

pub mod pdu_cdma {
    pub use crate::pdu::cdma::{Incoming as Received, TransportType as Kind};
}

pub mod platform {
    pub use crate::service::isms::{Admitted, Permission, Platform};
}

pub mod platform_shim {
    pub use crate::platform::shim::{wire::PartIntents as Part, IntentTable as Ledger};
}

pub mod platform_shim_wire {
    pub use crate::platform::shim::wire::{
        HeldIntents as Held, ShimEvent as News, ShimTask as Job,
    };
}

pub mod service_binder {
    pub use crate::service::binder::ParcelPiece as Piece;
}

pub mod simulator {
    pub use crate::simulator::ClientEvent as Seen;
}
