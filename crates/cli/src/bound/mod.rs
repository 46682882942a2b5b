//! `ottimo bound`.

use crate::error::Error;
use crate::options::Options;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    options: Options,
}

pub(crate) fn run(_: &Arguments) -> Result<(), Error> {
    Err(Error::Run("not available".into()))
}
