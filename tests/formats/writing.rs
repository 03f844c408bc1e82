//! Output is whole or absent, and reports its progress.

use super::*;

#[test]
fn a_failure_leaves_the_earlier_file_and_nothing_else() {
    let (model, _) = read_with_warnings("a.obj", format!("usemtl steel\n{TRIANGLE_OBJ}"));
    let folder = Folder::new();
    let path = folder.put("out.obj", "earlier work");
    fs::create_dir(folder.path("out.mtl")).unwrap();
    assert_contains(
        &model.write(path, |_| {}).unwrap_err().to_string(),
        &["out.obj", "out.mtl"],
    );
    assert_eq!(folder.text("out.obj"), "earlier work");
    assert_eq!(folder.names(), ["out.mtl", "out.obj"]);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    let path = folder.put("out.ply", "earlier work");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    folder.write(&Model::default(), "out.ply");
    assert_eq!(
        fs::metadata(path).unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn progress_rises_to_one() {
    let (folder, model) = (Folder::new(), read("a.obj", TRIANGLE_OBJ));
    for (format, name) in FORMATS {
        let (mut writing, mut reading) = (vec![0.0], vec![0.0]);
        model
            .write_as(folder.path(name), format, |share| writing.push(share))
            .unwrap();
        Model::read(folder.path(name), |share| reading.push(share)).unwrap();
        for shares in [writing, reading] {
            assert!(
                shares.is_sorted() && shares.last() == Some(&1.0),
                "{name}: {shares:?}"
            );
        }
    }
}
