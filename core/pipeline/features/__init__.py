"""The passes of `classify` over a scene: reading, describing, gathering examples and mapping."""
