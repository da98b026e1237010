//! A local rule of degree 2, whose targets form an affine space and all weigh its dimension.

pub(crate) mod terms;
