//! Errors and warnings, drawn for people.
