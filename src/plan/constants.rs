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
    /// The shortest step, where a crossing of an element has length 2. It bounds the work.
    LEAST_STEP = 1.0 / 8192.0;
    /// How fast lighting is taken to change, per half of an element.
    LIGHT_RATE = 1.0;
    /// The opacity from which on nothing gets through at all.
    OPAQUE = 1.0 - 1e-6;
    /// Beyond all normalised values: the ends of the outermost bands between isosurfaces.
    BAND_LIMIT = 4.0;
    /// Where a segment starts or ends on an isovalue, the field must pass it by this many times its
    /// rounding. That covers the worst case, so a wall that holds the value is left out whole.
    WALL_MARGIN = 32.0;
    /// The shortest step in the search for a root of a principal value, which is no polynomial.
    MARCHING_STEP = 1.0 / 64.0;
    /// Patches that are closer along a ray than this many tolerances count as touching.
    GAP = 50.0;
    /// A seam that lies in a face of the domain is within this of it along a ray.
    COINCIDENT = 32.0 * f32::EPSILON;
    /// A solver that leaves the domain in a step this short has come to the boundary.
    BOUNDARY_STEP = 2e-6;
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
