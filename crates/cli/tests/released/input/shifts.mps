* Two crews cover two shifts. The lower side of the ranged row `link_hours` binds.
NAME shifts
ROWS
 N cost
 L crew_a
 L crew_b
 G link_early
 G link_late
 L link_hours
COLUMNS
 M1 'MARKER' 'INTORG'
 hire_a cost 10 crew_a -9
 a1 cost 2 crew_a 6
 a1 link_early 1 link_hours 6
 a2 cost 3 crew_a 5
 a2 link_late 1 link_hours 5
 a3 cost 4 crew_a 3
 a3 link_hours 3
 hire_b cost 7 crew_b -8
 b1 cost 4 crew_b 5
 b1 link_early 1 link_hours 5
 b2 cost 1 crew_b 4
 b2 link_late 1 link_hours 4
 b3 cost 6 crew_b 4
 b3 link_hours 4
 M2 'MARKER' 'INTEND'
RHS
 RHS link_early 1 link_late 1
 RHS link_hours 20
RANGES
 RNG link_hours 6
ENDATA
