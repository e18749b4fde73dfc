//! How much user data one PDU holds, its header included (TS 23.040 9.2.3.24).

pub(super) const MAX_OCTETS: usize = 140;
pub(super) const MAX_SEPTETS: usize = 160;
