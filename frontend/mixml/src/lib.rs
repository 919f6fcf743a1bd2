//! The MixML front end of Mortise.
