//! Branch-free vector functions.
