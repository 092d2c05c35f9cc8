//! Tells every task of the service that the process is about to end.

use tokio::sync::watch;

/// A flag that is raised once. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Shutdown(watch::Sender<bool>);

impl Shutdown {
    pub fn begin(&self) {
        self.0.send_replace(true);
    }

    pub fn has_begun(&self) -> bool {
        *self.0.borrow()
    }

    pub async fn begun(&self) {
        // This fails only when every sender is gone, and `self` is one.
        let _ = self.0.subscribe().wait_for(|&begun| begun).await;
    }
}
