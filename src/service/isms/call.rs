//! Decoding the parcel of any ISms call. This is a pure function of the parcel.

use super::{Method, SendCall};
use crate::ids::SubscriptionId;
use crate::service::binder::{Binder, Error, Reader, Result};

/// An ISms call; the numbers in brackets are its methods' transaction codes.
///
/// A calling package that only Android's own checks use is left out.
#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    /// Send a message (4 to 6, 8, 9, 23, 24).
    Send(Box<SendCall>),
    /// Take a PDU as if it had been received (7).
    Inject {
        /// On which SIM.
        subscription: SubscriptionId,
        /// The PDU, laid out as in the `pdus` extra.
        pdu: Option<Vec<u8>>,
        /// `3gpp` or `3gpp2`.
        format: Option<String>,
        /// Where the result goes.
        intent: Option<Binder>,
    },
    /// Whether SMS goes over IMS (18).
    IsImsSupported(SubscriptionId),
    /// The format of SMS over IMS (21).
    GetImsFormat(SubscriptionId),
    /// Make storage count as available or not (28), or end that (29).
    OverrideStorage(SubscriptionId, Option<bool>),
    /// Work on a SIM's own files (1 to 3, 31 to 33).
    Sim(SubscriptionId, SimCall),
    /// Choose the cell broadcasts to hear (10 to 13, 34).
    CellBroadcast,
    /// Whether a package may text premium short codes (14, 15).
    GetPremiumPermission(Option<String>),
    /// Set that permission (16, 17).
    SetPremiumPermission(Option<String>, i32),
    /// Whether the user must pick a SIM (19).
    IsSimPickNeeded(SubscriptionId),
    /// The default subscription for SMS (20).
    GetPreferredSubscription,
    /// Whether the user is asked for a SIM at every send (22).
    IsPromptEnabled,
    /// The carrier's MMS settings (25).
    GetCarrierConfig,
    /// Make a token that steers one incoming text to an intent (26, 27).
    CreateToken {
        /// The package that the caller claims.
        package: Option<String>,
        /// For 27, the prefixes with one of which the text must start, between commas.
        prefixes: Option<String>,
        /// Where the text goes.
        intent: Option<Binder>,
        /// Whether this is 27, whose token depends only on the package.
        for_package: bool,
    },
    /// The short code category of a destination (30).
    CheckShortCode(Option<String>),
    /// The size that a notification gave for the MMS at this location (35).
    GetWapMessageSize(Option<String>),
}

/// A call that reads or writes a file on a SIM.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SimCall {
    /// Every record of EF SMS (1).
    ReadMessages,
    /// Rewrite or free a record (2).
    UpdateMessage {
        /// The record, from 1.
        index: i32,
        /// Its new status (TS 51.011 10.5.3).
        status: i32,
        /// Its new service centre address and TPDU.
        pdu: Option<Vec<u8>>,
    },
    /// Write a message to a free record (3).
    CopyMessage {
        /// Its status.
        status: i32,
        /// Its TPDU.
        pdu: Option<Vec<u8>>,
        /// Its service centre address, with the length octet.
        smsc: Option<Vec<u8>>,
    },
    /// The service centre address (31).
    GetSmsc,
    /// Set it (32).
    SetSmsc(Option<String>),
    /// How many records EF SMS has (33).
    GetCapacity,
}

impl Call {
    /// Reads the arguments of the method with this code, and checks that nothing follows them.
    pub fn decode(code: u32, data: &mut Reader<'_>) -> Result<Self> {
        let call = Self::read(Method::from_code(code).ok_or(Error::UnknownMethod)?, data)?;
        data.finish().map(|()| call)
    }

    fn read(method: Method, data: &mut Reader<'_>) -> Result<Self> {
        use Method as M;
        Ok(match method {
            M::SendData
            | M::SendText
            | M::SendTextWithOptions
            | M::SendMultipart
            | M::SendMultipartWithOptions
            | M::SendStoredText
            | M::SendStoredMultipart => Self::Send(Box::new(SendCall::read(method, data)?)),
            M::Inject => Self::Inject {
                subscription: subscription(data)?,
                pdu: data.bytes()?,
                format: data.string()?,
                intent: data.pending_intent()?,
            },
            M::IsImsSupported => Self::IsImsSupported(subscription(data)?),
            M::GetImsFormat => Self::GetImsFormat(subscription(data)?),
            M::SetStorageOverride => Self::OverrideStorage(subscription(data)?, Some(data.bool()?)),
            M::ClearStorageOverride => Self::OverrideStorage(subscription(data)?, None),
            M::ReadSimMessages => Self::Sim(subscription_and_package(data)?, SimCall::ReadMessages),
            M::UpdateSimMessage => Self::Sim(
                subscription_and_package(data)?,
                SimCall::UpdateMessage {
                    index: data.i32()?,
                    status: data.i32()?,
                    pdu: data.bytes()?,
                },
            ),
            M::CopyMessageToSim => Self::Sim(
                subscription_and_package(data)?,
                SimCall::CopyMessage {
                    status: data.i32()?,
                    pdu: data.bytes()?,
                    smsc: data.bytes()?,
                },
            ),
            M::GetSmsc => Self::Sim(subscription_and_package(data)?, SimCall::GetSmsc),
            M::SetSmsc => {
                let smsc = data.string()?;
                Self::Sim(subscription_and_package(data)?, SimCall::SetSmsc(smsc))
            }
            M::GetSimCapacity => Self::Sim(subscription(data)?, SimCall::GetCapacity),
            M::EnableCellBroadcast | M::DisableCellBroadcast => {
                skip_ints(data, 3).map(|()| Self::CellBroadcast)?
            }
            M::EnableCellBroadcastRange | M::DisableCellBroadcastRange => {
                skip_ints(data, 4).map(|()| Self::CellBroadcast)?
            }
            M::ResetCellBroadcastRanges => skip_ints(data, 1).map(|()| Self::CellBroadcast)?,
            // The choice is the same for every subscription.
            M::GetPremiumPermission | M::GetPremiumPermissionForSubscriber => {
                skip_ints(data, usize::from(method != M::GetPremiumPermission))?;
                Self::GetPremiumPermission(data.string()?)
            }
            M::SetPremiumPermission | M::SetPremiumPermissionForSubscriber => {
                skip_ints(data, usize::from(method != M::SetPremiumPermission))?;
                Self::SetPremiumPermission(data.string()?, data.i32()?)
            }
            M::IsSimPickNeeded => Self::IsSimPickNeeded(subscription(data)?),
            M::GetPreferredSubscription => Self::GetPreferredSubscription,
            M::IsPromptEnabled => Self::IsPromptEnabled,
            M::GetCarrierConfig => subscription(data).map(|_| Self::GetCarrierConfig)?,
            M::CreateToken | M::CreatePackageToken => {
                let for_package = method == M::CreatePackageToken;
                subscription(data)?;
                Self::CreateToken {
                    package: data.string()?,
                    prefixes: if for_package { data.string()? } else { None },
                    intent: data.pending_intent()?,
                    for_package,
                }
            }
            M::CheckShortCode => {
                subscription_and_package(data)?;
                let (_feature, destination, _country) =
                    (data.utf16()?, data.string()?, data.utf16()?);
                Self::CheckShortCode(destination)
            }
            M::GetWapMessageSize => Self::GetWapMessageSize(data.string()?),
        })
    }
}

fn subscription(data: &mut Reader<'_>) -> Result<SubscriptionId> {
    data.i32().map(SubscriptionId)
}

fn subscription_and_package(data: &mut Reader<'_>) -> Result<SubscriptionId> {
    let subscription = subscription(data)?;
    data.utf16().map(|_| subscription)
}

fn skip_ints(data: &mut Reader<'_>, count: usize) -> Result<()> {
    (0..count).try_for_each(|_| data.i32().map(drop))
}

#[cfg(test)]
mod tests {
    use super::super::Payload;
    use super::*;
    use crate::dispatch::Options;
    use crate::pdu::Text;
    use crate::service::binder::Parcel;

    fn sends() -> Vec<SendCall> {
        let text = || Some(Text::from(vec![0x68, 0xD83D]));
        let options = Options {
            priority: Some(3),
            validity_minutes: Some(5),
            expect_more: true,
            app_message_id: 0,
        };
        let call = |method, payload, options, intents: usize| {
            let mut call = SendCall::new(SubscriptionId(2), "+15555550100", payload);
            (call.method, call.options, call.smsc) = (method, options, Some("1".into()));
            (call.intents.sent, call.intents.delivery) = (vec![None; intents], vec![None; intents]);
            call
        };
        let (plain, with_id) =
            (Options::default(), Options { app_message_id: -9, ..Options::default() });
        vec![
            call(Method::SendData, Payload::Data(80, Some(vec![1, 2, 3])), plain, 1),
            call(Method::SendText, Payload::Text(text()), with_id, 1),
            call(Method::SendTextWithOptions, Payload::Text(None), options, 1),
            call(Method::SendMultipart, Payload::Parts(Some(vec![text(), None])), with_id, 2),
            call(Method::SendMultipartWithOptions, Payload::Parts(None), options, 0),
            call(Method::SendStoredText, Payload::Stored(Some("content://sms/1".into())), plain, 1),
            call(Method::SendStoredMultipart, Payload::Stored(None), plain, 3),
        ]
    }

    fn decode(method: Method, parcel: &Parcel) -> Result<Call> {
        parcel.read(|data| Call::decode(method.code(), data))
    }

    #[test]
    fn every_send_reads_back_as_it_was_written() {
        for call in sends() {
            assert_eq!(decode(call.method, &call.to_parcel()), Ok(Call::Send(Box::new(call))));
        }
    }

    #[test]
    fn a_parcel_that_is_short_or_long_by_any_word_is_malformed() {
        for call in sends() {
            let whole = call.to_parcel();
            let longer = whole.clone().with(|p| p.i32(0));
            assert!(matches!(decode(call.method, &longer), Err(Error::Malformed(_))));
            for size in (0..whole.data_size()).step_by(4) {
                let bytes = whole.read(|data| data.raw(size)).unwrap();
                let short = Parcel::new().with(|p| p.raw(&bytes));
                assert!(matches!(decode(call.method, &short), Err(Error::Malformed(_))));
            }
        }
    }

    #[test]
    fn options_out_of_range_count_as_not_given() {
        let mut call = SendCall::new(SubscriptionId(1), "1", Payload::Text(None));
        call.method = Method::SendTextWithOptions;
        (call.options.priority, call.options.validity_minutes) = (Some(4), Some(635_041));
        let Ok(Call::Send(read)) = decode(call.method, &call.to_parcel()) else { panic!() };
        assert_eq!(read.options, Options::default());
    }

    #[test]
    #[cfg(not(soong))] // AOSP has no fastrand.
    fn random_parcels_decode_or_fail_without_a_panic() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut decoded = std::collections::BTreeSet::new();
        for _ in 0..100_000 {
            let mut parcel = Parcel::new();
            for _ in 0..random.usize(..16) {
                let any = random.i32(..);
                parcel.i32([-1, -1, -1, -1, 0, 0, 1, 3, i32::MAX, any][random.usize(..10)]);
            }
            let code = random.u32(..40);
            if parcel.read(|data| Call::decode(code, data)).is_ok() {
                decoded.insert(code);
            }
        }
        assert!(decoded.len() >= 30 && decoded.iter().all(|code| (1..=35).contains(code)));
    }
}
