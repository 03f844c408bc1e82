//! Several files are written together, or not at all.

use std::fs;

use outcode::formats::{Format, Model, Transaction};

use super::{Folder, PNG, TRIANGLE_OBJ};

/// With a material and a texture, which go beside an OBJ file.
fn textured() -> Model {
    let folder = Folder::new();
    folder.put("skin.png", PNG);
    folder.put("in.mtl", "newmtl skin\nmap_Kd skin.png\n");
    let path = folder.put(
        "in.obj",
        format!("mtllib in.mtl\nusemtl skin\n{TRIANGLE_OBJ}"),
    );
    Model::read(path, |_| {}).unwrap().0
}

fn add(files: &mut Transaction, folder: &Folder, name: &str) -> Result<(), String> {
    let added = files.add(&textured(), folder.path(name), Format::Obj, |_| {});
    added.map(drop).map_err(|error| error.to_string())
}

#[test]
fn a_commit_that_fails_half_way_puts_everything_back() {
    for blocked in ["a.obj", "b.obj", "c.obj", "b.mtl"] {
        let folder = Folder::new();
        for name in ["a.obj", "a.mtl", "c.obj"]
            .into_iter()
            .filter(|&name| name != blocked)
        {
            folder.put(name, name);
        }
        let (before, mut files) = (folder.contents(), Transaction::new());
        files.make_folder(folder.path("new/er")).unwrap();
        for name in ["a.obj", "b.obj", "new/er/d.obj", "c.obj"] {
            add(&mut files, &folder, name).unwrap();
        }
        fs::create_dir(folder.path(blocked)).unwrap();
        assert!(files.commit().unwrap_err().to_string().contains(blocked));
        fs::remove_dir(folder.path(blocked)).unwrap();
        assert_eq!(folder.contents(), before);
    }
}

#[test]
fn a_commit_leaves_its_files_and_no_others() {
    let (folder, mut files) = (Folder::new(), Transaction::new());
    folder.put("a.obj", "old");
    folder.put("b.obj", "old");
    for name in ["a.obj", "b.obj"] {
        add(&mut files, &folder, name).unwrap();
    }
    files.commit().unwrap();
    let names = ["a.mtl", "a.obj", "b.mtl", "b.obj", "skin.png"].map(|name| folder.path(name));
    assert_eq!(Vec::from_iter(folder.contents().into_keys()), names);
    assert!(
        folder.text("a.obj").contains("mtllib a.mtl")
            && folder.text("b.obj").contains("mtllib b.mtl")
    );
}

#[test]
fn after_a_refusal_nothing_is_committed() {
    let folder = Folder::new();
    let input = folder.put("d/in.obj", "input");
    let before = folder.contents();
    for (second, cause) in [
        ("d/../d/a.obj", "two of the outputs"),
        ("d/./in.obj", "replace the input"),
        ("missing/b.obj", "cannot create"),
    ] {
        let mut files = Transaction::new();
        files.protect(&input);
        add(&mut files, &folder, "d/a.obj").unwrap();
        assert!(
            add(&mut files, &folder, second)
                .unwrap_err()
                .contains(cause)
        );
        assert!(files.commit().is_err());
        assert_eq!(folder.contents(), before);
    }
}
