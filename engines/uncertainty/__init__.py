"""How far the method's own doubts move scores and ranks: a Monte Carlo."""
