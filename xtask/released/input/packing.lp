Minimize
 bins: u + v
Subject To
 size_u: 6 a1 + 6 b1 - 10 u <= 0
 size_v: 6 a2 + 6 b2 - 10 v <= 0
 packed_a: a1 + a2 >= 1
 packed_b: b1 + b2 >= 1
Binaries
 u v a1 b1 a2 b2
End
