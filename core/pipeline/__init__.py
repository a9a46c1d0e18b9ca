"""Steps that jobs share: open the inputs, segment, describe, read samples, write segments and maps."""
