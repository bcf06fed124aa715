"""`netrisk what-if`: what closing some bridges does to traffic and to people."""
