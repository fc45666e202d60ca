//! Numbers that the kernels of both back ends share.

macro_rules! shared_constants {
    ($($(#[$doc:meta])+ $name:ident = $value:expr;)+) => {
        $($(#[$doc])+ pub(crate) const $name: f32 = $value;)+
        /// Each by its name, for the shaders.
        pub(crate) const SHARED_CONSTANTS: &[(&str, f32)] = &[$((stringify!($name), $name)),+];
    };
}

shared_constants! {
    /// Where in a step the first sample of the two-point Gauss rule lies; the second mirrors it.
    GAUSS_POINT = 0.211_324_87;
    /// The shortest step, where a segment has length 2. It bounds the work.
    LEAST_STEP = 1.0 / 8192.0;
    /// How fast lighting is taken to change, per half of an element.
    LIGHT_RATE = 1.0;
    /// The opacity from which on nothing gets through at all.
    OPAQUE = 1.0 - 1e-6;
    /// Beyond all normalised values: the ends of the outermost brackets between isosurfaces.
    BRACKET_LIMIT = 4.0;
    /// Where a segment starts or ends on an isovalue, the field must pass it by this many times its
    /// rounding. That covers the worst case, so a wall that holds the value is left out whole.
    WALL_MARGIN = 32.0;
    /// The shortest step in the search for a root of a principal value, which is no polynomial.
    MARCHING_STEP = 1.0 / 64.0;
    /// Beyond every `t` of interest, yet safe to compute with.
    FAR = 1e18;
    /// The least step of a search for a root, in spacings of numbers near one.
    /// It ends every search.
    RESOLUTION = 8.0;
    /// The brightness of a surface that is seen edge on.
    AMBIENT = 0.4;
    /// A weight is positive, though its bound may not show that. It is then taken to be this share of
    /// the weight in the middle of the segment.
    LEAST_WEIGHT = 0.1;
    /// A parameter is constant on a surface if its squared change there is less than this share of the
    /// greatest possible: more than rounding gives, and less than any face that crosses it.
    PARALLEL = 1e-7;
    /// A rate that limits no step, and whose products stay finite.
    UNLIMITED = 1e15;
    /// A ray is not restarted further away than this many diagonals: it misses the box anyway.
    FURTHEST_RESTART = 1e3;
    /// The first chord in a patch is tried across all of it, as no ray is longer than two diagonals.
    FIRST_STEP = 2.0;
    /// Newton's method starts within this share of a facet: its rim may be collapsed.
    INNER = 0.99;
    /// Newton's method may stray this many half widths from a facet's middle, where the polynomials
    /// still mean something.
    OUTER = 1.5;
    /// Facets overlap by this many times the noise, so that no ray passes between them.
    OVERLAP = 4.0;
    /// The rounding of a point on a chord is less than this many spacings of numbers of its size.
    ROUNDING = 4.0;
    /// A push that still moves a point at the anchor, and is far less than a key.
    LEAST_PUSH = 1e-15;
    /// A ray that nears a plane more slowly than this is parallel to it, as in `safe_recip`.
    LEAST_RATE = 1e-25;
    /// A slice this many spacings of numbers off a run still counts, or one in a face would flicker.
    SLICE_SLACK = 32.0;
    /// Patches that are closer along a ray than this many tolerances count as touching.
    GAP = 50.0;
    /// A seam that lies in a face of the domain is within this of it along a ray.
    COINCIDENT = 32.0 * f32::EPSILON;
    /// The rounding of a position on a curved path, in spacings of numbers near one: a few each for the
    /// ray and for the polynomial.
    POSITION_ROUNDING = 8.0;
    /// A chord aims this share of the parameter box past the boundary: enough to leave for certain,
    /// though further out the polynomials mean nothing.
    BOUNDARY_OVERSHOOT = 0.002;
    /// A tangent misses a parabola four times as far as the chord does.
    TANGENT_OVER_CHORD = 4.0;
    /// A tangent may miss by this share of its length, so that one Newton step corrects it.
    GREATEST_TURN = 0.04;
    /// It may miss by this share of the parameter box, which slows a ray near a singular axis.
    GREATEST_PARAMETER_MISS = 0.02;
    /// The room that a chord is said to have if it jumped over a singular axis: it is about halved.
    MIRRORED_ROOM = 0.3;
    /// A ray is on a singular axis once rounding moves its parameters by this share of the box.
    AXIS_BLUR = 0.003;
    /// A chord shorter than this many of the least is not going to get past the axis.
    STALLED_STEPS = 30.0;
    /// A ray on an axis is moved aside in two directions, as one may lie in the plane of the two.
    DETOURS = 2.0;
    /// The next chord is this share of the length that would just fit, so that few are rejected.
    CHORD_SAFETY = 0.9;
    /// A chord is at least this many times as long as the last, since one estimate may be far off.
    LEAST_GROWTH = 0.2;
    /// It is at most this many times as long.
    GREATEST_GROWTH = 16.0;
    /// A solver that leaves the domain in a step this short has come to the boundary.
    BOUNDARY_STEP = 2e-6;
    /// After leaving the domain, a step goes this share of the way to the element's face, which may be
    /// the boundary.
    SHORT_OF_FACE = 0.98;
    /// It does so only if that leaves less than this share of the failed step; else the step is halved.
    LEAST_SHORTENING = 0.99;
    /// It is halved too if the face is nearer than this, where a position in f32 would hardly move.
    LEAST_FACE_DISTANCE = 1e-7;
    /// The next step is this share of the one that would just meet the tolerance, so that few are
    /// rejected.
    STEP_SAFETY = 0.85;
    /// A step is at least this many times as long as the last, since one estimate may be far off.
    LEAST_STEP_GROWTH = 0.1;
    /// It is at most this many times as long.
    GREATEST_STEP_GROWTH = 5.0;
    /// An element is taken to be at least this long to cross, so that a step gets out of a collapsed one.
    LEAST_CROSSING = 1e-6;
    /// No side is taken as shorter than this many diagonals, or a collapsed one would stop the line.
    SHORTEST_SIDE = 1e-9;
    /// How far a solver's step reaches past a face, as a share of the element.
    FACE_OVERSHOOT = 0.02;
    /// Element-sized steps take the speed as at least this share of the element's greatest.
    SLOWEST_SHARE = 0.25;
    /// Element-sized steps take no side as longer than this many diagonals.
    LONGEST_SIDE = 0.1;
    /// The light on a tube where it faces away.
    TUBE_AMBIENT = 0.3;
    /// The strength of a tube's highlight.
    TUBE_SPECULAR = 0.3;
    /// The exponent of a tube's highlight.
    TUBE_SHININESS = 40.0;
}

/// The first detour, and how the second differs from it, in units of the rounding of a position. They
/// are long enough to clear the blur round an axis, and lie in no plane of symmetry.
pub(crate) const ASIDE: [[f32; 3]; 2] = [[110.0, 70.0, 90.0], [-180.0, 40.0, -120.0]];
/// Turns of Newton's method on a facet: enough for a grazing ray, which gains
/// only two bits a turn, in f32 and in f64.
pub(crate) const NEWTON_TURNS: [usize; 2] = [14, 32];
/// A corner of a trim mesh exactly on the ray is moved off it by this, so that just one of its
/// triangles is met. The two differ so that the move follows no diagonal of a regular mesh.
pub(crate) const NUDGE: [f32; 2] = [1.3e-12, 0.7e-12];
