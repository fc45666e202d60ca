use crate::formats::testing::*;
use crate::{LoadOptions, Model};
use glam::DVec3;

/// `u + 10 v + 100 w` on one element.
const TENSOR: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<xml><Geometry type="TensorBSpline3" id="4"><Basis type="TensorBSplineBasis3">
<Basis type="BSplineBasis"><KnotVector degree="1">0 0 2 2</KnotVector></Basis>
<Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
<Basis type="BSplineBasis"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
</Basis><coefs geoDim="1">0 2 10 12
100 102 110 112</coefs></Geometry></xml>
"#;

/// A truncated hierarchy with the same quadratic `knots` on each axis, and `rows` coefficients 1.
fn hierarchy(knots: &str, boxes: &[(usize, &str)], rows: usize) -> String {
    let axes = format!(r#"<Basis><KnotVector degree="2">{knots}</KnotVector></Basis>"#).repeat(3);
    let boxes: String =
        boxes.iter().map(|(level, at)| format!("\n<box level='{level}'>{at}</box>")).collect();
    let coefs = format!(r#"<coefs geoDim="1">{}</coefs>"#, "1 ".repeat(rows));
    format!(
        r#"<xml><Geometry type="THBSpline3"><Basis><Basis>{axes}</Basis>{boxes}</Basis>{coefs}</Geometry></xml>"#
    )
}

#[test]
fn the_references_of_the_corpus_are_met() {
    let own = [("gismo_hb", 309), ("gismo_thb", 484)]
        .map(|(name, n)| (data_path("corpus").join(name), n));
    let public = [("gismo_cylinder", 4), ("gismo_twisted_fichera", 7)].into_iter();
    let public =
        public.filter_map(|(name, n)| Some((outside_corpus()?.join("public").join(name), n)));
    for (path, elements) in own.into_iter().chain(public) {
        let model = Model::open(path.with_extension("xml"), &LoadOptions::default()).unwrap();
        let field = model.field(None, 0).unwrap();
        assert_meets_reference(&field, &path.with_extension("ref.csv"));
        assert_eq!((model.format(), field.element_count()), ("gismo", elements));
    }
}

#[test]
fn truncated_functions_sum_to_one_at_any_depth() {
    // Each level replaces the corner function by the 8 that fit in a corner box of 2 cells a side.
    let corner: Vec<_> = (1..=24).map(|level| (level, "0 0 0 2 2 2")).collect();
    let blocks = &extract(hierarchy("0 0 0 0.3 1 1 1", &corner, 64 + 24 * 7)).unwrap()[0];
    assert_eq!(blocks.mesh.len(), 8 + 24 * 7);
    assert_close(
        &blocks.coefficients[..27 * blocks.mesh.len()],
        &vec![1.0; 27 * blocks.mesh.len()],
        1e-13,
    );
}

#[test]
fn ordinary_variants_give_the_clean_result() {
    assert_eq!(value_at(&extract(TENSOR).unwrap()[0], DVec3::new(1.0, 0.5, 0.25)), [31.0]);
    let respelt = [
        format!("<!-- A title -->\n{TENSOR}"),
        TENSOR.replace("0 0 2 2", "0 0 2 1.99999"),
        TENSOR.replace(" 112", " <!-- <a> bl\u{e5} --> +1.12D+02").replace(" 102", "\t204/2"),
        TENSOR.replace(r#""1">0 0 1 1"#, r#""1" mode="uniform" csize="2">"#),
        TENSOR.replace("<xml>", r#"<xml><Geometry type="TensorBSpline2"/><Basis a="/>"></Basis>"#),
    ];
    for variant in text_variants(TENSOR).into_iter().chain(respelt.map(String::into_bytes)) {
        assert_same_splines(TENSOR, variant, 0.0);
    }
    let by_coordinate =
        TENSOR.replace(r#"geoDim="1">"#, r#"geoDim="2" order="coordinates">1 1 1 1 1 1 1 1 "#);
    assert_eq!(
        read(by_coordinate).unwrap().patches[0].coefficients()[..6],
        [1.0, 0.0, 1.0, 2.0, 1.0, 10.0]
    );
}

#[test]
fn a_multi_patch_chooses_and_orders_the_geometries() {
    let geometry = &TENSOR[TENSOR.find("<Geometry").unwrap()..TENSOR.find("</xml>").unwrap()];
    let numbered = |id: u8| {
        geometry.replace(r#"id="4""#, &format!("id='{id}'")).replace(">0 2 ", &format!(">{id} 2 "))
    };
    let firsts = |kind: &str, ids: &str| {
        let set =
            format!("<MultiPatch parDim='3'><patches type='{kind}'>{ids}</patches></MultiPatch>");
        let file = read(format!("<xml>{set}{}</xml>", [7, 5, 6].map(numbered).concat()));
        file.map(|file| {
            file.patches.iter().map(|patch| patch.coefficients()[0]).collect::<Vec<_>>()
        })
    };
    assert_eq!(firsts("id_range", "5 7").unwrap(), [5.0, 6.0, 7.0]);
    assert_eq!(firsts("id_index", "6 7").unwrap(), [6.0, 7.0]);
    assert_refused(firsts("id_range", "5 99999999999"), "no geometry has the id 8");
    assert_refused(firsts("id_index", "5 5"), "listed twice");
}

#[test]
fn broken_files_are_refused_with_line_and_cause() {
    let (deep, wide) = ("<a>".repeat(100_000), format!("<a {}/>", "b='' ".repeat(65)));
    for (from, to, message) in [
        ("TensorBSpline3", "TensorBSpline2", "no volume, only: 2D spline surface"),
        ("TensorBSpline3", "Torus3", "line 2: the type of geometry 'Torus3' is not known"),
        ("<coefs", "<transform/><coefs", "line 2: a <transform> cannot be read"),
        ("<coefs", "<coefs format='B64Float64'", "line 6: numbers in the format 'B64Float64'"),
        (" 112", "", "line 6: 7 rows of coefficients do not fit 8 functions"),
        ("102", "1/0", "line 7: a number is not finite: '1/0'"),
        ("102", "10,2", "line 7: expected a number, found '10,2'"),
        ("0 0 2 2", "0 3 2 2", "line 3: the u knots decrease from 3 to 2"),
        ("degree=\"1\"", "degree='99'", "line 3: degree 99 is past the limit"),
        ("degree=\"1\"", "degree='1' mode='uniform' csize='999999999'", "line 3: the csize"),
        ("geoDim", "dim", "line 6: <coefs> has no geoDim"),
        ("</Geometry></xml>", "", "line 7: the XML is cut short"),
        ("</coefs>", "</coef>", "not well formed"),
        ("<xml>", "<!DOCTYPE x [<!ENTITY a 'b'>]><xml>", "DTD"),
        ("<xml>", &deep, "line 2: the XML nests past the limit of 64"),
        ("<xml>", &wide, "line 2: the attributes are past the limit"),
    ] {
        for variant in &text_variants(&TENSOR.replacen(from, to, 1))[..4] {
            assert_refused(read(variant), message);
        }
    }
    assert_refused(read("<VTKFile/>"), "not G+Smo's: its root is 'VTKFile'");
    assert_refused(read("<xml/>"), "no <Geometry>");
    assert_refused(read("<a/>".repeat(4_000_001)), "tags and attributes are past the limit");
}

#[test]
fn broken_hierarchies_are_refused() {
    let knots = "0 0 0 1 1 1";
    for (level, corners, message) in [
        (1, "0 0 0 2 2 3", "line 2: a box runs from 0 to 3 along w, which has 2 spans"),
        (1, "0 0 0 2 2", "line 2: a box has 5 numbers"),
        (25, "0 0 0 1 1 1", "line 2: level 25 is past the limit"),
        (1, "0 0 0 2 2 2", "27 rows of coefficients do not fit 64 functions"),
        (20, "0 0 0 1000000 1000000 1000000", "past the limit for so few coefficients"),
    ] {
        assert_refused(read(hierarchy(knots, &[(level, corners)], 27)), message);
    }
    let sheets: Vec<String> =
        (0..9).map(|w| format!("0 0 {0} 128 128 {1}", 2 * w, 2 * w + 1)).collect();
    let sheets: Vec<_> = sheets.iter().map(|corners| (7, &**corners)).collect();
    assert_refused(read(hierarchy(knots, &sheets, 27)), "past the limit for so few coefficients");
    assert_refused(read(hierarchy("0 1 2 3 4 5", &[], 27)), "must repeat 3 times at each end");
    let manual = hierarchy(knots, &[], 27).replacen("<Basis>", "<Basis manualLevels='true'>", 1);
    assert_refused(read(manual), "manualLevels");
}

#[test]
fn mutated_files_do_not_panic() {
    survives_mutation(TENSOR.as_bytes(), convert_all);
    let boxes = [(1, "0 0 0 2 2 2"), (2, "0 0 0 2 2 2")];
    survives_mutation(hierarchy("0 0 0 1 2 2 2", &boxes, 78).as_bytes(), convert_all);
}
