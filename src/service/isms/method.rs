//! The methods of Android 15's ISms, by transaction code.

macro_rules! methods {
    ($($code:literal $variant:ident $name:literal,)*) => {
        /// A method of ISms. Its value is its transaction code.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Method {
            $(#[doc = concat!("`", $name, "`")] $variant = $code,)*
        }

        impl Method {
            /// Every method, in the order of their codes.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];

            /// The method's name in `ISms.aidl`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

methods! {
    1 ReadSimMessages "getAllMessagesFromIccEfForSubscriber",
    2 UpdateSimMessage "updateMessageOnIccEfForSubscriber",
    3 CopyMessageToSim "copyMessageToIccEfForSubscriber",
    4 SendData "sendDataForSubscriber",
    5 SendText "sendTextForSubscriber",
    6 SendTextWithOptions "sendTextForSubscriberWithOptions",
    7 Inject "injectSmsPduForSubscriber",
    8 SendMultipart "sendMultipartTextForSubscriber",
    9 SendMultipartWithOptions "sendMultipartTextForSubscriberWithOptions",
    10 EnableCellBroadcast "enableCellBroadcastForSubscriber",
    11 DisableCellBroadcast "disableCellBroadcastForSubscriber",
    12 EnableCellBroadcastRange "enableCellBroadcastRangeForSubscriber",
    13 DisableCellBroadcastRange "disableCellBroadcastRangeForSubscriber",
    14 GetPremiumPermission "getPremiumSmsPermission",
    15 GetPremiumPermissionForSubscriber "getPremiumSmsPermissionForSubscriber",
    16 SetPremiumPermission "setPremiumSmsPermission",
    17 SetPremiumPermissionForSubscriber "setPremiumSmsPermissionForSubscriber",
    18 IsImsSupported "isImsSmsSupportedForSubscriber",
    19 IsSimPickNeeded "isSmsSimPickActivityNeeded",
    20 GetPreferredSubscription "getPreferredSmsSubscription",
    21 GetImsFormat "getImsSmsFormatForSubscriber",
    22 IsPromptEnabled "isSMSPromptEnabled",
    23 SendStoredText "sendStoredText",
    24 SendStoredMultipart "sendStoredMultipartText",
    25 GetCarrierConfig "getCarrierConfigValuesForSubscriber",
    26 CreateToken "createAppSpecificSmsToken",
    27 CreatePackageToken "createAppSpecificSmsTokenWithPackageInfo",
    28 SetStorageOverride "setStorageMonitorMemoryStatusOverride",
    29 ClearStorageOverride "clearStorageMonitorMemoryStatusOverride",
    30 CheckShortCode "checkSmsShortCodeDestination",
    31 GetSmsc "getSmscAddressFromIccEfForSubscriber",
    32 SetSmsc "setSmscAddressOnIccEfForSubscriber",
    33 GetSimCapacity "getSmsCapacityOnIccForSubscriber",
    34 ResetCellBroadcastRanges "resetAllCellBroadcastRanges",
    35 GetWapMessageSize "getWapMessageSize",
}

impl Method {
    /// The method with this transaction code.
    pub fn from_code(code: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.code() == code)
    }

    /// The transaction code.
    pub fn code(self) -> u32 {
        self as u32
    }

    /// Whether the daemon answers it on every platform. The rest are the platform's.
    pub fn is_dispatcher_work(self) -> bool {
        matches!(self.code(), 4..=9 | 18 | 21 | 23 | 24 | 28 | 29)
    }
}
