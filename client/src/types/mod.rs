//! What requests and answers are made of.
//!
//! The wire format is the order of the fields and variants, so neither may change within a protocol version.

/// Defines a struct that a later version can add fields to, with a hidden constructor for the daemon.
macro_rules! record {
    ($(#[$meta:meta])* $name:ident { $($(#[$field_meta:meta])* $field:ident: $ty:ty,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $ty,)*
        }

        impl $name {
            #[doc(hidden)]
            #[allow(clippy::too_many_arguments)]
            pub fn from_parts($($field: $ty),*) -> Self {
                Self { $($field),* }
            }
        }
    };
}

/// Defines an enum that a later version can append variants to.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($variants:tt)* }) => {
        #[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        #[non_exhaustive]
        pub enum $name {
            $($variants)*
        }
    };
}

pub mod bounded;
pub mod documents;
pub mod editing;
pub mod findings;
pub mod queries;
pub mod refusal;
pub mod status;
pub mod workbench;
pub mod xpath;
