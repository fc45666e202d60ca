//! Values of options that clap has no parser for.

use lrvis::{Isosurface, Level, Plane, Round};
use std::path::Path;

/// `N` finite numbers with commas between them.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let all = text.split(',').map(number).collect::<Result<Vec<f64>, _>>()?;
    all.try_into().map_err(|all: Vec<f64>| {
        format!("expected {N} numbers separated by commas, found {}", all.len())
    })
}

pub fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|x: &f64| x.is_finite())
        .ok_or(format!("'{text}' is not a finite number"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    number(text).ok().filter(|&x| x > 0.0).ok_or(format!("'{text}' is not a positive number"))
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    number(text)
        .ok()
        .filter(|&x| x >= 0.0)
        .ok_or(format!("'{text}' is not zero or a positive number"))
}

pub fn range(text: &str) -> Result<[f64; 2], String> {
    let [low, high] = numbers(text)?;
    (low <= high).then_some([low, high]).ok_or("the lower end comes first".into())
}

pub fn angle(text: &str) -> Result<f64, String> {
    positive(text).ok().filter(|&x| x < 180.0).ok_or("expected degrees between 0 and 180".into())
}

pub fn colour(text: &str) -> Result<[f64; 3], String> {
    let colour = numbers(text)?;
    colour
        .iter()
        .all(|c| (0.0..=1.0).contains(c))
        .then_some(colour)
        .ok_or("red, green and blue run from 0 to 1".into())
}

/// `N` positive integers with commas or an `x` between them.
pub fn counts<const N: usize>(text: &str) -> Result<[u32; N], String> {
    let all: Option<Vec<u32>> = text
        .split([',', 'x', 'X'])
        .map(|part| part.trim().parse().ok().filter(|&n| n > 0))
        .collect();
    all.and_then(|all| all.try_into().ok()).ok_or(format!("expected {N} positive whole numbers"))
}

pub fn plane(text: &str) -> Result<Plane, String> {
    let [x, y, z, a, b, c] = numbers(text)?;
    ([a, b, c] != [0.0; 3])
        .then_some(Plane { origin: [x, y, z], normal: [a, b, c] })
        .ok_or("the normal is zero".into())
}

/// A plane, a sphere or a cylinder.
pub fn cut(text: &str) -> Result<Level, String> {
    Ok(match text.split_once(':') {
        None => Level::Plane(plane(text)?),
        Some(("sphere", rest)) => {
            let [x, y, z, radius] = numbers(rest)?;
            Level::Round(Round::sphere([x, y, z], radius))
        }
        Some(("cylinder", rest)) => {
            let [x, y, z, a, b, c, radius] = numbers(rest)?;
            Level::Round(Round::cylinder([x, y, z], [a, b, c], radius))
        }
        Some((name, _)) => return Err(format!("{name} is neither sphere nor cylinder")),
    })
}

pub fn isosurface(text: &str) -> Result<Isosurface, String> {
    let (value, opacity) = text.split_once(':').unwrap_or((text, "1"));
    let isosurface = Isosurface { value: number(value)?, opacity: number(opacity)? };
    (0.0..=1.0)
        .contains(&isosurface.opacity)
        .then_some(isosurface)
        .ok_or("an opacity runs from 0 to 1".into())
}

/// Which of `known` the output's name ends in; anything else is wrong usage.
pub fn extension(path: &Path, known: &[&'static str]) -> &'static str {
    let found = known
        .iter()
        .find(|&name| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(name)));
    found.unwrap_or_else(|| {
        super::wrong_usage(format!("the name of the output must end in .{}", known.join(" or .")))
    })
}
