"""Where the ground lies in a radar image, what hides it, and how much of it a pixel sees."""
