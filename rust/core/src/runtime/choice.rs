//! Options that a caller picks by a word.

/// Defines an enum that parses from the words given. Its first variant is the default.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $argument:literal,
     { $($(#[$meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        pub enum $name {
            #[default]
            $($(#[$meta])* $variant,)+
        }

        impl $name {
            /// The word from which this choice parses.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::str::FromStr for $name {
            type Err = crate::runtime::Error;

            fn from_str(word: &str) -> crate::runtime::Result<Self> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Self::Err::Unknown { name: $argument, known: &[$($word),+] }),
                }
            }
        }
    };
}
pub(crate) use choice;

#[cfg(test)]
mod tests {
    choice! {
        Sign, "sign", {
            Plus = "plus",
            Minus = "minus",
        }
    }

    #[test]
    fn a_word_parses_or_the_error_lists_those_that_do() {
        assert_eq!(Sign::Minus.name().parse(), Ok(Sign::Minus));
        let message = "zero".parse::<Sign>().unwrap_err().to_string();
        assert_eq!(message, "`sign` must be one of 'plus', 'minus'");
    }
}
