"""The acceleration of gravity, rounded as the publications on water and on structures round it."""

G = 9.81  # m/s²
