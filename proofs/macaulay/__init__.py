"""Section 3.2: the block Macaulay method."""
