//! Calls and puts.

/// Which side of the strike an option pays on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OptionType {
    /// Above it.
    Call,
    /// Below it.
    Put,
}

impl OptionType {
    /// 1 for a call and -1 for a put, which makes one formula serve both.
    #[inline]
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Call => 1.0,
            Self::Put => -1.0,
        }
    }
}
