//! The national languages of TS 23.038 6.2.1.2.4.

/// Names by national language identifier; 0 stands for the default alphabet and its extension.
const NAMES: [&str; 14] = [
    "default",
    "turkish",
    "spanish",
    "portuguese",
    "bengali",
    "gujarati",
    "hindi",
    "kannada",
    "malayalam",
    "oriya",
    "punjabi",
    "tamil",
    "telugu",
    "urdu",
];

/// A national language, or the default alphabet.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Language(u8);

impl Language {
    /// The default alphabet and its extension table.
    pub const DEFAULT: Language = Language(0);

    /// The language with this identifier, unless it is reserved.
    pub fn from_id(id: u8) -> Option<Language> {
        (usize::from(id) < NAMES.len()).then_some(Language(id))
    }

    /// The identifier that a header carries.
    pub fn id(self) -> u8 {
        self.0
    }

    /// The English name, in lower case.
    pub fn name(self) -> &'static str {
        NAMES[usize::from(self.0)]
    }

    /// The default alphabet, then the thirteen languages.
    pub fn all() -> impl Iterator<Item = Language> + Clone {
        (0..NAMES.len() as u8).map(Language)
    }
}

/// A name that is no national language.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a national language; give 0 to 13 or one of {names}", names = NAMES.join(", "))]
pub struct UnknownLanguage(String);

impl std::str::FromStr for Language {
    type Err = UnknownLanguage;

    /// Takes a name or an identifier.
    fn from_str(name: &str) -> Result<Language, UnknownLanguage> {
        Language::all()
            .find(|it| it.name().eq_ignore_ascii_case(name) || name.parse() == Ok(it.id()))
            .ok_or_else(|| UnknownLanguage(name.to_owned()))
    }
}

/// The national tables that may be used for sending. By default, none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Languages {
    locking: u16,
    single: u16,
}

impl Languages {
    /// Only the default alphabet and its extension.
    pub const NONE: Languages = Languages { locking: 0, single: 0 };
    /// Every table. Spanish has no locking shift table.
    pub const ALL: Languages = Languages { locking: 0x3FFA, single: 0x3FFE };

    /// Bit n enables language n's single shift table, and bit 16 + n its locking shift table.
    /// Bits that name no table are dropped.
    pub fn from_bits(bits: u32) -> Languages {
        Languages {
            locking: (bits >> 16) as u16 & Languages::ALL.locking,
            single: bits as u16 & Languages::ALL.single,
        }
    }

    /// The inverse of [`Languages::from_bits`].
    pub fn bits(self) -> u32 {
        u32::from(self.locking) << 16 | u32::from(self.single)
    }

    /// Also enables a language's locking shift table.
    #[must_use]
    pub fn with_locking(self, language: Language) -> Languages {
        Languages::from_bits(self.bits() | 1 << (16 + language.0))
    }

    /// Also enables a language's single shift table.
    #[must_use]
    pub fn with_single(self, language: Language) -> Languages {
        Languages::from_bits(self.bits() | 1 << language.0)
    }

    /// Every pair of locking and single shift tables that may be used, the default pair first.
    #[inline]
    pub(super) fn pairs(self) -> impl Iterator<Item = (Language, Language)> {
        members(self.locking | 1)
            .flat_map(move |locking| members(self.single | 1).map(move |single| (locking, single)))
    }
}

#[inline]
fn members(mut bits: u16) -> impl Iterator<Item = Language> {
    std::iter::from_fn(move || {
        let lowest = Language::from_id(bits.trailing_zeros() as u8)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

impl FromIterator<Language> for Languages {
    /// Enables both tables of each language.
    fn from_iter<I: IntoIterator<Item = Language>>(languages: I) -> Languages {
        languages.into_iter().fold(Languages::NONE, |set, it| set.with_locking(it).with_single(it))
    }
}
