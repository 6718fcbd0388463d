# MultiParEig 2.8, rect_multipareig, for [x + 1e9, -1; y + 1, x + 1; 1e-9, y + 1]
-1000000000, -1
-1, -1
-1000000000, -0.99999865954242884
