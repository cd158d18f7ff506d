"""From raw scores to bit scores and E-values."""
