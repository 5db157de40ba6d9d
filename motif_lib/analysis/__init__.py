"""From counts to answers: comparing, testing and fitting."""
