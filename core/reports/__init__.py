"""Self-contained HTML reports: text, tables and pictures in one file. Arrays and numbers in, a string out."""
