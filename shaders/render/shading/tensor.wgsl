// Principal values of a deviator. Twin, with the method: src/spline/tensor.rs.

const PER_ROOT_3 = 0.57735027;
// The cosine of 30 degrees, which is the least that the Lode angle of the value apart can have.
const LEAST_COSINE = 0.866;
// Where two values meet there is no derivative. Adding this to their gap gives the mean of theirs.
const LEAST_SPLIT = 1e-5;

// The five numbers of a deviator.
struct Deviator {
    normal: vec2f,
    shear: vec3f,
}

struct Principal {
    value: f32,
    // Its derivatives by the five numbers.
    slopes: Deviator,
}

fn deviator_dot(a: Deviator, b: Deviator) -> f32 {
    return dot(a.normal, b.normal) + dot(a.shear, b.shear);
}

fn deviator_sum(a: Deviator, of_a: f32, b: Deviator, of_b: f32) -> Deviator {
    return Deviator(a.normal * of_a + b.normal * of_b, a.shear * of_a + b.shear * of_b);
}

fn deviator_of_square(unit: Deviator) -> Deviator {
    let a = unit.normal.x;
    let b = unit.normal.y;
    let shear = unit.shear;
    let squares = shear * shear;
    let normal = vec2f(
        2.0 / 3.0 * a * b + 0.5 * PER_ROOT_3 * (squares.z - squares.y),
        (a * a - b * b + squares.x - 0.5 * (squares.y + squares.z)) / 3.0,
    );
    let diagonal = vec3f(2.0, -1.0, -1.0) * (b / 3.0) + vec3f(0.0, -1.0, 1.0) * (a * PER_ROOT_3);
    return Deviator(normal, shear * diagonal + shear.yzx * shear.zxy * PER_ROOT_3);
}

// RANK is 0 for the greatest value, 1 for the middle one and 2 for the least.
fn principal(deviator: Deviator) -> Principal {
    let size = sqrt(deviator_dot(deviator, deviator));
    let unit = deviator_sum(deviator, safe_recip(size), deviator, 0.0);
    let square = deviator_of_square(unit);

    // The cosine of three times the Lode angle, and by Newton's method that of the angle itself.
    let triple = 3.0 * deviator_dot(square, unit);
    var cosine = LEAST_COSINE + (1.0 - LEAST_COSINE) * abs(triple);
#unroll i 2
    cosine = (8.0 * cosine * cosine * cosine + abs(triple)) / (12.0 * cosine * cosine - 3.0);
#end
    let direction = select(1.0, -1.0, triple < 0.0);
    let apart = direction * cosine * (2.0 / 3.0);

    // The projector on the direction of the value that stands apart, by Cayley and Hamilton.
    let factor = 1.0 / (3.0 * apart * apart - 1.0 / 3.0);
    let projector = deviator_sum(square, factor, unit, apart * factor);
    let rest = deviator_sum(unit, 1.0, projector, -1.5 * apart);
    let rest_size = sqrt(deviator_dot(rest, rest));

    let outwards = f32(1 - RANK);
    let is_apart = outwards == direction;
    let share = select(-0.5, 1.0, is_apart);
    let side = select(select(outwards, direction, RANK == 1) * PER_ROOT_3, 0.0, is_apart);
    let slopes = deviator_sum(rest, side / (rest_size + LEAST_SPLIT), projector, share * (2.0 / 3.0));
    return Principal(size * (share * apart + side * rest_size), slopes);
}
