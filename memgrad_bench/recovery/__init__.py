"""Finding the program that printed a table, from its exact counts."""
