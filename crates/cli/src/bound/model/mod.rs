//! What `ottimo bound model` does beyond the other families.

mod choices;
mod dual;
mod findings;
mod user_model;

pub(super) use choices::ModelChoices;
pub(super) use dual::ModelDual;
pub(super) use findings::Findings;
pub(super) use user_model::UserModel;
