"""When satellites and sites see each other."""
