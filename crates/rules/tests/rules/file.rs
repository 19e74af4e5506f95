//! The state file and its lock.

use std::fs;

use telexpr_rules::checkpoint::{File, FileError};

#[test]
fn a_file_has_one_holder_and_leaves_nothing_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    fs::write(folder.path().join("state.tmp"), "left by a killed run").unwrap();

    let first = File::open(&path).unwrap();
    assert_eq!(first.read().unwrap(), None);
    first.write(b"one").unwrap();
    assert!(matches!(File::open(&path), Err(FileError::InUse)));
    drop(first);

    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(File::open(&path).unwrap().read().unwrap().unwrap(), b"one");
}

#[test]
fn a_failed_write_leaves_the_old_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let file = File::open(&folder.path().join("state")).unwrap();
    file.write(b"old").unwrap();
    fs::create_dir(folder.path().join("state.tmp")).unwrap();
    assert!(matches!(file.write(b"new"), Err(FileError::Write(_))));
    assert_eq!(file.read().unwrap().unwrap(), b"old");
}

#[test]
fn a_folder_is_no_state_file() {
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(File::open(folder.path()), Err(FileError::Irregular)));
}

#[cfg(unix)]
#[test]
fn a_link_and_its_permissions_outlive_a_write() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&target, &link).unwrap();
    File::open(&link).unwrap().write(b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&target).unwrap(), b"new");
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o600);
}
