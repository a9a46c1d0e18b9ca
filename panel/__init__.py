"""The live panel. It holds no method: `core/preview` works out and draws all that it shows."""
