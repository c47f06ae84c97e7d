//! Phrases in the errors of the shared built-ins that a language may want to say in its own terms.

/// What TRACE and UNTRACE need.
pub const TRACEABLE: &str = "a procedure that is not built in";

/// What COMPILE needs.
pub const COMPILABLE: &str = "the name of a LAMBDA, FLAMBDA or NLAMBDA list";

/// The help when SORT has no order for two items.
pub const NO_ORDER: &str = "a second argument, a procedure that compares two items, gives it one";
