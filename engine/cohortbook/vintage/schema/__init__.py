"""What a vintage may hold: its settings, methods, tables and labels."""
