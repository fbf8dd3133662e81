//! The functions of `forward_stable::catalogue`.

macro_rules! kernels {
    ($($variant:ident $name:ident ($($argument:literal),*) -> $result:literal,)*) => {
        /// A function of `forward_stable::catalogue`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kernel {
            $(#[doc = concat!("`", stringify!($name), "`.")] $variant,)*
        }

        impl Kernel {
            /// Every kernel.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The function's name.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($name),)* }
            }

            /// The ranks of its arguments and result: 0 for a float, 1 for a sequence, 2 for rows.
            pub fn ranks(self) -> (&'static [usize], usize) {
                match self { $(Self::$variant => (&[$($argument),*], $result),)* }
            }
        }
    };
}

kernels! {
    Sum sum (1) -> 0,
    Product product (1) -> 0,
    Dot dot (1, 1) -> 0,
    Norm norm (1) -> 0,
    Scale scale (0, 1) -> 1,
    AddConstant add_constant (0, 1) -> 1,
    Add add (1, 1) -> 1,
    Hadamard hadamard (1, 1) -> 1,
    Tensor tensor (1, 1) -> 2,
    Kronecker kronecker (2, 2) -> 2,
    Matvec matvec (2, 1) -> 1,
    LinearCombination linear_combination (1, 2) -> 1,
}
