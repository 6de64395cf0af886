"""How uncertain net CONE and the cap are, given distributions of the assumptions."""
