"""The built-in plugins. They use the public API only and load by entry point."""
