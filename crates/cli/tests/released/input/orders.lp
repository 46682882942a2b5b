\ Two machines take orders. The row `staff` is ranged, and `rush` is an equation.
Maximize
 profit: 9 a1 + 7 a2 + 6 a3 + 4 a4 + 8 b1 + 8 b2 + 3 b3 + 5 b4
Subject To
 machine_a: 6 a1 + 5 a2 + 4 a3 + 3 a4 <= 10
 machine_b: 5 b1 + 6 b2 + 3 b3 + 4 b4 <= 9
 once1: a1 + b1 <= 1
 once2: a2 + b2 <= 1
 once3: a3 + b3 <= 1
 rush: a4 + b4 = 1
 staff: 3 <= 3 a1 + a2 + 2 a3 + a4 + 2 b1 + 3 b2 + b3 + 2 b4 <= 6
Binaries
 a1 a2 a3 a4 b1 b2 b3 b4
End
