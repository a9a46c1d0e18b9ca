"""What the bytes of a picture stand for. The child draws them, and the panel colours them. Standard library only."""

CLEAR, OUTLINE, FAINT_OUTLINE, CLASS_BORDER, MASK, FRAME, UNSEEN = range(7)
#: From sure to unsure.
DOUBTS = range(8, 16)
CLASSES = range(16, 256)
