"""The closed form, water-filling, the LP, and the choice between them."""
