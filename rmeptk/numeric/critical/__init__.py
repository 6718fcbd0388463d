"""Candidates for the critical points of a square W(λ, μ): f = ∂f/∂λ = 0, where f = det W."""
