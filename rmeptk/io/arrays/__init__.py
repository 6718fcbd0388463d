"""Files of named arrays, as MATLAB, Octave and NumPy save them."""
