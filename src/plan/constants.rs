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
    /// The errors of many short segments cancel, but those of a few long ones tint a whole picture. So one
    /// of this many diagonals has half the tolerance,
    LONG_SEGMENT = 0.12;
    /// and none has less than this part of it.
    GREATEST_CARE = 4.0;
    /// The shortest step, where a segment has length 2. It bounds the work.
    LEAST_STEP = 1.0 / 8192.0;
    /// How fast lighting is taken to change, per half of an element.
    LIGHT_RATE = 1.0;
    /// Near a stationary point it changes much faster. So a step is halved if the light that it adds, times
    /// how far the gradient swings between its samples, is more than this.
    GREATEST_SWING = 0.015;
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
    /// The width of an isoline in pixels, which sets it off from the edges of elements.
    ISOLINE_WIDTH = 1.5;
    /// The steps in which the pyramid of a terrain counts the normalised heights from -1 to 1.
    HEIGHT_STEPS = u16::MAX as f32;
    /// A rate that limits no step, and whose products stay finite.
    UNLIMITED = 1e15;
    /// A ray is not restarted further away than this many diagonals: it misses the box anyway.
    FURTHEST_RESTART = 1e3;
    /// The rounding of a point on a chord is less than this many spacings of numbers of its size.
    ROUNDING = 4.0;
    /// A push that still moves a point at the anchor, and is far less than a key.
    LEAST_PUSH = 1e-15;
    /// A ray that nears a plane more slowly than this is parallel to it, as in `safe_recip`.
    LEAST_RATE = 1e-25;
    /// A slice this many spacings of numbers off a run still counts, or one in a face would flicker.
    SLICE_SLACK = 32.0;
    /// Patches that are closer along a ray than this many tolerances count as touching.
    GAP = 4.0;
    /// A ray goes on from this many spacings of numbers behind a translucent slice, which is past its slack,
    PAST_SLICE = 3.0 * SLICE_SLACK;
    /// and from this many behind a translucent surface, which it then does not meet again at a slant either.
    PAST_SURFACE = 1024.0;
    /// A seam that lies in a face of the domain is within this of it along a ray.
    COINCIDENT = 32.0 * f32::EPSILON;
    /// The rounding of a position on a curved path, in spacings of numbers near one: a few each for the
    /// ray and for the polynomial.
    POSITION_ROUNDING = 8.0;
    /// A ray is in a part when it is within this many roundings of it, so that none passes between two.
    ENTRY_MARGIN = 0.5;
    /// The same with the rounding of the `t` at which it gets there.
    ENTRY_SLACK = 0.7;
    /// A ray that has passed a surface unseen is tried from so many bisections of its way there.
    SURFACE_BISECTIONS = 5.0;
    /// It has left an element at this many: then it is sure not to be found in there again.
    EXIT_MARGIN = 1.0;
    /// A chord aims this many past a face, so as to leave for certain.
    EXIT_AIM = 2.0;
    /// A fraction's own rounding is that of a position at this rate per scene unit.
    LEAST_STEEPNESS = 0.25;
    /// Entries within this many roundings along a ray are at one place.
    TIE = 16.0;
    /// The boxes of singular parts may stand out of their shape by this much along a ray.
    SINGULAR_ROUGHNESS = 2e-4;
    /// The normals of two parts are those of one smooth face if their cosine is more than this.
    SAME_FACE = 0.99;
    /// A regular part strays from its tangent by at most this times a step, times the share of its half
    /// width that the step is.
    PART_BEND = 0.5;
    /// The determinant of a Jacobian counts as no less than this times the cube of its longest column.
    LEAST_VOLUME = 1e-12;
    /// The first chord after an entry is tried with this length, if the element does not end before.
    FIRST_STEP = 0.04;
    /// On coming into an element, a fraction is corrected by at most this share of it.
    GREATEST_CORRECTION = 0.01;
    /// A chord grows by up to this share of itself to end on a face, and shrinks by up to twice that.
    GREATEST_STRETCH = 0.25;
    /// The end of a chord is found once Newton's step is within this many tolerances,
    SETTLED_TOLERANCES = 10.0;
    /// and within this share of the chord.
    SETTLED_SHARE = 0.02;
    /// A cubic strays from a parabola by this times the length, times what its mean tangent misses.
    CUBIC_ERROR = 0.1;
    /// A chord may stray by this share of its distance from the boundary, so that none is missed.
    CLEARANCE_SHARE = 0.01;
    /// If no chord of this many tolerances fits, the map is singular here and the ray starts anew.
    STALLED_STEP = 0.5;
    /// A segment takes in the rest of its chord if that is within this many roundings.
    SLIVER = 8.0;
    /// The next chord is this share of the length that would just fit, so that few are rejected.
    CHORD_SAFETY = 0.85;
    /// A chord is at least this many times as long as the last, since one estimate may be far off.
    LEAST_GROWTH = 0.2;
    /// It is at most this many times as long.
    GREATEST_GROWTH = 3.0;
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
    /// On a moving geometry a step takes at most this share of the time between two steps, since a way that
    /// is straight in space is not in the solver's.
    LONGEST_MOVE = 0.25;
    /// A streak of a texture ends where the product of its direction and the next is less than this.
    LEAST_ALIGNMENT = 0.3;
    /// So many samples in a row along a streak have about the same noise.
    ALIKE_SAMPLES = 1.5;
    /// The light on a tube where it faces away.
    TUBE_AMBIENT = 0.3;
    /// The strength of a tube's highlight.
    TUBE_SPECULAR = 0.3;
    /// The exponent of a tube's highlight.
    TUBE_SHININESS = 40.0;
}

/// Turns of Newton's method on a part: enough for a grazing ray, which gains only two bits a turn, in
/// f32 and in f64.
pub(crate) const ENTRY_TURNS: [usize; 2] = [14, 32];
/// Its turns at the end of a chord. In the last, the chord keeps its length.
pub(crate) const CHORD_TURNS: usize = 3;
/// A block has this many more powers along a bent segment than along a straight one. The rest, which
/// are of the third order in the bend, are left out.
pub(crate) const BEND_TERMS: usize = 2;
/// A corner of a trim mesh exactly on the ray is moved off it by this, so that just one of its
/// triangles is met. The two differ so that the move follows no diagonal of a regular mesh.
pub(crate) const NUDGE: [f32; 2] = [1.3e-12, 0.7e-12];
