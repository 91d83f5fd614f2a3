//! A model in other tools' formats.

use crate::{Error, ErrorKind, Model};

impl Model {
    /// The model in the native language.
    pub fn to_rwn(&self) -> String {
        rewnet_lang::export::rwn(&self.0.model)
    }

    /// The model as a Maude file that needs no other. It is an error if Maude cannot hold it.
    pub fn to_maude(&self) -> Result<String, Error> {
        rewnet_lang::export::maude(&self.0.model)
            .map_err(|cause| Error::new(ErrorKind::Input, cause))
    }
}
