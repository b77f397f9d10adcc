//! Stands in for reqwest, which only solana-metrics uses, and which would be a third of the build.
//! Every request fails without being sent.

use std::fmt;

#[derive(Debug)]
pub struct Error;

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("this loader has no HTTP client")
    }
}

impl std::error::Error for Error {}

pub mod blocking {
    use {super::Error, std::time::Duration};

    /// One type serves as the client, its builder and a request.
    #[derive(Debug)]
    pub struct Client;

    impl Client {
        pub fn builder() -> Self {
            Self
        }

        pub fn timeout(self, _: Duration) -> Self {
            self
        }

        pub fn build(self) -> Result<Self, Error> {
            Ok(self)
        }

        pub fn post(&self, _url: &str) -> Self {
            Self
        }

        pub fn body(self, _: String) -> Self {
            self
        }

        pub fn send(self) -> Result<Response, Error> {
            Err(Error)
        }
    }

    pub fn get(_url: &str) -> Result<Response, Error> {
        Err(Error)
    }

    /// Has no values, since no request is answered. It also serves as its own status.
    #[derive(Clone, Copy, Debug)]
    pub enum Response {}

    impl Response {
        pub fn status(&self) -> Self {
            *self
        }

        pub fn is_success(&self) -> bool {
            match *self {}
        }

        pub fn text(self) -> Result<String, Error> {
            match self {}
        }
    }

    impl std::fmt::Display for Response {
        fn fmt(&self, _: &mut std::fmt::Formatter) -> std::fmt::Result {
            match *self {}
        }
    }
}
