//! Where Agave keeps its account files and bank snapshots during one run.

use {
    crate::Result,
    agave_snapshots::snapshot_config::SnapshotConfig,
    std::{
        fs,
        path::{Path, PathBuf},
    },
    tempfile::TempDir,
};

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let scratch = Self(TempDir::new()?);
        fs::create_dir(scratch.accounts_dir())?;
        Ok(scratch)
    }

    pub fn accounts_dir(&self) -> PathBuf {
        self.0.path().join("accounts")
    }

    /// The defaults, less the two that need a particular file system or memlock limit.
    pub fn snapshot_config(&self, archives: &Path) -> SnapshotConfig {
        SnapshotConfig {
            full_snapshot_archives_dir: archives.into(),
            incremental_snapshot_archives_dir: archives.into(),
            bank_snapshots_dir: self.0.path().into(),
            use_direct_io: false,
            use_registered_io_uring_buffers: false,
            ..SnapshotConfig::default()
        }
    }
}
