//! Inspecting and deriving fields.

use super::ffi::{In, Out, c_string, guard, natural, sized, write_sized};
use super::library::lrv_status;
use super::model::lookup_kind;
use crate::{Bounds, Field, Result, Scalar};
use std::ffi::{CString, c_char};

/// One field at one time step, on its geometry.
pub struct lrv_field {
    pub(super) field: Field,
    name: CString,
}

impl From<Field> for lrv_field {
    fn from(field: Field) -> Self {
        Self { name: c_string(field.name()), field }
    }
}

/// Scalar: the value of a scalar field, or the magnitude of any other. A component is its number from 0.
pub const LRV_SCALAR_MAGNITUDE: i32 = -1;
/// Scalar: the cube root of the volume of the element, or the root of its area.
pub const LRV_SCALAR_ELEMENT_SIZE: i32 = -2;
/// Scalar: the von Mises value of a tensor. A tensor has six components in the order xx, yy, zz, xy, yz,
/// xz, or nine row by row, of which the symmetric part counts.
pub const LRV_SCALAR_VON_MISES: i32 = -3;
/// Scalar: the trace of a tensor.
pub const LRV_SCALAR_TRACE: i32 = -4;
/// Scalar: the greatest principal value of a tensor.
pub const LRV_SCALAR_GREATEST_PRINCIPAL: i32 = -5;
/// Scalar: the middle principal value of a tensor.
pub const LRV_SCALAR_MIDDLE_PRINCIPAL: i32 = -6;
/// Scalar: the least principal value of a tensor.
pub const LRV_SCALAR_LEAST_PRINCIPAL: i32 = -7;
/// Scalar: the magnitude of the curl of a velocity.
pub const LRV_SCALAR_VORTICITY: i32 = -8;
/// Scalar: the divergence of a velocity.
pub const LRV_SCALAR_DIVERGENCE: i32 = -9;
/// Scalar: the Q-criterion of a velocity.
pub const LRV_SCALAR_Q_CRITERION: i32 = -10;

pub(super) fn scalar_of(scalar: i32) -> Result<Scalar> {
    Ok(match scalar {
        LRV_SCALAR_MAGNITUDE => Scalar::Magnitude,
        LRV_SCALAR_ELEMENT_SIZE => Scalar::ElementSize,
        LRV_SCALAR_VON_MISES => Scalar::VonMises,
        LRV_SCALAR_TRACE => Scalar::Trace,
        LRV_SCALAR_GREATEST_PRINCIPAL => Scalar::GreatestPrincipal,
        LRV_SCALAR_MIDDLE_PRINCIPAL => Scalar::MiddlePrincipal,
        LRV_SCALAR_LEAST_PRINCIPAL => Scalar::LeastPrincipal,
        LRV_SCALAR_VORTICITY => Scalar::Vorticity,
        LRV_SCALAR_DIVERGENCE => Scalar::Divergence,
        LRV_SCALAR_Q_CRITERION => Scalar::QCriterion,
        _ => Scalar::Component(natural(scalar, "the component")?),
    })
}

pub(super) fn bounds_of(corners: In<f64>) -> Result<Bounds> {
    let corners = corners.rows(2, "bounds")?;
    Ok(Bounds { low: corners[0], high: corners[1] })
}

pub(super) fn corners_of(Bounds { low: [a, b, c], high: [x, y, z] }: Bounds) -> [f64; 6] {
    [a, b, c, x, y, z]
}

/// The fields behind a list of handles.
pub(super) fn fields_of(fields: In<In<lrv_field>>, count: i64) -> Result<Vec<Field>> {
    fields
        .slice(count, "fields")?
        .iter()
        .map(|field| Ok(field.get("a field")?.field.clone()))
        .collect()
}

/// A loaded field.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_field_info {
    /// The size that was passed.
    pub size: i64,
    /// The full name, valid as long as the field.
    pub name: In<c_char>,
    /// Numbers per point.
    pub components: i64,
    /// The patches that have the field.
    pub patch_count: i64,
    /// The elements of all patches.
    pub element_count: i64,
    /// The lower corner, then the upper corner, of a box round it in space.
    pub bounds: [f64; 6],
    /// The number of parameters: 3, or 2 on a surface.
    pub dimension: i32,
    /// 0.
    pub reserved: i32,
    /// The unit normal of a surface that lies in one plane; else zeros.
    pub plane_normal: [f64; 3],
}

/// A field on one patch.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_patch_info {
    /// The size that was passed.
    pub size: i64,
    /// The patch's number in the model.
    pub number: i64,
    /// Its elements.
    pub element_count: i64,
    /// The lower corner, then the upper corner, of the parameter box. On a surface w is from 0 to 1.
    pub domain: [f64; 6],
    /// The degree along u, v and w.
    pub degree: [i32; 3],
    /// 1 if the field is rational.
    pub rational: i32,
    /// `LRV_FIGURE_*`: the part of the parameter box that the patch fills.
    pub figure: i32,
    /// 0.
    pub reserved: i32,
}

/// A field's look-up. Depths count the splits above a leaf, over all leaves.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct lrv_lookup_info {
    /// The size that was passed.
    pub size: i64,
    /// Memory in bytes.
    pub bytes: i64,
    /// Blocks along each axis.
    pub blocks: [i64; 3],
    /// The depth of the shallowest leaf.
    pub least_depth: i64,
    /// The depth of the deepest leaf.
    pub greatest_depth: i64,
    /// The mean depth.
    pub mean_depth: f64,
    /// The variance of the depth.
    pub depth_variance: f64,
}

sized!(lrv_field_info = 88, lrv_patch_info = 88, lrv_lookup_info = 72);

/// Frees a field.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_free(field: Out<lrv_field>) {
    field.free();
}

/// Describes a field. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_get_info(
    field: In<lrv_field>,
    info: Out<lrv_field_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let lrv_field { field, name } = field.get("field")?;
        let [components, patch_count, element_count] =
            [field.components(), field.patches().len(), field.element_count()].map(|n| n as i64);
        let (name, bounds) = (In::of(name), corners_of(field.bounds()));
        let value = lrv_field_info {
            size,
            name,
            components,
            patch_count,
            element_count,
            bounds,
            dimension: if field.is_surface() { 2 } else { 3 },
            reserved: 0,
            plane_normal: field.plane_normal().unwrap_or_default(),
        };
        write_sized(info, size, value)
    })
}

/// Describes the field on the `index`th patch that has it. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_get_patch(
    field: In<lrv_field>,
    index: i64,
    info: Out<lrv_patch_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let patch = field.get("field")?.field.patch(natural(index, "the index")?);
        let patch =
            patch.ok_or_else(|| error!(Argument, "the field has no patch at index {index}"))?;
        let value = lrv_patch_info {
            size,
            number: patch.number.into(),
            element_count: patch.elements as i64,
            domain: corners_of(patch.domain),
            degree: patch.degree.map(|p| p as i32),
            rational: patch.rational.into(),
            figure: super::cells::figure_number(patch.figure),
            reserved: 0,
        };
        write_sized(info, size, value)
    })
}

/// Writes the least and the greatest value of `scalar` (a component or `LRV_SCALAR_*`) to `range[2]`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_get_range(
    field: In<lrv_field>,
    scalar: i32,
    range: Out<f64>,
) -> lrv_status {
    guard(|| {
        range.require("range")?;
        field.get("field")?.field.range(scalar_of(scalar)?).map(|ends| range.fill(ends))
    })
}

/// Describes the field's look-up. `size` is `sizeof(*info)`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_get_lookup(
    field: In<lrv_field>,
    info: Out<lrv_lookup_info>,
    size: i64,
) -> lrv_status {
    guard(|| {
        let statistics = field.get("field")?.field.lookup_statistics();
        let value = lrv_lookup_info {
            size,
            bytes: statistics.bytes as i64,
            blocks: statistics.blocks.map(i64::from),
            least_depth: statistics.least_depth.into(),
            greatest_depth: statistics.greatest_depth.into(),
            mean_depth: statistics.mean_depth,
            depth_variance: statistics.depth_variance,
        };
        write_sized(info, size, value)
    })
}

/// The same field with another look-up (`LRV_LOOKUP_*`; `blocks` as in `lrv_load_options`). One that
/// does not apply gives `LRV_ERROR_UNSUPPORTED`. Free `*result` with `lrv_field_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_with_lookup(
    field: In<lrv_field>,
    lookup: i32,
    blocks: i32,
    result: Out<Out<lrv_field>>,
) -> lrv_status {
    result
        .create(|| Ok(field.get("field")?.field.with_lookup(lookup_kind(lookup, blocks)?)?.into()))
}

/// The same field on its geometry moved by `factor` times `displacement`, which has three components,
/// or on a surface two. Free `*result` with `lrv_field_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_deformed(
    field: In<lrv_field>,
    displacement: In<lrv_field>,
    factor: f64,
    result: Out<Out<lrv_field>>,
) -> lrv_status {
    result.create(|| {
        Ok(field
            .get("field")?
            .field
            .deformed(&displacement.get("displacement")?.field, factor)?
            .into())
    })
}

/// Piece `index` of `count`, as from `lrv_model_piece`, but by where the elements are now. This is how to
/// divide the drawing of a deformed field. Each piece keeps all the elements. Free `*piece` with
/// `lrv_field_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_piece(
    field: In<lrv_field>,
    index: i64,
    count: i64,
    piece: Out<Out<lrv_field>>,
) -> lrv_status {
    piece.create(|| {
        Ok(field
            .get("field")?
            .field
            .piece(natural(index, "index")?, natural(count, "count")?)?
            .into())
    })
}

/// The same field on terrain: its plane domain moved along the normal by `factor` times the scalar `height`.
/// Free `*result` with `lrv_field_free`.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_lifted(
    field: In<lrv_field>,
    height: In<lrv_field>,
    factor: f64,
    result: Out<Out<lrv_field>>,
) -> lrv_status {
    result.create(|| {
        Ok(field.get("field")?.field.lifted(&height.get("height")?.field, factor)?.into())
    })
}

/// A factor that makes the scalar `height` legible as terrain: 1 if its range is 2% to 50% of the diagonal,
/// and else one that makes it 20%.
#[unsafe(no_mangle)]
pub extern "C" fn lrv_field_get_height_factor(
    height: In<lrv_field>,
    factor: Out<f64>,
) -> lrv_status {
    guard(|| factor.set(height.get("height")?.field.default_height_factor()?, "factor"))
}
