"""Reading a vintage's settings and tables, as people keep them."""
