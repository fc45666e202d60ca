//! `include/lrvis.h` is what cbindgen makes of `src/capi/`.

use std::path::Path;

/// cbindgen would wrap `In<T>` and `Out<T>` in typedefs, so it is shown the raw pointers they are.
fn with_raw_pointers(source: &str) -> String {
    let (mut text, mut rest, mut open) = (String::new(), source, Vec::new());
    while let Some(character) = rest.chars().next() {
        let wrapper = [("In<", "*const "), ("Out<", "*mut ")]
            .into_iter()
            .find(|(name, _)| rest.starts_with(name));
        if let Some((name, pointer)) = wrapper {
            open.push(());
            text.push_str(pointer);
            rest = &rest[name.len()..];
            continue;
        }
        if character != '>' || open.pop().is_none() {
            text.push(character);
        }
        rest = &rest[character.len_utf8()..];
    }
    text
}

#[test]
fn header_is_current() {
    const ORDER: &str = "library model arrays cells surfaces field device transfer view lines paths scene render export meshes fit gl";
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    let mut builder =
        cbindgen::Builder::new().with_config(cbindgen::Config::from_root_or_default(root));
    let mut files: Vec<_> =
        root.join("src/capi").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let rank = |file: &Path| ORDER.split(' ').position(|name| file.file_stem().unwrap() == name);
    files.sort_by_key(|file| rank(file));
    for file in files {
        let source = std::fs::read_to_string(&file).unwrap();
        if source.contains("no_mangle") {
            assert!(rank(&file).is_some(), "{file:?} has no place in the header");
            let copy = folder.path().join(file.file_name().unwrap());
            std::fs::write(&copy, with_raw_pointers(&source)).unwrap();
            builder = builder.with_src(copy);
        }
    }
    let mut expected = Vec::new();
    builder.generate().unwrap().write(&mut expected);
    let header = root.join("include/lrvis.h");
    if std::env::var_os("LRVIS_UPDATE").is_some() {
        std::fs::write(&header, &expected).unwrap();
    }
    assert!(
        std::fs::read(header).unwrap() == expected,
        "run `LRVIS_UPDATE=1 cargo test --release header`"
    );
}
