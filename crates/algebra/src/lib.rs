//! Fast orthogonal transforms and the matrix algebras they diagonalize.
