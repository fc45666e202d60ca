//! The types that Rust and WGSL share.
//!
//! Only a [`Shared`] type can be bound to a shader or put in a table. The macros that make a struct
//! one also write a test, which compares its fields with those of the WGSL struct through naga.

/// A type with the same bytes in Rust and in WGSL.
pub(super) trait Shared: bytemuck::Pod {
    /// What WGSL calls it.
    fn wgsl() -> String;

    /// The fields of a struct, without its padding.
    fn members() -> Vec<Member> {
        Vec::new()
    }
}

/// A field of a struct, with its name and type in WGSL and its place in bytes.
#[derive(Debug, PartialEq)]
pub(super) struct Member {
    pub name: String,
    pub wgsl: String,
    pub offset: usize,
    pub size: usize,
}

impl Member {
    /// The last argument only serves to infer the field's type.
    pub fn new<S, F: Shared>(name: &str, offset: usize, _: fn(&S) -> &F) -> Self {
        Self { name: name.to_owned(), wgsl: F::wgsl(), offset, size: size_of::<F>() }
    }
}

macro_rules! shared_scalars {
    ($($scalar:ty),+) => {$(
        impl Shared for $scalar {
            fn wgsl() -> String {
                stringify!($scalar).to_owned()
            }
        }
    )+};
}

shared_scalars!(f32, i32, u32);

/// Three columns, each padded to four numbers.
pub(super) type Matrix = [[f32; 4]; 3];

impl<T: Shared, const N: usize> Shared for [T; N] {
    fn wgsl() -> String {
        match (T::wgsl().as_str(), N) {
            (scalar @ ("f32" | "i32" | "u32"), 2..=4) => format!("vec{N}<{scalar}>"),
            ("vec4<f32>", 3) => "mat3x3<f32>".to_owned(),
            (element, _) => format!("array<{element}, {N}>"),
        }
    }
}

/// Shares structs that are declared elsewhere: `Rust as Wgsl in "path" { field, field as renamed }`.
/// `path` is how the names of the shaders that use the struct start. Fields whose names start with
/// `padding` have no counterpart in WGSL, and need not be listed.
macro_rules! share {
    (@name $field:ident) => { stringify!($field) };
    (@name $field:ident $renamed:ident) => { stringify!($renamed) };
    ($($rust:ident as $wgsl:ident in $path:literal { $($field:ident $(as $renamed:ident)?),+ })+) => {
        $(impl $crate::gpu::layout::Shared for $rust {
            fn wgsl() -> String {
                stringify!($wgsl).to_owned()
            }

            fn members() -> Vec<$crate::gpu::layout::Member> {
                let all = [$($crate::gpu::layout::Member::new(
                    $crate::gpu::layout::share!(@name $field $($renamed)?),
                    std::mem::offset_of!(Self, $field),
                    |whole: &Self| &whole.$field,
                )),+];
                all.into_iter().filter(|member| !member.name.starts_with("padding")).collect()
            }
        })+

        #[test]
        fn layouts_match_the_shaders() {
            $($crate::gpu::layout::tests::assert_matches::<$rust>($path);)+
        }
    };
}

/// Declares structs and shares them, as in [`share`].
macro_rules! shared_structs {
    ($($(#[$doc:meta])* $seen:vis struct $rust:ident as $wgsl:ident in $path:literal {
        $($(#[$field_doc:meta])* $field:ident: $type:ty,)+
    })+) => {
        $($(#[$doc])*
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        $seen struct $rust {
            $($(#[$field_doc])* $field: $type,)+
        })+
        $crate::gpu::layout::share!($($rust as $wgsl in $path { $($field),+ })+);
    };
}

pub(super) use {share, shared_structs};

#[cfg(test)]
pub(super) mod tests {
    use super::{Member, Shared};
    use crate::gpu::{constants, shader};
    use wgpu::naga::{self, ArraySize, Handle, Module, Scalar, ScalarKind, Type, TypeInner};

    /// The structs of the shaders whose names start with `path`, and of those that all may import.
    fn structs(path: &str) -> Module {
        let mut source = constants::declarations();
        for (name, text) in shader::FILES {
            if name.starts_with(path) || ["budget", "common"].contains(name) {
                for rest in text.split("\nstruct ").skip(1) {
                    source += &format!("struct {}\n}}\n", rest.split_once("\n}").unwrap().0);
                }
            }
        }
        naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
    }

    /// The name that [`Shared::wgsl`] should give.
    fn spelled(module: &Module, ty: Handle<Type>) -> String {
        let number = |scalar: Scalar| match (scalar.kind, scalar.width) {
            (ScalarKind::Float, 4) => "f32",
            (ScalarKind::Sint, 4) => "i32",
            (ScalarKind::Uint, 4) => "u32",
            _ => panic!("{scalar:?} cannot be shared"),
        };
        match module.types[ty].inner {
            TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => number(scalar).to_owned(),
            TypeInner::Vector { size, scalar } => format!("vec{}<{}>", size as u8, number(scalar)),
            TypeInner::Matrix { columns, rows, scalar } => {
                format!("mat{}x{}<{}>", columns as u8, rows as u8, number(scalar))
            }
            TypeInner::Array { base, size: ArraySize::Constant(count), .. } => {
                format!("array<{}, {count}>", spelled(module, base))
            }
            _ => module.types[ty].name.clone().unwrap(),
        }
    }

    /// Compares the size of `T`, and the name, type, offset and size of each field.
    pub fn assert_matches<T: Shared>(path: &str) {
        let (module, name) = (structs(path), T::wgsl());
        let found = module.types.iter().find(|(_, ty)| ty.name.as_ref() == Some(&name));
        let Some(TypeInner::Struct { members, span }) = found.map(|(_, ty)| &ty.inner) else {
            panic!("the shaders {path} have no struct {name}")
        };
        let ours = T::members();
        for (ours, theirs) in ours.iter().zip(members) {
            let theirs = Member {
                name: theirs.name.clone().unwrap(),
                wgsl: spelled(&module, theirs.ty),
                offset: theirs.offset as usize,
                size: module.types[theirs.ty].inner.size(module.to_ctx()) as usize,
            };
            assert_eq!(*ours, theirs, "a field of {name}, in Rust and in WGSL");
        }
        assert_eq!(ours.len(), members.len(), "the fields of {name}, in Rust and in WGSL");
        assert_eq!(size_of::<T>(), *span as usize, "the size of {name}, in Rust and in WGSL");
    }

    #[test]
    #[should_panic(expected = "a field of TreeNode")]
    fn swapped_fields_are_noticed() {
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        struct Swapped([u32; 2]);

        impl Shared for Swapped {
            fn wgsl() -> String {
                "TreeNode".to_owned()
            }

            fn members() -> Vec<Member> {
                vec![
                    Member::new("word", 4, |whole: &Self| &whole.0[1]),
                    Member::new("split", 0, |whole: &Self| &whole.0[0]),
                ]
            }
        }
        assert_matches::<Swapped>("common");
    }
}
