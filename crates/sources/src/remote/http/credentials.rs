//! Credentials, as an `Authorization` header and as text to keep out of messages.

use std::env::{self, VarError};
use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::http::HeaderValue;

use crate::SourceError;
use crate::remote::Backend;

/// What proves who is asking. The default is nothing.
#[derive(Clone, Default)]
pub struct Credentials {
    header: Option<HeaderValue>,
    secrets: Vec<String>,
}

impl Credentials {
    /// Reads `TELEXPR_<BACKEND>_TOKEN`, or else `…_USER` and `…_PASSWORD`.
    pub fn from_env(backend: Backend) -> Result<Self, SourceError> {
        let prefix = format!("TELEXPR_{}", backend.word().to_uppercase());
        let read = |suffix: &str| match env::var(format!("{prefix}_{suffix}")) {
            Ok(value) => Ok(Some(value).filter(|value| !value.is_empty())),
            Err(VarError::NotPresent) => Ok(None),
            Err(_) => Err(SourceError::new(format_args!("`{prefix}_{suffix}` is not UTF-8"))),
        };
        match (read("TOKEN")?, read("USER")?, read("PASSWORD")?) {
            (Some(token), ..) => Self::token(backend, &token),
            (None, Some(user), password) => Self::basic(&user, &password.unwrap_or_default()),
            (None, None, Some(_)) => {
                Err(SourceError::new(format_args!("`{prefix}_PASSWORD` needs `{prefix}_USER`")))
            }
            (None, None, None) => Ok(Self::default()),
        }
    }

    pub fn basic(user: &str, password: &str) -> Result<Self, SourceError> {
        let mut credentials =
            Self::new("Basic", &BASE64_STANDARD.encode(format!("{user}:{password}")))?;
        credentials.secrets.push(password.into());
        Ok(credentials)
    }

    /// A token, under the scheme that `backend` expects.
    pub fn token(backend: Backend, token: &str) -> Result<Self, SourceError> {
        let scheme = match backend {
            Backend::Influx => "Token",
            Backend::Elastic => "ApiKey",
            Backend::OpenTsdb | Backend::Graphite => "Bearer",
        };
        Self::new(scheme, token.trim())
    }

    fn new(scheme: &str, secret: &str) -> Result<Self, SourceError> {
        let mut header = HeaderValue::from_str(&format!("{scheme} {secret}"))
            .map_err(|_| SourceError::new("the token holds a control character"))?;
        header.set_sensitive(true);
        Ok(Credentials { header: Some(header), secrets: vec![secret.into()] })
    }

    pub(super) fn header(&self) -> Option<&HeaderValue> {
        self.header.as_ref()
    }

    pub(super) fn conceal(&self, text: &str) -> String {
        let secrets = self.secrets.iter().filter(|secret| !secret.is_empty());
        secrets.fold(text.into(), |text, secret| text.replace(secret, "•••"))
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Credentials")
    }
}
