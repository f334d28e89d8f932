//! Reading users' files.
//!
//! **In:** the bytes of a file, or plain arrays. **Out:** rows of a [`Table`](crate::Table), and warnings about what was skipped.
//!
//! `reader.rs` takes each file through `text.rs`, `layout.rs` and `rows.rs`, in that order. `blocks.rs` and `logs.rs` know the
//! forms of two other programs.

pub(crate) mod blocks;
pub(crate) mod labels;
pub(crate) mod layout;
pub(crate) mod line;
pub(crate) mod logs;
pub(crate) mod marks;
pub(crate) mod reader;
pub(crate) mod rows;
pub(crate) mod sections;
pub(crate) mod single_column;
pub(crate) mod so_far;
pub(crate) mod text;
