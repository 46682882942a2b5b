NAME plan
ROWS
 N cost
 L first
 L second
 G demand
COLUMNS
 x cost 2 first 1
 x demand 1
 y cost 3 second 1
 y demand 1
RHS
 RHS first 1 second 1
 RHS demand 1.5
ENDATA
