//! A replayed call's forms on the wire, and the terms that follow from what the shim finds.

use std::time::Duration;

use super::interface::{BinderIndex, Binders};
use super::wire::{self, Admission, Body, Replayed};
use crate::dispatch::{Content, ImsRetries, Options, Premium, Record, Terms};
use crate::ids::{MessageId, Sim, Slot, SubscriptionId};
use crate::pdu::{Language, Languages, Text};
use crate::service::binder::{Caller, Error, Exception, Parcel, ParcelPiece, Result};
use crate::service::isms::{Admitted, Draft, Intents};

const CATEGORY_POSSIBLY_PREMIUM: i32 = 3;
const CATEGORY_PREMIUM: i32 = 4;
const CONSENT_NEVER: i32 = 2;
const CONSENT_ALWAYS: i32 = 3;

impl wire::Call {
    pub(super) fn new(
        caller: Caller,
        code: u32,
        data: &Parcel,
        hold_as: Option<MessageId>,
        binders: &mut Binders,
    ) -> Result<Self> {
        let pieces = data.pieces().iter().map(|piece| match piece {
            ParcelPiece::Bytes(bytes) => {
                let words = bytes.chunks_exact(4).filter_map(|word| word.try_into().ok());
                let words = Some(words.map(i32::from_le_bytes).collect());
                Ok(wire::ParcelChunk { words, binder: None })
            }
            ParcelPiece::Binder(binder) => {
                Ok(wire::ParcelChunk { words: None, binder: binders.add(binder.as_ref()) })
            }
            ParcelPiece::File(_) => Err(Error::Malformed("no ISms method takes a file")),
        });
        let (pieces, hold_as) = (pieces.collect::<Result<_>>()?, hold_as.map(|id| id.0));
        Ok(Self { uid: caller.uid, pid: caller.pid, code, pieces, hold_as })
    }
}

impl Replayed {
    /// What the stock SmsController returned or threw.
    pub(super) fn reply(&self) -> Result<Parcel> {
        if let Some(code) = self.exception {
            return Err(Error::Thrown(Exception(code), self.message.clone().unwrap_or_default()));
        }
        self.reply.as_deref().map(parcel_of).ok_or(Error::UnknownMethod)
    }

    /// The reply exactly as Android wrote it, with its noted app ops and any exception inside.
    pub(super) fn reply_for_app(&self) -> Result<Parcel> {
        self.reply.as_deref().map_or_else(|| self.reply(), |words| Ok(parcel_of(words)))
    }
}

fn parcel_of(words: &[i32]) -> Parcel {
    Parcel::new().with(|reply| words.iter().fold(reply, |reply, word| reply.i32(*word)))
}

impl Admission {
    /// The intents of each part. An app may give more than its message has parts.
    pub fn intents(&self, binders: &Binders) -> Intents {
        let parts = if self.body.split { self.body.texts.len() } else { 1 };
        let intents = |list: &[Option<BinderIndex>]| {
            list.iter().take(parts).map(|index| binders.get(*index)).collect()
        };
        Intents { sent: intents(&self.sent), delivery: intents(&self.delivery) }
    }

    pub(super) fn admitted(self, binders: &Binders) -> Admitted {
        Admitted {
            sim: Sim { slot: Slot(self.slot), subscription: SubscriptionId(self.subscription) },
            terms: self.terms(),
            draft: Draft {
                intents: self.intents(binders),
                options: Options {
                    priority: self.priority.try_into().ok(),
                    validity_minutes: self.validity.try_into().ok(),
                    expect_more: self.expect_more,
                    app_message_id: self.app_message_id,
                },
                destination: self.destination,
                smsc: self.smsc,
                content: self.body.into(),
            },
            package: self.package,
        }
    }

    fn terms(&self) -> Terms {
        Terms {
            default_app: self.default_app,
            legacy_results: self.legacy_results,
            emergency: self.emergency,
            emergency_over_ims: self.emergency_over_ims,
            emergency_callback_mode: self.emergency_callback_mode,
            premium: self.premium(),
            carrier_service: self.carrier_service,
            record: match &self.row {
                Some(uri) => Record::Update(uri.clone()),
                None if self.persist && !self.default_app => Record::Insert,
                None => Record::None,
            },
            languages: languages(&self.single_tables).fold(
                languages(&self.locking_tables).fold(Languages::NONE, Languages::with_locking),
                Languages::with_single,
            ),
            cdma_ascii: self.cdma_ascii,
            rate_parts: self.rate_parts.try_into().ok(),
            rate_window: millis(self.rate_window_ms),
            ims_retries: self.ims_retries(),
        }
    }

    fn ims_retries(&self) -> Option<ImsRetries> {
        let count = |count: i32| u8::try_from(count.min(u8::MAX.into())).ok();
        Some(ImsRetries {
            most: count(self.ims_retries)?,
            over_ims: count(self.ims_retries_over_ims)?,
            pause: millis(self.ims_retry_pause_ms)?,
        })
    }

    fn premium(&self) -> Premium {
        let ask = match self.short_code_category {
            CATEGORY_POSSIBLY_PREMIUM => Premium::AskPossible,
            CATEGORY_PREMIUM => Premium::AskCertain,
            _ => return Premium::Clear,
        };
        match self.premium_choice {
            CONSENT_ALWAYS => Premium::Clear,
            CONSENT_NEVER => Premium::Never,
            _ => ask,
        }
    }
}

fn millis(count: i32) -> Option<Duration> {
    count.try_into().ok().map(Duration::from_millis)
}

fn languages(ids: &[i32]) -> impl Iterator<Item = Language> + '_ {
    ids.iter().filter_map(|&id| Language::from_id(id.try_into().ok()?))
}

impl From<Body> for Content {
    fn from(Body { texts, split, port, data }: Body) -> Self {
        let texts: Vec<Text> = texts.into_iter().map(Text::from).collect();
        match data {
            Some(bytes) => Self::Data { port, bytes },
            None if split => Self::Parts(texts),
            None => Self::Text(Text::concat(&texts)),
        }
    }
}

impl From<&Content> for Body {
    fn from(content: &Content) -> Self {
        let units = |text: &Text| text.units().to_vec();
        match content {
            Content::Text(text) => Self { texts: vec![units(text)], ..Self::default() },
            Content::Parts(parts) => {
                Self { texts: parts.iter().map(units).collect(), split: true, ..Self::default() }
            }
            Content::Data { port, bytes } => {
                Self { port: *port, data: Some(bytes.clone()), ..Self::default() }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remembered_choice_counts_only_for_a_premium_code() {
        let premium = |short_code_category, premium_choice| {
            Admission { short_code_category, premium_choice, ..Admission::default() }.premium()
        };
        assert_eq!(premium(2, CONSENT_NEVER), Premium::Clear);
        assert_eq!(premium(3, 0), Premium::AskPossible);
        assert_eq!(premium(4, 1), Premium::AskCertain);
        assert_eq!(premium(3, CONSENT_NEVER), Premium::Never);
        assert_eq!(premium(4, CONSENT_ALWAYS), Premium::Clear);
    }
}
