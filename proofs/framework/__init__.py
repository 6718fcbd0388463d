"""What a claim is, how claims are found and run, and the exact algebra that they share."""
