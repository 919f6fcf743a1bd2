//! Instantiates modules, runs splices and checks linearity for Mortise.
